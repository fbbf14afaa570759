/* The cells of one row of a table, as programs and spreadsheets write them. The readers of CSV files and of tables of
 * constants share these rules. */
#pragma once

#include <stdbool.h>

/* The separators to try. The last stands for any run of blanks and tabs. */
#define CELL_SEPARATORS ",;\t| "
enum { BLANKS = ' ' };

enum { TOO_MANY_CELLS = -1, BAD_QUOTES = -2 };

/* Cuts a line into cells, in place, and removes their quotes and the blanks around them. Returns their number,
 * TOO_MANY_CELLS or BAD_QUOTES. */
int cells_split(char *line, char separator, char **cells, int capacity);

/* Whether a text starts with a comment. The error values of a spreadsheet, such as #DIV/0!, start with # too. They are
 * no comments, since their rows must not vanish. */
bool cells_start_comment(const char *text, char separator);

/* Whether a number may have a thousands separator: 1,234 and 1.234 may, but not 0.234, 1234.567 or 1.23. */
bool cell_may_be_thousands(const char *cell);
extern const char cell_thousands_fault[]; /* completes a sentence that starts with such a cell */

enum { MAX_COMMA_NUMBER = 64 };

/* Returns the cell with a point as its decimal mark, perhaps in `copy`. `decimal_mark` is the file's, and starts as 0.
 * Where the mark is in doubt, it returns NULL and `fault` completes a sentence that starts with the cell. */
const char *cell_with_point(const char *cell, char separator, char *decimal_mark, char copy[MAX_COMMA_NUMBER],
                            const char **fault);
