/* Reads the HDF5 files that `dcreco run` writes. They hold root attributes and tables, and a table is a group of
 * columns of equal length. Anything else in a file is ignored. A file that is not ours, or is damaged, gives an error.
 * Only one thread at a time may use HDF5. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "data/attributes.h"
#include "data/error.h"
#include "data/tables/results.h"

typedef struct h5_reader h5_reader;

/* Whether the file starts with HDF5's signature. */
bool h5_is_hdf5(const char *path);

/* Returns NULL on failure, which includes a missing `format_version` or one newer than OUTPUT_FORMAT_VERSION. */
h5_reader *h5_reader_open(const char *path, dc_error *error);
void h5_reader_close(h5_reader *reader);

const char *h5_reader_path(const h5_reader *reader);

/* The root attributes, in the order of their names. They live as long as the reader. */
const attribute_list *h5_reader_attributes(const h5_reader *reader);

typedef struct {
    char *name;
    column_type type; /* as it would be stored today: the one-byte columns of old files count as COLUMN_INT32 */
    bool is_rebuilt;  /* it is the `entry` of a file from release 1.0.0, which is worked out when it is read */
} h5_column;

typedef struct {
    char *name; /* "tracks" */
    size_t n_rows;
    size_t n_columns;
    h5_column *columns; /* in the order of their names */
} h5_table;

/* Every table, /timing included, in the order of their names. They live as long as the reader. */
const h5_table *h5_reader_tables(const h5_reader *reader, size_t *count);

/* Returns NULL if there is none of that name. */
const h5_table *h5_reader_table(const h5_reader *reader, const char *name);
const h5_column *h5_table_column(const h5_table *table, const char *name);

/* Reads rows [first, first + count) of a column into `values`, converted to `type`, which is any but COLUMN_TEXT
 * unless the column is text itself. Slices of whole chunks (CHUNK_MAX_ROWS) are the cheapest. Fails if the table, the
 * column or the rows do not exist. */
bool h5_reader_read(h5_reader *reader, const char *table, const char *column, column_type type, size_t first,
                    size_t count, void *values, dc_error *error);

/* Appends rows [first, first + count) of one of our tables to `out`, as the structs of data/tables/results.h. It closes
 * no event. A column that the file lacks is filled with NaN if it is a float, and otherwise with 0. */
bool h5_reader_read_rows(h5_reader *reader, table_id table, size_t first, size_t count, results *out, dc_error *error);
