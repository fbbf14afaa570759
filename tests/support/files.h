/* Files for unit tests: the reference data, and a scratch folder. Including this header also includes CMocka. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The paths that these calls return last until the program ends. */

/* A file under $DCRECO_REFERENCE_DATA. Where that is not set, the running test is skipped, so call it before
 * allocating anything. */
const char *reference_path(const char *relative);

/* A name in a private folder, which is removed with all that it holds when the program ends. */
const char *scratch_path(const char *name);

/* Write a scratch file, and return its path. */
const char *scratch_bytes(const char *name, const void *bytes, size_t size);
const char *scratch_text(const char *name, const char *text);

/* A whole file with a NUL after it, which the caller frees. `size` may be NULL. */
void *read_whole_file(const char *path, size_t *size);

/* Fails the test, showing both, unless `text` holds `part`. */
#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)
void assert_contains_at(const char *text, const char *part, const char *file, int line);
