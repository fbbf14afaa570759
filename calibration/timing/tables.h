/* The folder that calibrate writes: T0Corrections and time2dist as text tables, laid out as --constants reads them. */
#pragma once

#include "calibration/timing/correction.h"
#include "data/output_file.h"

enum { OUTPUT_T0, OUTPUT_TIME2DIST, N_OUTPUT_TABLES, MAX_NEW_FOLDERS = 8 };

typedef struct {
    output_file *files[N_OUTPUT_TABLES];
    char *new_folders[MAX_NEW_FOLDERS];
    int n_new_folders;
} table_folder;

/* Makes the folders and the temporary files, so call it before the work starts. Fails where a table exists and `force`
 * is false, and where the folder has another table that would be read in place of ours. Close it either way. */
bool table_folder_open(table_folder *output, const char *path, bool force, dc_error *error);

bool table_folder_write(table_folder *output, const timing_constants *timing,
                        const superlayer_correction corrections[N_SUPERLAYERS], dc_error *error);

/* Leaves nothing behind unless the tables were written. */
void table_folder_close(table_folder *output);
