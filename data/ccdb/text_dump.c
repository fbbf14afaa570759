/* Text dumps of CCDB tables. */
#include <stdlib.h>
#include <string.h>

#include "data/ccdb/table.h"
#include "data/text/text.h"

typedef struct {
    const table_shape *shape;
    text_reader *text;
    constants_table *table; /* NULL until the header or the first row fixes the columns */
    bool has_header;
    int n_cells; /* in every row */
} dump;

/* People name the columns in a plain comment, or on a bare line, as often as after "#&". */
static bool looks_like_header(const table_shape *shape, char *const *words, int count)
{
    int known = 0;
    for (int i = 0; i < count; i++)
        known += shape_column(shape, words[i]) >= 0;
    return 2 * known > count && 2 * known >= shape_width(shape);
}

static bool fail_here(const dump *file, dc_error *error)
{
    const dc_error cause = *error;
    return text_fail(file->text, error, "%s", cause.message);
}

static bool start_table(dump *file, char *const *names, int count, dc_error *error)
{
    table_destroy(file->table);
    file->table = table_create(file->shape, text_path(file->text), "line", names, count, error);
    file->has_header = names != NULL;
    file->n_cells = count;
    return file->table || fail_here(file, error);
}

static bool start_without_header(dump *file, int count, dc_error *error)
{
    const table_shape *shape = file->shape;
    if (shape->needs_header)
        return text_fail(file->text, error, "%s needs a line of column names first, such as '#& %s'", shape->path,
                         shape->columns);
    const int width = shape_width(shape);
    if (count < width || count > width + shape->spare_columns)
        return text_fail(file->text, error, "the row has %d values, and without a '#&' line of names %s has %d", count,
                         shape->path, width);
    return start_table(file, NULL, count, error);
}

static bool read_line(dump *file, char *line, dc_error *error)
{
    line = text_trim(line);
    const bool is_comment = line[0] == '#', is_marked = is_comment && line[1] == '&';
    const bool has_rows = file->table && table_rows(file->table);
    line += strspn(line, "#") + is_marked;
    line[strcspn(line, "#")] = '\0';

    char *words[TABLE_MAX_COLUMNS];
    const int count = text_split(line, words, TABLE_MAX_COLUMNS);
    if (count == 0 || (is_comment && !is_marked && (has_rows || file->has_header || count > TABLE_MAX_COLUMNS)))
        return true;
    if (count > TABLE_MAX_COLUMNS)
        return text_fail(file->text, error, "a table may have at most %d columns", TABLE_MAX_COLUMNS);
    if (is_marked && has_rows)
        return text_fail(file->text, error, "a line of column names must come before the rows");
    if (is_marked || (!file->table && looks_like_header(file->shape, words, count)))
        return start_table(file, words, count, error);
    if (is_comment)
        return true;

    if (!file->table && !start_without_header(file, count, error))
        return false;
    if (count != file->n_cells)
        return text_fail(file->text, error, "the row has %d values, where the %s has %d", count,
                         file->has_header ? "header" : "first row", file->n_cells);
    return table_append(file->table, words, text_line_number(file->text), error);
}

static bool read_lines(dump *file, dc_error *error)
{
    char *line;
    read_status status;
    while ((status = text_next_line(file->text, &line, error)) == READ_OK)
        if (!read_line(file, line, error))
            return false;
    if (status != READ_END)
        return false;
    if (!file->table || !table_rows(file->table))
        return error_set(error, "%s: the table has no rows", text_path(file->text));
    return table_check_unique(file->table, error);
}

constants_table *table_read_text(const table_shape *shape, const char *path, dc_error *error)
{
    dump file = {.shape = shape, .text = text_open(path, error)};
    if (!file.text)
        return NULL;
    if (!read_lines(&file, error)) {
        table_destroy(file.table);
        file.table = NULL;
    }
    text_close(file.text);
    return file.table;
}
