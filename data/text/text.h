/* The one place that reads people's text files, line by line. A file may be compressed with gzip, be in UTF-8 or UTF-16
 * with or without a byte-order mark, and have LF, CRLF or CR line ends. Lines come out as UTF-8 with no line end, and
 * with no-break spaces and typographic minus signs made plain. Bytes of a legacy code page pass through unchanged. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "data/error.h"
#include "data/read_status.h"

enum { TEXT_MAX_LINE = 1 << 20 }; /* bytes */

typedef struct text_reader text_reader;

/* "-" stands for /dev/stdin. NULL on failure. */
text_reader *text_open(const char *path, dc_error *error);
void text_close(text_reader *reader); /* NULL is allowed */

/* The next line, blank ones too. The caller may change it, and it lasts until the next call. Fails on a line past the
 * limit, on binary data, and on a gzip stream that is damaged or cut off. */
read_status text_next_line(text_reader *reader, char **line, dc_error *error);

const char *text_path(const text_reader *reader);
int64_t text_line_number(const text_reader *reader); /* of the last line given, from 1 */

/* Sets the message "PATH, line N: ..." for the last line given. Returns false. */
bool text_fail(const text_reader *reader, dc_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Cuts blanks from both ends, in place, and returns the new start. */
char *text_trim(char *text);

/* Splits at blanks and tabs, in place. Stores at most `capacity` words, and returns how many there are in all. */
int text_split(char *line, char **words, int capacity);

/* Both take the whole of `text` but for blanks around it, and ignore the locale. False for anything else: nothing,
 * trailing characters, a decimal comma, hexadecimal, NaN, infinity, overflow. Fortran's 1.5D3 is a number. An integer
 * may be written 12.0 or 1.2e1, but not 12.000 (which may be twelve thousand) or 1.2e5 (which may have lost digits). */
bool text_to_real(const char *text, double *value);
bool text_to_integer(const char *text, int64_t *value);

/* How many characters must be changed, added or dropped to turn a name into the first 128 of another. */
size_t text_edit_distance(const char *a, const char *b);
