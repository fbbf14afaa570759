/* Fills a new bank row by row, with its columns named:
 *
 *     hipo_rows rows = hipo_builder_add_rows(builder, schema, n_hits);
 *     for (; rows.row < n_hits; rows.row++)
 *         HIPO_PUT(&rows, {"sector", hits[rows.row].sector}, {"TDC", hits[rows.row].tdc});
 *
 * Names that come in the schema's order cost one comparison each. A name that the schema lacks is passed over. */
#pragma once

#include "data/hipo/builder.h"

typedef struct {
    const hipo_schema *schema;
    hipo_new_bank bank;
    int32_t row;
    int next_column; /* where the search for a name starts */
} hipo_rows;

/* A double holds any integer of up to 53 bits; larger ones need hipo_put_integer(). */
typedef struct {
    const char *column;
    double value;
} hipo_cell;

hipo_rows hipo_builder_add_rows(hipo_builder *builder, const hipo_schema *schema, int32_t count);

/* Sets cells of the current row, from a list that ends with a zeroed cell. */
void hipo_rows_put(hipo_rows *rows, const hipo_cell *cells);
#define HIPO_PUT(rows, ...) hipo_rows_put(rows, (const hipo_cell[]){__VA_ARGS__, {0}})
