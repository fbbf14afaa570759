/* Memory for buffers of megabytes that will be filled from end to end. */
#pragma once

#include <stdlib.h>
#include <sys/mman.h>

/* Like malloc(), but asks the kernel for pages of 2 MB. One of them costs much less to map than 512 ordinary pages,
 * and is faster to use. Release the memory with free(). */
static inline void *malloc_large_pages(size_t size)
{
    enum { LARGE_PAGE = 2 << 20 };
    void *memory = NULL;
    if (size < LARGE_PAGE)
        return malloc(size);
    /* A last page that would be more than half used is worth its waste. */
    size += size % LARGE_PAGE > LARGE_PAGE / 2 ? LARGE_PAGE - size % LARGE_PAGE : 0;
    if (posix_memalign(&memory, LARGE_PAGE, size) != 0)
        return NULL;
    /* This is only advice, and where it is not taken the memory works all the same. */
    (void)madvise(memory, size - size % LARGE_PAGE, MADV_HUGEPAGE);
    return memory;
}
