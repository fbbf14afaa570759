/* Rebuilds the column `entry`, which is each row's row number in /events, for files of release 1.0.0.
 *
 * Event numbers may repeat, so they cannot be used for this. But every table is in the order of the events, and the
 * number of rows that an event has in it follows from the other tables. Memory does not grow with the file. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "data/error.h"

/* The stored columns of a file. */
typedef struct {
    void *state;
    const char *path;
    size_t (*count_rows)(void *state, const char *table);
    bool (*read)(void *state, const char *table, const char *column, size_t first, size_t count, int64_t *values,
                 dc_error *error);
} stored_columns;

typedef struct entry_rebuilder entry_rebuilder;

/* Whether release 1.0.0 had a table of this name, with rows that belong to events. */
bool entries_can_be_rebuilt(const char *table);

/* For one such table. Returns NULL if memory runs out. */
entry_rebuilder *entry_rebuilder_create(stored_columns file, const char *table);
void entry_rebuilder_destroy(entry_rebuilder *rebuilder); /* NULL is allowed */

/* Gives the entries of the rows [first, first + count). It is fast if each call starts where the last one ended.
 * Fails if the tables do not agree with each other, as after someone has removed rows. */
bool entry_rebuilder_read(entry_rebuilder *rebuilder, size_t first, size_t count, int64_t *entries, dc_error *error);
