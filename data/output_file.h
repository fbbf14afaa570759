/* An output that appears under its name whole or not at all. It is written under a hidden temporary name in the
 * target's folder, and renamed when it is complete, so a killed job or a full disk leaves an older output untouched.
 * A target that is a device or a pipe, such as /dev/null or /dev/stdout, is written directly. "-" stands
 * for /dev/stdout. */
#pragma once

#include <stdio.h>

#include "data/error.h"

typedef struct output_file output_file;

/* Creates the empty temporary file. NULL where `path` exists and `force` is false, is one of the `n_inputs` inputs
 * (by any name, even with `force`; an entry may be NULL), is a folder, or cannot be written. Call it before the work
 * starts. */
output_file *output_file_create(const char *path, bool force, const char *const *inputs, int n_inputs, dc_error *error);

/* The final name, for messages. */
const char *output_file_path(const output_file *output);

/* Where to write meanwhile, for a library that opens files by name. It must close the file before the commit. */
const char *output_file_temporary_path(const output_file *output);

/* The same as a stream, which the handle owns. The commit reports any write that failed. */
FILE *output_file_stream(output_file *output);

/* Sets the message for a write that failed with this errno value, such as a full disk. Returns false. */
bool output_file_fail(const output_file *output, int error_number, dc_error *error);

/* Flushes to the disk and gives the file its name. Frees the handle; on failure the temporary file is removed. */
bool output_file_commit(output_file *output, dc_error *error);

/* Removes the temporary file and frees the handle. NULL is allowed. */
void output_file_discard(output_file *output);
