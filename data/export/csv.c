#include "data/export/csv.h"

#include <stdlib.h>
#include <string.h>

#include "data/export/decimal.h"
#include "data/hdf5/chunk_packer.h"

/* A slice is a whole number of stored chunks, so that each chunk is decompressed once. */
enum { SLICE_ROWS = CHUNK_MAX_ROWS };

typedef struct {
    const char *name;
    column_type type; /* in memory: COLUMN_INT64 for every kind of integer */
    void *values;     /* of one slice */
} export_column;

/* Quotes a text where CSV needs it. A spreadsheet would run a cell that starts like a formula, so such a cell gets an
 * apostrophe in front; none of the texts that dcreco writes does. */
static void print_text(const char *text, size_t length, FILE *stream)
{
    bool is_quoted = false;
    for (size_t i = 0; i < length; i++)
        is_quoted |= strchr(",\"\r\n", text[i]) != NULL;
    fputs(is_quoted ? "\"" : "", stream);
    if (length && strchr("=+-@\t\r", text[0]))
        fputc('\'', stream);
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"')
            fputc('"', stream);
        fputc(text[i], stream);
    }
    fputs(is_quoted ? "\"" : "", stream);
}

static void print_cell(const export_column *column, size_t row, char separator, FILE *stream)
{
    char cell[DECIMAL_MAX_LENGTH + 1], *end = cell;
    if (column->type == COLUMN_FLOAT) {
        end = decimal_of_float(cell, ((const float *)column->values)[row]);
    } else if (column->type == COLUMN_DOUBLE) {
        end = decimal_of_double(cell, ((const double *)column->values)[row]);
    } else if (column->type == COLUMN_INT64) {
        end = decimal_of_integer(cell, ((const int64_t *)column->values)[row]);
    } else {
        const char *text = (const char *)column->values + row * COLUMN_TEXT_SIZE;
        print_text(text, strnlen(text, COLUMN_TEXT_SIZE), stream);
    }
    *end++ = separator;
    fwrite_unlocked(cell, 1, (size_t)(end - cell), stream);
}

static void add_column(export_column *columns, size_t *count, const h5_column *stored)
{
    for (size_t i = 0; i < *count; i++)
        if (columns[i].name == stored->name)
            return;
    const bool keeps_type =
        stored->type == COLUMN_FLOAT || stored->type == COLUMN_DOUBLE || stored->type == COLUMN_TEXT;
    columns[(*count)++] = (export_column){.name = stored->name, .type = keeps_type ? stored->type : COLUMN_INT64};
}

static void order_columns(const h5_table *table, export_column *columns)
{
    size_t count = 0;
    const h5_column *entry = h5_table_column(table, "entry");
    if (entry)
        add_column(columns, &count, entry);
    for (table_id id = 0; id < N_TABLES; id++) {
        const table_layout *layout = table_layout_of(id);
        for (size_t i = 0; i < layout->n_columns && !strcmp(layout->name, table->name); i++) {
            const h5_column *stored = h5_table_column(table, layout->columns[i].name);
            if (stored)
                add_column(columns, &count, stored);
        }
    }
    for (size_t i = 0; i < table->n_columns; i++)
        add_column(columns, &count, &table->columns[i]);
}

static bool print_slice(h5_reader *reader, const h5_table *table, const export_column *columns, size_t first,
                        FILE *stream, dc_error *error)
{
    const size_t n_rows = table->n_rows - first < SLICE_ROWS ? table->n_rows - first : SLICE_ROWS;
    const export_column *last = &columns[table->n_columns - 1];
    for (const export_column *column = columns; column <= last; column++)
        if (!h5_reader_read(reader, table->name, column->name, column->type, first, n_rows, column->values, error))
            return false;
    for (size_t row = 0; row < n_rows; row++)
        for (const export_column *column = columns; column <= last; column++)
            print_cell(column, row, column < last ? ',' : '\n', stream);
    return true;
}

bool export_csv(h5_reader *reader, const h5_table *table, FILE *stream, bool (*should_stop)(void), dc_error *error)
{
    if (!table->n_columns)
        return error_set(error, "/%s has no columns", table->name);
    export_column *columns = calloc(table->n_columns, sizeof *columns);
    if (!columns)
        return error_set(error, "out of memory");
    order_columns(table, columns);
    bool ok = true;
    for (size_t i = 0; ok && i < table->n_columns; i++) {
        columns[i].values = malloc(SLICE_ROWS * column_type_size(columns[i].type));
        ok = columns[i].values != NULL;
        print_text(columns[i].name, strlen(columns[i].name), stream);
        fputc(i + 1 < table->n_columns ? ',' : '\n', stream);
    }
    if (!ok)
        error_set(error, "out of memory");
    for (size_t first = 0; ok && first < table->n_rows && !ferror(stream); first += SLICE_ROWS)
        ok = should_stop && should_stop() ? error_set(error, "interrupted")
                                          : print_slice(reader, table, columns, first, stream, error);
    for (size_t i = 0; i < table->n_columns; i++)
        free(columns[i].values);
    free(columns);
    return ok;
}
