#include "data/hipo/rows.h"

#include <string.h>

hipo_rows hipo_builder_add_rows(hipo_builder *builder, const hipo_schema *schema, int32_t count)
{
    return (hipo_rows){.schema = schema, .bank = hipo_builder_add_bank(builder, schema, count)};
}

static const hipo_column *find_column(hipo_rows *rows, const char *name)
{
    for (int tried = 0; tried < rows->schema->n_columns; tried++) {
        const hipo_column *column = &rows->schema->columns[rows->next_column++];
        if (rows->next_column == rows->schema->n_columns)
            rows->next_column = 0;
        if (!strcmp(column->name, name))
            return column;
    }
    return NULL;
}

void hipo_rows_put(hipo_rows *rows, const hipo_cell *cells)
{
    for (; cells->column; cells++)
        hipo_put_real(rows->bank, find_column(rows, cells->column), rows->row, cells->value);
}
