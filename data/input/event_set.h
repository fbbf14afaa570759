/* A set of (run, event) pairs. Each takes one bit, so a million consecutive event numbers need under a megabyte.
 * A zeroed struct is empty and ready for use. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    struct event_block *blocks;
    size_t count, capacity;
} event_set;

/* Adds a pair, and says whether it was there already. Returns false if memory runs out. */
bool event_set_add(event_set *set, int32_t run, int32_t event, bool *was_there);
void event_set_free(event_set *set);
