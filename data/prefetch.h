/* Asks for memory that will be needed soon. A batch of events is larger than the fast caches, so each engine finds
 * the results of the one before it in slow memory. */
#pragma once

#include <stddef.h>

static inline void prefetch(const void *start, size_t bytes)
{
    enum { CACHE_LINE = 64 };
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
        __builtin_prefetch((const char *)start + offset, 0, 2);
    /* GCC drops the calls of a function that does nothing but prefetch. */
    __asm__ volatile("");
}
