/* Tables of constants as text: dumps from CCDB, and what people and spreadsheets make of them. */
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "data/ccdb/table.h"
#include "data/text/cells.h"
#include "data/text/text.h"

/* A line, cut into cells at one kind of separator. */
typedef struct {
    char separator;
    int count;              /* or TOO_MANY_CELLS or BAD_QUOTES */
    int n_filled;           /* up to the last cell that is not empty */
    int n_numbers, n_names; /* of the cells that are numbers, and that name a column of the shape */
    char *cells[TABLE_MAX_COLUMNS];
    char text[TEXT_MAX_LINE + 8];
} split_line;

typedef struct {
    const table_shape *shape;
    text_reader *text;
    constants_table *table; /* NULL until the header or the first row fixes the columns */
    int n_cells;            /* in every row */
    char *header;           /* the names, each followed by a NUL; NULL without a header */
    int64_t title_line;     /* the first line above the header that is no comment, or 0 */
    split_line line;
} dump;

static bool looks_like_number(const char *cell)
{
    char copy[MAX_COMMA_NUMBER], decimal_mark = 0;
    const char *fault = NULL, *text = cell_with_point(cell, ';', &decimal_mark, copy, &fault);
    double value;
    return text && text_to_real(text, &value) && cell[strlen(cell) - 1] != ',';
}

/* Removes a comment that follows the cells. */
static void cut_comment(char *text, char separator)
{
    bool is_quoted = false;
    for (text += strspn(text, " \t#"); *text; text++) {
        is_quoted ^= *text == '"';
        if (*text == '#' && !is_quoted && cells_start_comment(text, separator)) {
            *text = '\0';
            return;
        }
        while (text[0] == '#' && text[1] == '#')
            text++;
    }
}

static void split_at(dump *file, const char *text, char separator)
{
    split_line *line = &file->line;
    memcpy(line->text, text, strlen(text) + 1);
    cut_comment(line->text, separator);
    line->separator = separator;
    line->count = cells_split(line->text, separator, line->cells, TABLE_MAX_COLUMNS);
    line->n_filled = line->n_numbers = line->n_names = 0;
    for (int i = 0; i < line->count; i++) {
        if (*line->cells[i])
            line->n_filled = i + 1;
        if (looks_like_number(line->cells[i]))
            line->n_numbers++;
        else if (*line->cells[i])
            line->n_names += shape_column(file->shape, line->cells[i]) >= 0;
    }
}

static bool has_width_of_rows(const dump *file)
{
    return file->line.count >= file->n_cells && file->line.n_filled <= file->n_cells;
}

/* Higher for a separator that makes more sense of the line. What counts first is that the line is empty or has as many
 * cells as a row should, then the cells that are understood, and last that few are not. */
static int merit(const dump *file)
{
    enum { STEP = TABLE_MAX_COLUMNS + 1 };
    const split_line *line = &file->line;
    if (line->count < 0)
        return INT_MIN;
    const int fits = line->n_filled == 0 ? 2 : file->table && has_width_of_rows(file);
    const int understood = line->n_numbers + line->n_names;
    return (fits * STEP + understood) * STEP - (understood ? line->n_filled : 0);
}

/* The separator is found for each line anew, since dumps that were edited by hand mix blanks and tabs. */
static void split(dump *file, const char *text)
{
    split_at(file, text, BLANKS);
    char best = BLANKS;
    int best_merit = merit(file);
    for (const char *separator = CELL_SEPARATORS; *separator != BLANKS; separator++) {
        if (!strchr(text, *separator))
            continue;
        split_at(file, text, *separator);
        if (merit(file) > best_merit) {
            best = *separator;
            best_merit = merit(file);
        }
    }
    if (best != file->line.separator)
        split_at(file, text, best);
}

/* People name the columns in a plain comment, or on a bare line, as often as after "#&". A comment needs more evidence,
 * since it may just talk about the columns. */
static bool looks_like_header(const dump *file, bool is_comment)
{
    const split_line *line = &file->line;
    return 2 * line->n_names >= shape_width(file->shape) && (!is_comment || 2 * line->n_names > line->n_filled);
}

/* Files that were joined with cat repeat their header. */
static bool repeats_header(const dump *file)
{
    const char *name = file->header;
    if (!name || file->line.n_filled != file->n_cells)
        return false;
    for (int i = 0; i < file->n_cells; i++, name += strlen(name) + 1)
        if (strcasecmp(name, file->line.cells[i]) != 0)
            return false;
    return true;
}

static bool start_table(dump *file, char *const *names, dc_error *error)
{
    table_destroy(file->table);
    file->n_cells = file->line.n_filled;
    file->table = table_create(file->shape, text_path(file->text), "line", names, file->n_cells, error);
    const dc_error cause = file->table ? (dc_error){""} : *error;
    return file->table || text_fail(file->text, error, "%s", cause.message);
}

