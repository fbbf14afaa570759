/* JSON: a streaming writer for reports and traces, and look-ups in a file that was written earlier.
 *
 * The writer keeps the commas and the indentation. Each call takes the member's key, which is NULL for an element of an
 * array and for the outermost value. Write errors stay in the stream, for the caller's fclose() or ferror().
 *
 *     json_writer json = {.stream = stdout};
 *     json_begin_object(&json, NULL);
 *     json_put_number(&json, "efficiency_pct", 98.7);
 *     json_end(&json);
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "data/error.h"

enum { JSON_MAX_DEPTH = 16 };

/* Set `stream` and zero the rest. */
typedef struct {
    FILE *stream;
    int depth;
    struct {
        char closer;
        bool one_line, has_members;
    } open[JSON_MAX_DEPTH];
} json_writer;

void json_begin_object(json_writer *json, const char *key);
void json_begin_array(json_writer *json, const char *key);
/* An object that is printed on one line, with all that it holds. */
void json_begin_row(json_writer *json, const char *key);
/* Closes the innermost object or array. */
void json_end(json_writer *json);

/* Twelve significant digits. JSON has no NaN or infinity: they become null. */
void json_put_number(json_writer *json, const char *key, double value);
void json_put_integer(json_writer *json, const char *key, int64_t value);
void json_put_bool(json_writer *json, const char *key, bool value);
/* Any bytes: those that are not UTF-8 become U+FFFD. NULL becomes null. */
void json_put_text(json_writer *json, const char *key, const char *text);

typedef struct json_document json_document;

/* Returns NULL if the file cannot be read, is not JSON or is over 64 MB. */
json_document *json_document_read(const char *path, dc_error *error);
void json_document_destroy(json_document *document);

/* The value at a path of keys and array indices joined by '/', such as "engines/read/median_us" or "slowest/0/event".
 * The path is a printf format. They give NaN or NULL if there is no such number or text. */
double json_find_number(const json_document *document, const char *path, ...) __attribute__((format(printf, 2, 3)));
const char *json_find_text(const json_document *document, const char *path, ...) __attribute__((format(printf, 2, 3)));
