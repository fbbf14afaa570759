/* A table of calibration constants, from CCDB or from a text dump. A table_shape says which columns are wanted; the
 * table holds those alone, as numbers, however the source orders and spells them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "data/error.h"

enum { TABLE_MAX_COLUMNS = 128, TABLE_MAX_ROWS = 1 << 18 };

typedef struct {
    const char *path; /* in CCDB: "/geometry/dc/region" */
    /* Names split by single blanks, in the order of a dump that has no header. One that ends in '?' may be absent. */
    const char *columns;
    int n_indices;     /* the first columns, which identify a row. Under an unknown name they are found by place */
    int full_rows;     /* how many rows cover the whole detector; 0 where any number does */
    int spare_columns; /* how many more values a dump with no header may have in a row */
    bool needs_folder; /* the last part of `path` is too common a word to name the table's file by itself */
    bool needs_header; /* the order of `columns` is not known to be CCDB's */
} table_shape;

typedef struct constants_table constants_table;

/* Reads a text table. Its cells are separated as in a CSV file or by blanks, and # starts a comment. A line of column
 * names may start with "#&", with # or with neither, and titles may stand above it. NULL on failure, such as a short
 * row, a repeated row or an index that is no number. Any other cell that is no number fails only if it is read. */
constants_table *table_read_text(const table_shape *shape, const char *path, dc_error *error);
void table_destroy(constants_table *table); /* NULL is allowed */

size_t table_rows(const constants_table *table);

/* A checksum of the values, which comments and the order of the columns do not change. */
uint32_t table_digest(const constants_table *table);

/* Where it came from: a file name, or a snapshot with the assignment. */
const char *table_origin(const constants_table *table);

/* For readers: an empty table whose source has these columns, or those of the shape where `names` is NULL. Messages
 * count the rows in `unit`, "line" or "row". NULL where a column is missing or appears twice. */
constants_table *table_create(const table_shape *shape, const char *origin, const char *unit, char *const *names,
                              int n_names, dc_error *error);

/* Adds a row with a cell for each column of the source. `separator` is what stood between the cells, and `place`
 * is the row's number in messages. */
bool table_append(constants_table *table, char *const *cells, char separator, int64_t place, dc_error *error);

/* The place of a name among the shape's columns, in any case, or -1; and how many there are. */
int shape_column(const table_shape *shape, const char *name);
int shape_width(const table_shape *shape);

/* Walks through the rows and checks their values. The first bad value sets the error, which names the row, and ends
 * the walk; until the walk ends, reading gives harmless values:
 *
 *     table_cursor row = table_begin(table, error);
 *     while (table_next(&row))
 *         status[row_index(&row, "sector", 6)] = row_number(&row, "status", 0, 1);
 *     return !row.failed;
 */
typedef struct {
    const constants_table *table;
    size_t next;
    dc_error *error;
    bool failed;
} table_cursor;

/* A NULL table has no rows. */
table_cursor table_begin(const constants_table *table, dc_error *error);
bool table_next(table_cursor *row);

/* Whether the source has a column that may be absent. */
bool row_has(const table_cursor *row, const char *name);

/* Reads a value, which must be from `min` to `max`, both included. */
double row_number(table_cursor *row, const char *name, double min, double max);
int row_integer(table_cursor *row, const char *name, int min, int max);

/* Reads a value from 1 to `count`, and returns it as an index from 0. */
int row_index(table_cursor *row, const char *name, int count);

/* Fails the walk at this row, unless it has failed already. */
void row_fail(table_cursor *row, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fails where two rows have the same indices. */
bool table_check_unique(const constants_table *table, dc_error *error);
