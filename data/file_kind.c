#include "data/file_kind.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#define SIGNATURE(text) text, sizeof(text) - 1
#define GZIP_SIGNATURE "\x1f\x8b"

static const struct {
    const char *start;
    size_t length;
    file_kind kind;
} signatures[] = {
    {SIGNATURE("HIPO"), FILE_HIPO},
    {SIGNATURE("HREC"), FILE_HIPO},
    {SIGNATURE("OPIH"), FILE_HIPO}, /* the same two words, big-endian */
    {SIGNATURE("CERH"), FILE_HIPO},
    {SIGNATURE("\x89HDF\r\n\x1a\n"), FILE_HDF5},
    {SIGNATURE("\0\0\x0c\xed"), FILE_FIELD_MAP},
    {SIGNATURE("\xed\x0c\0\0"), FILE_FIELD_MAP},
    {SIGNATURE("SQLite format 3"), FILE_SQLITE},
    {SIGNATURE(GZIP_SIGNATURE), FILE_TEXT},
    {SIGNATURE("\xff\xfe"), FILE_TEXT}, /* UTF-16 */
    {SIGNATURE("\xfe\xff"), FILE_TEXT},
};

/* What users are likely to give by mistake. */
static const struct {
    const char *start;
    size_t length;
    const char *advice;
} foreign_signatures[] = {
    {SIGNATURE("root\0"), "is a ROOT file, which dcreco does not read"},
    {SIGNATURE("PK\3\4"), "is a zip archive or a spreadsheet; unpack it, or save it as CSV"},
    {SIGNATURE("\xfd"
               "7zXZ"),
     "is compressed with xz; decompress it first"},
    {SIGNATURE("\x28\xb5\x2f\xfd"), "is compressed with zstd; decompress it first"},
    {SIGNATURE("BZh9"), "is compressed with bzip2; decompress it first"},
};

enum { SAMPLE_BYTES = 256 };

static bool looks_like_text(const unsigned char *bytes, size_t size)
{
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 2] += bytes[i] == 0;
        if (bytes[i] > 0 && bytes[i] < '\b')
            return false;
    }
    /* UTF-16 without a mark has its zeros all at even or all at odd places. */
    return !zeros[0] || !zeros[1];
}

/* EVIO 6 begins with its name. Older versions have only the magic word of their block header, which HIPO shares. */
static bool is_evio(const unsigned char *bytes, size_t size)
{
    enum { WORD = 4, MAGIC_AT = 28 };
    if (size >= WORD && (!memcmp(bytes, "EVIO", WORD) || !memcmp(bytes, "OIVE", WORD)))
        return true;
    if (size < MAGIC_AT + WORD)
        return false;
    /* A HIPO file whose first word is damaged has the magic word too, but 14 as the length of its header. */
    const unsigned char *length = bytes + 8, *magic = bytes + MAGIC_AT;
    return (!memcmp(magic, "\xc0\xda\x01\0", WORD) && !memcmp(length, "\0\0\0\x08", WORD)) ||
           (!memcmp(magic, "\0\x01\xda\xc0", WORD) && !memcmp(length, "\x08\0\0\0", WORD));
}

static bool classify(const char *path, const unsigned char *bytes, size_t size, file_kind *kind, dc_error *error)
{
    *kind = FILE_TEXT;
    /* A title above a table may start with "HIPO", but no HIPO header is without zeros. */
    if (size >= 16 && bytes[0] >= 'A' && bytes[0] <= 'Z' && !memchr(bytes, 0, size) && looks_like_text(bytes, size))
        return true;
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (size >= signatures[i].length && !memcmp(bytes, signatures[i].start, signatures[i].length)) {
            *kind = signatures[i].kind;
            return true;
        }
    if (is_evio(bytes, size))
        return error_set(error, "%s: is an EVIO file of raw data; decode it to HIPO first, with coatjava's decoder",
                         path);
    for (size_t i = 0; i < sizeof foreign_signatures / sizeof *foreign_signatures; i++)
        if (size >= foreign_signatures[i].length &&
            !memcmp(bytes, foreign_signatures[i].start, foreign_signatures[i].length))
            return error_set(error, "%s: %s", path, foreign_signatures[i].advice);
    return looks_like_text(bytes, size) ||
           error_set(error, "%s: is not HIPO, CSV or any other format that dcreco reads", path);
}

/* Only text is read through gzip; the other formats are read out of order. */
static bool check_gzip_content(const char *path, dc_error *error)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    unsigned char bytes[SAMPLE_BYTES];
    const int size = gzread(file, bytes, sizeof bytes);
    gzclose(file);
    if (size > 0 && is_evio(bytes, (size_t)size))
        return error_set(error, "%s: is an EVIO file compressed with gzip; decompress it, and decode it to HIPO", path);
    file_kind content = FILE_TEXT;
    dc_error unknown; /* the reader of text says more about damage and foreign bytes */
    if (size <= 0 || !classify(path, bytes, (size_t)size, &content, &unknown) || content == FILE_TEXT)
        return true;
    return error_set(error, "%s: is %s compressed with gzip; decompress it first", path, file_kind_name(content));
}

bool file_kind_of(const char *path, file_kind *kind, dc_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return error_set(error, "%s: is a folder, not a file", path);
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) {
        *kind = FILE_TEXT;
        return true;
    }
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    unsigned char bytes[SAMPLE_BYTES];
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (size == 0)
        return error_set(error, "%s: %s", path, cause ? strerror(cause) : "the file is empty");
    const bool is_gzip = size >= 2 && !memcmp(bytes, GZIP_SIGNATURE, 2);
    return classify(path, bytes, size, kind, error) && (!is_gzip || check_gzip_content(path, error));
}

const char *file_kind_name(file_kind kind)
{
    static const char *const names[] = {
        [FILE_HIPO] = "a HIPO file",          [FILE_HDF5] = "an HDF5 file", [FILE_FIELD_MAP] = "a field map",
        [FILE_SQLITE] = "an SQLite database", [FILE_TEXT] = "a text file",
    };
    return names[kind];
}

bool file_is_same(const char *a, const char *b)
{
    struct stat first, second;
    return !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
