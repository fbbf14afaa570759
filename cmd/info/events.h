/* `dcreco info` for files of events. Each call prints on stdout and returns an exit code. With EXIT_FAILED it has set
 * the error. */
#pragma once

#include "data/error.h"

int describe_hipo(const char *path, dc_error *error);
int describe_text_events(const char *path, dc_error *error); /* CSV or LUND */
