#include "data/text/json.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/utf8.h"

enum { MAX_DOCUMENT_BYTES = 64 << 20 };

static void write_string(FILE *stream, const char *text)
{
    fputc('"', stream);
    while (*text) {
        const int size = utf8_character_size(text);
        if (size == 0)
            fputs(UTF8_REPLACEMENT, stream);
        else if (*text == '"' || *text == '\\')
            fprintf(stream, "\\%c", *text);
        else if ((unsigned char)*text < ' ')
            fprintf(stream, "\\u%04x", (unsigned)*text);
        else
            fwrite(text, 1, (size_t)size, stream);
        text += size ? size : 1;
    }
    fputc('"', stream);
}

static void start_member(json_writer *json, const char *key)
{
    if (json->depth > 0) {
        const bool follows_another = json->open[json->depth - 1].has_members;
        json->open[json->depth - 1].has_members = true;
        if (json->open[json->depth - 1].one_line)
            fputs(follows_another ? ", " : "", json->stream);
        else
            fprintf(json->stream, "%s\n%*s", follows_another ? "," : "", 2 * json->depth, "");
    }
    if (key) {
        write_string(json->stream, key);
        fputs(": ", json->stream);
    }
}

static void begin(json_writer *json, const char *key, const char brackets[2], bool one_line)
{
    /* Nesting is fixed by the calling code, never by input. */
    if (json->depth == JSON_MAX_DEPTH)
        abort();
    start_member(json, key);
    fputc(brackets[0], json->stream);
    json->open[json->depth].closer = brackets[1];
    json->open[json->depth].one_line = one_line || (json->depth > 0 && json->open[json->depth - 1].one_line);
    json->open[json->depth].has_members = false;
    json->depth++;
}

void json_begin_object(json_writer *json, const char *key)
{
    begin(json, key, "{}", false);
}

void json_begin_array(json_writer *json, const char *key)
{
    begin(json, key, "[]", false);
}

void json_begin_row(json_writer *json, const char *key)
{
    begin(json, key, "{}", true);
}

void json_end(json_writer *json)
{
    json->depth--;
    if (json->open[json->depth].has_members && !json->open[json->depth].one_line)
        fprintf(json->stream, "\n%*s", 2 * json->depth, "");
    fputc(json->open[json->depth].closer, json->stream);
    if (json->depth == 0)
        fputc('\n', json->stream);
}

void json_put_number(json_writer *json, const char *key, double value)
{
    start_member(json, key);
    if (isfinite(value))
        fprintf(json->stream, "%.12g", value);
    else
        fputs("null", json->stream);
}

void json_put_integer(json_writer *json, const char *key, int64_t value)
{
    start_member(json, key);
    fprintf(json->stream, "%" PRId64, value);
}

void json_put_bool(json_writer *json, const char *key, bool value)
{
    start_member(json, key);
    fputs(value ? "true" : "false", json->stream);
}

void json_put_text(json_writer *json, const char *key, const char *text)
{
    start_member(json, key);
    if (text)
        write_string(json->stream, text);
    else
        fputs("null", json->stream);
}

static cJSON *parse_stream(FILE *stream, const char *path, dc_error *error)
{
    /* Pages that the file does not fill are never touched, so they cost nothing. */
    char *text = malloc(MAX_DOCUMENT_BYTES + 1);
    if (!text) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    const size_t size = fread(text, 1, MAX_DOCUMENT_BYTES + 1, stream);
    cJSON *root = NULL;
    if (ferror(stream)) {
        error_set(error, "%s: %s", path, strerror(errno));
    } else if (size > MAX_DOCUMENT_BYTES) {
        error_set(error, "%s: larger than the %d MB that a JSON file may have", path, MAX_DOCUMENT_BYTES >> 20);
    } else {
        text[size] = '\0';
        const char *end = text;
        root = cJSON_ParseWithOpts(text, &end, true);
        if (!root)
            error_set(error, "%s: not JSON, from byte %td on", path, end - text);
    }
    free(text);
    return root;
}

json_document *json_document_read(const char *path, dc_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (!stream) {
        error_set(error, "%s: %s", path, strerror(errno));
        return NULL;
    }
    cJSON *root = parse_stream(stream, path, error);
    fclose(stream);
    return (json_document *)root;
}

void json_document_destroy(json_document *document)
{
    cJSON_Delete((cJSON *)document);
}

__attribute__((format(printf, 2, 0))) static const cJSON *find(const json_document *document, const char *format,
                                                               va_list arguments)
{
    char path[512];
    vsnprintf(path, sizeof path, format, arguments);
    const cJSON *node = (const cJSON *)document;
    char *rest = NULL;
    for (const char *step = strtok_r(path, "/", &rest); step && node; step = strtok_r(NULL, "/", &rest)) {
        if (cJSON_IsArray(node)) {
            char *end;
            const long index = strtol(step, &end, 10);
            node = *end ? NULL : cJSON_GetArrayItem(node, (int)index);
        } else {
            node = cJSON_GetObjectItemCaseSensitive(node, step);
        }
    }
    return node;
}

double json_find_number(const json_document *document, const char *path, ...)
{
    va_list arguments;
    va_start(arguments, path);
    const cJSON *node = find(document, path, arguments);
    va_end(arguments);
    return cJSON_GetNumberValue(node);
}

const char *json_find_text(const json_document *document, const char *path, ...)
{
    va_list arguments;
    va_start(arguments, path);
    const cJSON *node = find(document, path, arguments);
    va_end(arguments);
    return cJSON_GetStringValue(node);
}
