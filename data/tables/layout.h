/* The description of an output table: the name, type, units and meaning of each field of its rows. */
#pragma once

#include <stddef.h>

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

/* Every table of events' rows has this column in a file. It is no field of the rows: the writer adds it. */
extern const column_layout entry_column;

/* The columns as a file has them: those of the layout, and then `entry`. */
static inline const column_layout *stored_column(const table_layout *layout, size_t index)
{
    return index < layout->n_columns ? &layout->columns[index] : &entry_column;
}

/* The type that a column has in a file. One-byte integers are stored as 32 bits, because NumPy keeps the type of an
 * array in arithmetic, and (sector - 1) * 60 would overflow. */
static inline column_type stored_type(column_type type)
{
    return type == COLUMN_INT8 ? COLUMN_INT32 : type;
}

/* In bytes. */
size_t column_type_size(column_type type);
