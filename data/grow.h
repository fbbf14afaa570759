/* Arrays that grow and keep their memory. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>

/* The array, moved if need be, with room for `count` items and at least one. NULL where memory runs out, and then the
 * old array stands. */
static inline void *grow_array(void *items, size_t *capacity, size_t count, size_t item_size)
{
    if (items && count <= *capacity)
        return items;
    const size_t wider = count + count / 2 + 16;
    void *moved = reallocarray(items, wider, item_size);
    if (moved)
        *capacity = wider;
    return moved;
}
