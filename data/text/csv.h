/* Tables with named columns, as programs and spreadsheets save them. The separator is a comma, a semicolon, a tab, a
 * bar or blanks; cells may be quoted; names match in any case and order; titles above the header, blank rows and
 * `#` comments are skipped. Decimal commas are read where the separator leaves no doubt. Whatever is ambiguous fails
 * with the file, the line and the value. */
#pragma once

#include "data/text/text.h"

enum { CSV_MAX_COLUMNS = 4096, CSV_MAX_TITLE_LINES = 100 };

typedef struct csv_reader csv_reader;

/* Reads up to the header: the first line that has all the `required` names, a list that ends with NULL. */
csv_reader *csv_open(const char *path, const char *const *required, dc_error *error);
void csv_close(csv_reader *reader); /* NULL is allowed */

/* The index of a column, or -1 where there is none. */
int csv_column(const csv_reader *reader, const char *name);

/* Moves to the next row. Fails where it has more or fewer cells than the header. */
read_status csv_next_row(csv_reader *reader, dc_error *error);

/* False where the cell is not a finite number, or not a whole number from `min` to `max`. */
bool csv_real(csv_reader *reader, int column, double *value, dc_error *error);
bool csv_integer(csv_reader *reader, int column, int64_t min, int64_t max, int64_t *value, dc_error *error);

/* For text_fail() and text_line_number() on the current row. */
const text_reader *csv_text(const csv_reader *reader);
