#include "data/text/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { BLOCK_BYTES = 1 << 16, END_OF_TEXT = -1, BROKEN_TEXT = -2, MAX_UTF8_BYTES = 4 };

typedef enum { BYTES, UTF16_LITTLE, UTF16_BIG } text_encoding;

struct text_reader {
    char *path;
    gzFile file; /* zlib reads plain files too */
    text_encoding encoding;
    int64_t line_number;
    bool after_cr;     /* a line feed now belongs to the line before */
    const char *fault; /* why the last character was BROKEN_TEXT */
    int next, filled;  /* in `block` */
    unsigned char block[BLOCK_BYTES];
    char line[TEXT_MAX_LINE + MAX_UTF8_BYTES + 1];
};

static void fill_block(text_reader *reader)
{
    const int count = gzread(reader->file, reader->block, BLOCK_BYTES);
    reader->next = 0;
    reader->filled = count > 0 ? count : 0;
    int code = Z_OK;
    if (count <= 0)
        gzerror(reader->file, &code);
    if (code == Z_ERRNO)
        reader->fault = strerror(errno);
    else if (code != Z_OK)
        reader->fault = code == Z_BUF_ERROR ? "the gzip data is cut off" : "the gzip data is damaged";
}

static inline int next_byte(text_reader *reader)
{
    if (reader->next == reader->filled) {
        fill_block(reader);
        if (!reader->filled)
            return reader->fault ? BROKEN_TEXT : END_OF_TEXT;
    }
    return reader->block[reader->next++];
}

static int broken(text_reader *reader, const char *fault)
{
    if (!reader->fault)
        reader->fault = fault;
    return BROKEN_TEXT;
}

static int next_utf16_unit(text_reader *reader)
{
    const int first = next_byte(reader);
    if (first < 0)
        return first;
    const int second = next_byte(reader);
    if (second < 0)
        return broken(reader, "the UTF-16 text is cut off within a character");
    return reader->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static int next_utf16_character(text_reader *reader)
{
    const int high = next_utf16_unit(reader);
    if (high < 0xd800 || high > 0xdfff)
        return high;
    const int low = next_utf16_unit(reader);
    if (high > 0xdbff || low < 0xdc00 || low > 0xdfff)
        return broken(reader, "the UTF-16 text is malformed");
    return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

static size_t put_utf8(char *to, int character)
{
    const int continuations = character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
    *to++ = (char)(0xff80 >> continuations | character >> 6 * continuations);
    for (int i = continuations - 1; i >= 0; i--)
        *to++ = (char)(0x80 | (character >> 6 * i & 0x3f));
    return (size_t)continuations + 1;
}

/* Without a byte-order mark, UTF-16 shows in the zero halves of its first, ASCII, characters. */
static text_encoding detect_encoding(const unsigned char *start, int size)
{
    if (size >= 2 && start[0] == 0xff && start[1] == 0xfe)
        return UTF16_LITTLE;
    if (size >= 2 && start[0] == 0xfe && start[1] == 0xff)
        return UTF16_BIG;
    if (size >= 4 && start[0] && !start[1] && start[2] && !start[3])
        return UTF16_LITTLE;
    if (size >= 4 && !start[0] && start[1] && !start[2] && start[3])
        return UTF16_BIG;
    return BYTES;
}

text_reader *text_open(const char *path, dc_error *error)
{
    if (!strcmp(path, "-"))
        path = "/dev/stdin";
    text_reader *reader = calloc(1, sizeof *reader);
    if (reader && (reader->path = strdup(path)))
        reader->file = gzopen(path, "rbe");
    if (!reader || !reader->file) {
        error_set(error, "%s: %s", path, strerror(errno));
        text_close(reader);
        return NULL;
    }
    fill_block(reader);
    if (reader->fault) {
        error_set(error, "%s: %s", path, reader->fault);
        text_close(reader);
        return NULL;
    }
    reader->encoding = detect_encoding(reader->block, reader->filled);
    return reader;
}

void text_close(text_reader *reader)
{
    if (!reader)
        return;
    if (reader->file)
        gzclose(reader->file);
    free(reader->path);
    free(reader);
}

/* Undoes what word processors and web pages do to a table, and drops byte-order marks, of which joined files have
 * several. */
static void make_plain(char *line)
{
    static const struct {
        const char *fancy;
        char plain;
    } replacements[] = {
        {"\ufeff", 0}, {"\u200b", 0}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2009", ' '}, {"\u2212", '-'},
    };
    enum { N_REPLACEMENTS = sizeof replacements / sizeof *replacements };
    char *to = line;
    for (const char *from = line; *from;) {
        int i = 0;
        while (i < N_REPLACEMENTS && strncmp(from, replacements[i].fancy, strlen(replacements[i].fancy)) != 0)
            i++;
        if (i == N_REPLACEMENTS) {
            *to++ = *from++;
            continue;
        }
        if (replacements[i].plain)
            *to++ = replacements[i].plain;
        from += strlen(replacements[i].fancy);
    }
    *to = '\0';
}

static inline int next_character(text_reader *reader)
{
    return reader->encoding == BYTES ? next_byte(reader) : next_utf16_character(reader);
}

static read_status fail_line(const text_reader *reader, int character, dc_error *error)
{
    if (character == BROKEN_TEXT)
        text_fail(reader, error, "%s", reader->fault);
    else if (character == 0)
        text_fail(reader, error, "this is binary data, not text in UTF-8 or UTF-16");
    else
        text_fail(reader, error, "the line is longer than the limit of %d bytes", TEXT_MAX_LINE);
    return READ_FAILED;
}

read_status text_next_line(text_reader *reader, char **line, dc_error *error)
{
    enum { DOS_END_OF_FILE = 0x1a };
    int character = next_character(reader);
    if (character == '\n' && reader->after_cr)
        character = next_character(reader);
    if (character == END_OF_TEXT)
        return READ_END;
    reader->line_number++;
    size_t length = 0;
    int all_bits = 0;
    for (; character != '\n' && character != '\r' && character != END_OF_TEXT; character = next_character(reader)) {
        if (character <= 0 || length >= TEXT_MAX_LINE)
            return fail_line(reader, character, error);
        all_bits |= character;
        if (character < 0x80 || reader->encoding == BYTES)
            reader->line[length++] = (char)(character == DOS_END_OF_FILE ? ' ' : character);
        else
            length += put_utf8(reader->line + length, character);
    }
    reader->after_cr = character == '\r';
    reader->line[length] = '\0';
    if (all_bits >= 0x80)
        make_plain(reader->line);
    *line = reader->line;
    return READ_OK;
}

const char *text_path(const text_reader *reader)
{
    return reader->path;
}

int64_t text_line_number(const text_reader *reader)
{
    return reader->line_number;
}

bool text_fail(const text_reader *reader, dc_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return error_prefix(error, "%s, line %" PRId64, reader->path, reader->line_number);
}
