#include "data/same_output.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The file need not exist, so only its folder can be resolved. */
static bool resolve_folder(const char *path, char folder[PATH_MAX])
{
    const char *name = basename(path);
    char given[PATH_MAX];
    snprintf(given, sizeof given, "%.*s.", (int)(name - path), path);
    return realpath(given, folder) != NULL;
}

bool same_output_target(const char *a, const char *b)
{
    char folder_a[PATH_MAX], folder_b[PATH_MAX];
    return strcmp(basename(a), basename(b)) == 0 && resolve_folder(a, folder_a) && resolve_folder(b, folder_b) &&
           strcmp(folder_a, folder_b) == 0;
}
