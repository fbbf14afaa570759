/* A folder of text dumps, laid out by table path: FOLDER/geometry/dc/alignment, in any case. The path's first parts may
 * be left out, and '_', '.' or '-' may stand for its slashes. It may end in .txt, .dat or .tsv, and then in .gz. */
#pragma once

#include "data/ccdb/table.h"

/* The files that belong to no table. */
typedef struct {
    int count;
    char first[256]; /* relative to the folder */
} stray_files;

/* Reads the tables that the folder has into `tables`, which has an entry for each shape and starts as all NULL. They
 * are the caller's, also on failure. A folder that has no table, or one table twice, is a failure. */
bool constants_folder_read(const char *folder, const table_shape *shapes, int n_shapes, constants_table **tables,
                           stray_files *strays, dc_error *error);

/* The first shape that a file of this name, relative to the folder, would be read as; or -1. */
int constants_shape_of_name(const char *name, const table_shape *shapes, int n_shapes);
