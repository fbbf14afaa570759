#include "data/text/csv.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "data/text/cells.h"

struct csv_reader {
    text_reader *text;
    char *header; /* the line that `names` point into */
    char separator;
    char decimal_mark; /* 0 until a cell has settled it */
    int n_columns;
    int n_needed; /* cells in a row: the columns up to the last that has a name */
    char *names[CSV_MAX_COLUMNS], *cells[CSV_MAX_COLUMNS];
};

int csv_column(const csv_reader *reader, const char *name)
{
    for (int i = 0; i < reader->n_columns; i++)
        if (!strcasecmp(reader->names[i], name))
            return i;
    return -1;
}

/* The line that came closest to being the header, for the message where none is. */
typedef struct {
    int n_found;
    int64_t line;
    const char *missing;
} header_guess;

/* READ_OK where the line has all the required names with this separator, and READ_END where it does not. */
static read_status try_header(csv_reader *reader, const char *line, char separator, const char *const *required,
                              header_guess *best)
{
    free(reader->header);
    /* NumPy and CCDB write the header as a comment. */
    reader->header = strdup(line + (*line == '#' ? strspn(line, "#& ") : 0));
    if (!reader->header)
        return READ_FAILED;
    reader->separator = separator;
    reader->n_columns = cells_split(reader->header, separator, reader->names, CSV_MAX_COLUMNS);
    header_guess guess = {.line = text_line_number(reader->text)};
    for (const char *const *name = required; *name; name++) {
        if (csv_column(reader, *name) >= 0)
            guess.n_found++;
        else if (!guess.missing)
            guess.missing = *name;
    }
    if (guess.n_found > best->n_found)
        *best = guess;
    return guess.missing || reader->n_columns < 1 ? READ_END : READ_OK;
}

static bool fail_header(const csv_reader *reader, const char *const *required, header_guess best, dc_error *error)
{
    char list[256] = "";
    for (const char *const *name = required; *name; name++) {
        strncat(list, name == required ? "" : ", ", sizeof list - strlen(list) - 1);
        strncat(list, *name, sizeof list - strlen(list) - 1);
    }
    const char *path = text_path(reader->text);
    if (text_line_number(reader->text) == 0)
        return error_set(error, "%s: the file is empty", path);
    if (best.n_found)
        return error_set(error, "%s, line %" PRId64 ": the header has no column '%s'; a table needs the columns %s",
                         path, best.line, best.missing, list);
    return error_set(error, "%s: is not a table with a header that names the columns %s", path, list);
}

static bool find_header(csv_reader *reader, const char *const *required, dc_error *error)
{
    header_guess best = {0};
    for (int titles = 0; titles <= CSV_MAX_TITLE_LINES;) {
        char *line = NULL;
        read_status status = text_next_line(reader->text, &line, error);
        if (status == READ_FAILED)
            return false;
        if (status == READ_END)
            break;
        if (!line[strspn(line, " \t")])
            continue;
        for (const char *separator = CELL_SEPARATORS; *separator; separator++)
            if ((status = try_header(reader, line, *separator, required, &best)) != READ_END)
                return status == READ_OK || text_fail(reader->text, error, "out of memory");
        titles++;
    }
    return fail_header(reader, required, best, error);
}

static bool check_names(csv_reader *reader, dc_error *error)
{
    for (int i = 0; i < reader->n_columns; i++) {
        if (!*reader->names[i])
            continue;
        if (csv_column(reader, reader->names[i]) != i)
            return text_fail(reader->text, error, "two columns are named '%.40s'", reader->names[i]);
        reader->n_needed = i + 1;
    }
    return true;
}

csv_reader *csv_open(const char *path, const char *const *required, dc_error *error)
{
    csv_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    reader->text = text_open(path, error);
    if (reader->text && find_header(reader, required, error) && check_names(reader, error))
        return reader;
    csv_close(reader);
    return NULL;
}

void csv_close(csv_reader *reader)
{
    if (!reader)
        return;
    text_close(reader->text);
    free(reader->header);
    free(reader);
}

/* Files joined with cat repeat their header. */
static bool repeats_header(const csv_reader *reader)
{
    for (int i = 0; i < reader->n_needed; i++)
        if (strcasecmp(reader->cells[i], reader->names[i]) != 0)
            return false;
    return true;
}

static bool fail_row(const csv_reader *reader, int n_cells, dc_error *error)
{
    if (n_cells == BAD_QUOTES)
        return text_fail(reader->text, error, "a quoted cell is not closed on its line, or text follows its quotes");
    if (n_cells == TOO_MANY_CELLS)
        return text_fail(reader->text, error, "the row has more than the limit of %d cells", CSV_MAX_COLUMNS);
    return text_fail(reader->text, error, "the row has %d cell%s, and the header has %d columns", n_cells,
                     plural(n_cells), reader->n_needed);
}

read_status csv_next_row(csv_reader *reader, dc_error *error)
{
    char *line = NULL;
    read_status status = READ_OK;
    while ((status = text_next_line(reader->text, &line, error)) == READ_OK) {
        if (cells_start_comment(line, reader->separator))
            continue;
        const int n_cells = cells_split(line, reader->separator, reader->cells, CSV_MAX_COLUMNS);
        int n_filled = n_cells;
        while (n_filled > 0 && !*reader->cells[n_filled - 1])
            n_filled--;
        if (n_filled == 0)
            continue;
        if (n_cells < reader->n_needed || n_filled > reader->n_needed) {
            fail_row(reader, n_cells, error);
            return READ_FAILED;
        }
        if (!repeats_header(reader))
            break;
    }
    return status;
}

/* A cell of the current row, without quotes and surrounding blanks. */
static const char *csv_cell(const csv_reader *reader, int column)
{
    return column >= 0 && column < reader->n_needed ? reader->cells[column] : "";
}

static bool fail_cell(const csv_reader *reader, int column, const char *fault, dc_error *error)
{
    const char *cell = csv_cell(reader, column), *name = column >= 0 ? reader->names[column] : "?";
    if (!*cell)
        return text_fail(reader->text, error, "the cell of column %.40s is empty", name);
    return text_fail(reader->text, error, "'%.40s' in column %.40s %s", cell, name, fault);
}

/* The cell with a point as its decimal mark, or NULL where the mark is in doubt. */
static const char *with_point(csv_reader *reader, int column, char copy[MAX_COMMA_NUMBER], dc_error *error)
{
    const char *fault = NULL;
    const char *text =
        cell_with_point(csv_cell(reader, column), reader->separator, &reader->decimal_mark, copy, &fault);
    if (!text)
        fail_cell(reader, column, fault, error);
    return text;
}

bool csv_real(csv_reader *reader, int column, double *value, dc_error *error)
{
    char copy[MAX_COMMA_NUMBER];
    const char *text = with_point(reader, column, copy, error);
    return text && (text_to_real(text, value) || fail_cell(reader, column, "is not a finite number", error));
}

bool csv_integer(csv_reader *reader, int column, int64_t min, int64_t max, int64_t *value, dc_error *error)
{
    char copy[MAX_COMMA_NUMBER];
    const char *text = with_point(reader, column, copy, error);
    if (!text)
        return false;
    if (!text_to_integer(text, value))
        return fail_cell(reader, column,
                         cell_may_be_thousands(text) ? cell_thousands_fault : "is not a whole number in full", error);
    return (*value >= min && *value <= max) ||
           text_fail(reader->text, error, "%" PRId64 " in column %.40s is not from %" PRId64 " to %" PRId64, *value,
                     reader->names[column], min, max);
}

const text_reader *csv_text(const csv_reader *reader)
{
    return reader->text;
}
