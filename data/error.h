/* Failures are returned values: a call that can fail returns false or NULL and leaves one sentence for the user in
 * a dc_error. The sentence names the file, the place in it and the cause. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char message[1024];
} dc_error;

/* Sets the message. Returns false, so that a failing function can end with `return error_set(...)`. */
bool error_set(dc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "CONTEXT: " before the message that is already there. Returns false. */
bool error_prefix(dc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For messages: "s", unless the count is 1. */
static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