static bool start_with_header(dump *file, dc_error *error)
{
    const split_line *line = &file->line;
    size_t size = 1;
    for (int i = 0; i < line->n_filled; i++)
        size += strlen(line->cells[i]) + 1;
    free(file->header);
    char *end = file->header = malloc(size);
    if (!end)
        return error_set(error, "out of memory");
    for (int i = 0; i < line->n_filled; i++)
        end = stpcpy(end, line->cells[i]) + 1;
    return start_table(file, line->cells, error);
}

static bool fail_title(const dump *file, dc_error *error)
{
    return error_set(error,
                     "%s, line %" PRId64 ": this is neither a row of numbers nor a line that names the columns %s",
                     text_path(file->text), file->title_line, file->shape->columns);
}

static bool start_without_header(dump *file, dc_error *error)
{
    const table_shape *shape = file->shape;
    if (file->title_line) /* it may be a damaged row, or name the columns in another order */
        return fail_title(file, error);
    if (shape->needs_header)
        return text_fail(file->text, error, "%s needs a line of column names first, such as '#& %s'", shape->path,
                         shape->columns);
    const int width = shape_width(shape), count = file->line.n_filled;
    if (count < width || count > width + shape->spare_columns)
        return text_fail(file->text, error, "the row has %d values, and without a '#&' line of names %s has %d", count,
                         shape->path, width);
    return start_table(file, NULL, error);
}

static bool check_cells(const dump *file, dc_error *error)
{
    if (file->line.count == BAD_QUOTES)
        return text_fail(file->text, error, "a quoted cell is not closed on its line, or text follows its quotes");
    return file->line.count != TOO_MANY_CELLS ||
           text_fail(file->text, error, "a table may have at most %d columns", TABLE_MAX_COLUMNS);
}

/* A comment with commas may be prose that only mentions the columns, so it is no error if some are missing. */
static bool try_comment_as_header(dump *file, dc_error *error)
{
    if (start_with_header(file, error))
        return true;
    free(file->header);
    file->header = NULL;
    return file->line.separator == ',';
}

static bool read_comment(dump *file, const char *text, dc_error *error)
{
    const bool is_marked = text[1] == '&', has_rows = file->table && table_rows(file->table);
    if (!is_marked && file->table)
        return true;
    split(file, text + strspn(text, "#") + is_marked);
    if (!is_marked)
        return !looks_like_header(file, true) || try_comment_as_header(file, error);
    if (!check_cells(file, error))
        return false;
    if (file->line.n_filled == 0 || repeats_header(file))
        return true;
    return has_rows ? text_fail(file->text, error, "a line of column names must come before the rows")
                    : start_with_header(file, error);
}

static bool read_line(dump *file, const char *text, dc_error *error)
{
    const char *start = text + strspn(text, " \t");
    const char after_marks = start[strspn(start, "#")];
    if (cells_start_comment(start, after_marks == ',' || after_marks == ';' ? after_marks : BLANKS))
        return read_comment(file, start, error);

    split(file, text);
    const split_line *line = &file->line;
    if ((line->count >= 0 && line->n_filled == 0) || repeats_header(file))
        return true;
    if (!file->table && looks_like_header(file, false))
        return start_with_header(file, error);
    if (!file->table && 2 * line->n_numbers <= line->n_filled) {
        file->title_line = file->title_line ? file->title_line : text_line_number(file->text);
        return true;
    }
    if (!check_cells(file, error) || (!file->table && !start_without_header(file, error)))
        return false;
    if (!has_width_of_rows(file))
        return text_fail(file->text, error, "the row has %d values, where the %s has %d", line->n_filled,
                         file->header ? "header" : "first row", file->n_cells);
    return table_append(file->table, line->cells, line->separator, text_line_number(file->text), error);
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
    if (!file->table && file->title_line)
        return fail_title(file, error);
    if (!file->table || !table_rows(file->table))
        return error_set(error, "%s: the table has no rows", text_path(file->text));
    return table_check_unique(file->table, error);
}

constants_table *table_read_text(const table_shape *shape, const char *path, dc_error *error)
{
    dump *file = calloc(1, sizeof *file);
    if (!file) {
        error_set(error, "out of memory");
        return NULL;
    }
    file->shape = shape;
    file->text = text_open(path, error);
    if (file->text && !read_lines(file, error)) {
        table_destroy(file->table);
        file->table = NULL;
    }
    constants_table *table = file->table;
    text_close(file->text);
    free(file->header);
    free(file);
    return table;
}
