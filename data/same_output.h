/* A check for commands that write several files, so that one of them cannot replace another. */
#pragma once

#include <stdbool.h>

/* Whether two paths name the same file, which need not exist yet. */
bool same_output_target(const char *a, const char *b);
