/* Where the warnings about conditions go. The library never prints them itself. */
#pragma once

/* A zeroed sink discards them. */
typedef struct {
    void (*receive)(const void *state, const char *message);
    const void *state;
} warning_sink;

void sink_warn(const warning_sink *sink, const char *format, ...) __attribute__((format(printf, 2, 3)));
