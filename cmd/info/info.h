/* The parts of `dcreco info`. Each describe_ call prints one kind of file on stdout, and returns an exit code; with
 * EXIT_FAILED it has set the error. */
#pragma once

#include <stdint.h>

#include "cmd/commands.h"
#include "data/error.h"

int describe_hipo(const char *path, dc_error *error);
int describe_text_events(const char *path, dc_error *error);

/* Prints "  LABEL  TEXT", aligned. Control characters, which a file may hold, come out as '?'. */
void print_fact(const char *label, const char *format, ...) __attribute__((format(printf, 2, 3)));
