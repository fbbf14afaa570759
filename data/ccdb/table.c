#include "data/ccdb/table.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "data/text/cells.h"
#include "data/text/text.h"

enum { ABSENT = -1, MAX_NAME = 32 };

typedef struct {
    char name[MAX_NAME];
    bool optional;
    int source; /* its place among the source's columns, or ABSENT */
} column;

/* The first cell of a column that is no number. Such a cell is stored as NAN, and does harm only if it is read. */
typedef struct {
    const char *fault; /* NULL while the column has none */
    size_t row;
    char text[MAX_NAME];
} junk_cell;

struct constants_table {
    const table_shape *shape;
    char *origin;
    const char *unit;
    int width;
    column columns[TABLE_MAX_COLUMNS];
    junk_cell junk[TABLE_MAX_COLUMNS];
    char decimal_mark;
    size_t n_rows, capacity;
    double *rows; /* each is `width` values, then its place in the source */
};

static int split_shape(const table_shape *shape, column *columns)
{
    int count = 0;
    for (const char *next = shape->columns; *next; count++) {
        const size_t length = strcspn(next, "? ");
        columns[count] = (column){.optional = next[length] == '?', .source = ABSENT};
        snprintf(columns[count].name, MAX_NAME, "%.*s", (int)length, next);
        next += length + strspn(next + length, "? ");
    }
    return count;
}

static int find_column(const column *columns, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (!strcasecmp(columns[i].name, name))
            return i;
    return ABSENT;
}

int shape_column(const table_shape *shape, const char *name)
{
    column columns[TABLE_MAX_COLUMNS];
    return find_column(columns, split_shape(shape, columns), name);
}

int shape_width(const table_shape *shape)
{
    column columns[TABLE_MAX_COLUMNS];
    return split_shape(shape, columns);
}

static bool match_columns(constants_table *table, char *const *names, int n_names, dc_error *error)
{
    for (int i = 0; i < n_names; i++) {
        const int own = find_column(table->columns, table->width, names[i]);
        if (own == ABSENT)
            continue;
        if (table->columns[own].source != ABSENT)
            return error_set(error, "the column %s appears twice", table->columns[own].name);
        table->columns[own].source = i;
    }
    for (int i = 0; i < table->width; i++) {
        column *wanted = &table->columns[i];
        if (wanted->source != ABSENT)
            continue;
        if (i < table->shape->n_indices && i < n_names && find_column(table->columns, table->width, names[i]) == ABSENT)
            wanted->source = i;
        else if (!wanted->optional)
            return error_set(error, "there is no column %s, which %s needs", wanted->name, table->shape->path);
    }
    return true;
}

constants_table *table_create(const table_shape *shape, const char *origin, const char *unit, char *const *names,
                              int n_names, dc_error *error)
{
    constants_table *table = calloc(1, sizeof *table);
    if (!table || !(table->origin = strdup(origin))) {
        free(table);
        error_set(error, "out of memory");
        return NULL;
    }
    table->shape = shape;
    table->unit = unit;
    table->width = split_shape(shape, table->columns);
    for (int i = 0; !names && i < table->width; i++)
        table->columns[i].source = i;
    if (names && !match_columns(table, names, n_names, error)) {
        table_destroy(table);
        return NULL;
    }
    return table;
}

void table_destroy(constants_table *table)
{
    if (!table)
        return;
    free(table->origin);
    free(table->rows);
    free(table);
}

static double *row_at(const constants_table *table, size_t index)
{
    return table->rows + index * (size_t)(table->width + 1);
}

static bool name_place(const constants_table *table, int64_t place, dc_error *error)
{
    return error_prefix(error, "%s, %s %" PRId64, table->origin, table->unit, place);
}

static bool make_room(constants_table *table, dc_error *error)
{
    if (table->n_rows < table->capacity)
        return true;
    if (table->n_rows == TABLE_MAX_ROWS)
        return error_set(error, "a table may have at most %d rows", TABLE_MAX_ROWS);
    const size_t capacity = table->capacity ? 2 * table->capacity : 64;
    double *rows = reallocarray(table->rows, capacity, (size_t)(table->width + 1) * sizeof *rows);
    if (!rows)
        return error_set(error, "out of memory");
    table->rows = rows;
    table->capacity = capacity;
    return true;
}

/* Returns what is wrong with a cell, or NULL if it is a number. */
static const char *read_cell(constants_table *table, const char *cell, char separator, double *value)
{
    const char *fault = NULL;
    char copy[MAX_COMMA_NUMBER], decimal_mark = table->decimal_mark;
    const char *text = cell_with_point(cell, separator, &decimal_mark, copy, &fault);
    if (!text || !text_to_real(text, value))
        return fault ? fault : "is not a number";
    table->decimal_mark = decimal_mark;
    return NULL;
}

