/* The columns of the output tables: the name, type, units and meaning of each field of the rows in data/results.h. */
#pragma once

#include <stddef.h>

#include "data/results.h"

/* Goes up only when a file can no longer be read as earlier ones were. New columns and attributes leave it alone. */
enum { OUTPUT_FORMAT_VERSION = 1 };

/* A value of COLUMN_TEXT is a char[COLUMN_TEXT_SIZE], padded with zeros. */
enum { COLUMN_TEXT_SIZE = 32 };

typedef enum {
    COLUMN_INT8,
    COLUMN_INT16,
    COLUMN_INT32,
    COLUMN_UINT32,
    COLUMN_INT64,
    COLUMN_FLOAT,
    COLUMN_DOUBLE,
    COLUMN_TEXT,
} column_type;

typedef struct {
    const char *name;
    column_type type;
    size_t offset;     /* in the row */
    const char *units; /* "" for a pure number */
    const char *description;
} column_layout;

typedef struct {
    const char *name; /* of the group: "tracks" */
    const char *description;
    size_t row_size;
    const column_layout *columns;
    size_t n_columns;
} table_layout;

const table_layout *table_layout_of(table_id table);

/* In bytes. */
size_t column_type_size(column_type type);
