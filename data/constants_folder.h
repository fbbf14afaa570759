/* A folder of text dumps, laid out by table path: FOLDER/geometry/dc/alignment, or the same with ".txt", in any case.
 * A file directly in the folder may also have the last part of the path alone: FOLDER/alignment.txt. */
#pragma once

#include "data/constants_table.h"

/* The files that belong to no table. */
typedef struct {
    int count;
    char first[256]; /* relative to the folder */
} stray_files;

/* Reads the tables that the folder has into `tables`, which has an entry for each shape and starts as all NULL. They
 * are the caller's, also on failure. A folder that has no table, or one table twice, is a failure. */
bool constants_folder_read(const char *folder, const table_shape *shapes, int n_shapes, constants_table **tables,
                           stray_files *strays, dc_error *error);
