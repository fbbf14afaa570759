/* The warnings of `run --resume`, `merge` and `farm` about results from different versions of dcreco. */
#pragma once

#include <stdio.h>

#include "data/attributes.h"

/* Prints a line that starts with `prefix` for each thing to know, if the attributes name more than one version. */
void warn_of_mixed_versions(const attribute_list *attributes, const char *prefix, const char *path, FILE *stream);
