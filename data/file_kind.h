/* Recognises a file's format from its first bytes, whatever its name is. */
#pragma once

#include "data/error.h"

typedef enum {
    FILE_HIPO,
    FILE_HDF5,
    FILE_FIELD_MAP,
    FILE_SQLITE,
    FILE_TEXT, /* plain or gzip; also a pipe, which cannot be looked into without using it up */
} file_kind;

/* Fails if the file is missing, unreadable, empty, a folder, or of none of these kinds. */
bool file_kind_of(const char *path, file_kind *kind, dc_error *error);

/* With its article, for messages: "a HIPO file". */
const char *file_kind_name(file_kind kind);

/* Whether both paths exist and lead to one file. */
bool file_is_same(const char *a, const char *b);
