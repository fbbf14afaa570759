/* What a field map holds, for `dcreco info` and `dcreco field header`. */
#pragma once

#include "data/error.h"

/* Checks the map as a run would, and prints its kind, its grid and its strongest field on stdout. */
bool print_map_summary(const char *path, dc_error *error);