bool table_append(constants_table *table, char *const *cells, char separator, int64_t place, dc_error *error)
{
    if (!make_room(table, error))
        return name_place(table, place, error);
    double *row = row_at(table, table->n_rows);
    for (int i = 0; i < table->width; i++) {
        const column *own = &table->columns[i];
        row[i] = NAN;
        const char *fault = own->source == ABSENT ? NULL : read_cell(table, cells[own->source], separator, &row[i]);
        if (fault && i < table->shape->n_indices) {
            error_set(error, "%s is '%.40s', which %s", own->name, cells[own->source], fault);
            return name_place(table, place, error);
        }
        if (fault && !table->junk[i].fault) {
            table->junk[i] = (junk_cell){.fault = fault, .row = table->n_rows};
            snprintf(table->junk[i].text, sizeof table->junk[i].text, "%s", cells[own->source]);
        }
    }
    row[table->width] = (double)place;
    table->n_rows++;
    return true;
}

size_t table_rows(const constants_table *table)
{
    return table->n_rows;
}

uint32_t table_digest(const constants_table *table)
{
    uint32_t digest = 0;
    for (size_t i = 0; i < table->n_rows; i++)
        digest = libdeflate_crc32(digest, row_at(table, i), (size_t)table->width * sizeof *table->rows);
    return digest;
}

const char *table_origin(const constants_table *table)
{
    return table->origin;
}

table_cursor table_begin(const constants_table *table, dc_error *error)
{
    return (table_cursor){.table = table, .error = error};
}

bool table_next(table_cursor *row)
{
    if (row->failed || !row->table || row->next == row->table->n_rows)
        return false;
    row->next++;
    return true;
}

void row_fail(table_cursor *row, const char *format, ...)
{
    if (row->failed)
        return;
    row->failed = true;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(row->error->message, sizeof row->error->message, format, arguments);
    va_end(arguments);
    name_place(row->table, (int64_t)row_at(row->table, row->next - 1)[row->table->width], row->error);
}

bool row_has(const table_cursor *row, const char *name)
{
    const int index = find_column(row->table->columns, row->table->width, name);
    return index != ABSENT && row->table->columns[index].source != ABSENT;
}

double row_number(table_cursor *row, const char *name, double min, double max)
{
    const int index = find_column(row->table->columns, row->table->width, name);
    const double value = index == ABSENT ? NAN : row_at(row->table, row->next - 1)[index];
    if (value >= min && value <= max)
        return value;
    const junk_cell *junk = index == ABSENT ? NULL : &row->table->junk[index];
    if (junk && junk->fault && junk->row == row->next - 1)
        row_fail(row, "%s is '%s', which %s", name, junk->text, junk->fault);
    else if (isnan(value))
        row_fail(row, "%s is not a number", name);
    else if (min == max)
        row_fail(row, "%s is %.10g, and only %g is supported", name, value, min);
    else
        row_fail(row, "%s is %.10g, and must be from %g to %g", name, value, min, max);
    return min;
}

int row_integer(table_cursor *row, const char *name, int min, int max)
{
    const double value = row_number(row, name, min, max);
    if (value != floor(value))
        row_fail(row, "%s is %.10g, and must be a whole number", name, value);
    return (int)value;
}

int row_index(table_cursor *row, const char *name, int count)
{
    return row_integer(row, name, 1, count) - 1;
}

static int compare_indices(const double *a, const double *b, const constants_table *table)
{
    for (int i = 0; i < table->shape->n_indices; i++)
        if (a[i] < b[i] || a[i] > b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static int compare_rows(const void *left, const void *right, void *table)
{
    const size_t a = *(const size_t *)left, b = *(const size_t *)right;
    const int order = compare_indices(row_at(table, a), row_at(table, b), table);
    return order ? order : (a > b) - (a < b);
}

bool table_check_unique(const constants_table *table, dc_error *error)
{
    if (!table->shape->n_indices || table->n_rows < 2)
        return true;
    size_t *order = calloc(table->n_rows, sizeof *order);
    if (!order)
        return error_set(error, "out of memory");
    for (size_t i = 0; i < table->n_rows; i++)
        order[i] = i;
    qsort_r(order, table->n_rows, sizeof *order, compare_rows, (void *)table);
    table_cursor row = table_begin(table, error);
    for (size_t i = 1; i < table->n_rows && !row.failed; i++) {
        const double *earlier = row_at(table, order[i - 1]);
        row.next = order[i] + 1;
        if (!compare_indices(earlier, row_at(table, order[i]), table))
            row_fail(&row, "it has the same indices as %s %.0f", table->unit, earlier[table->width]);
    }
    free(order);
    return !row.failed;
}
