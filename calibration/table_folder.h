/* A folder of new text tables, laid out as --constants reads them. Other tables in it are left alone, so that
 * calibration and alignment can share one folder. */
#pragma once

#include "data/output_file.h"
#include "geometry/constants/constants.h"

enum { MAX_NEW_FOLDERS = 16 };

typedef struct {
    output_file *files[N_CONSTANTS]; /* of the tables that may be written */
    bool is_begun[N_CONSTANTS];
    bool was_there[N_CONSTANTS]; /* the tables that the folder held when it was opened */
    char *new_folders[MAX_NEW_FOLDERS];
    int n_new_folders;
} table_folder;

/* Makes the folders and the temporary files for the `count` tables that may be written, so call it before the work
 * starts. Fails where one of them exists and `force` is false, and where the folder has another table that would be
 * read in its place. Close the folder either way. */
bool table_folder_open(table_folder *output, const char *path, const constants_id *tables, int count, bool force,
                       dc_error *error);

/* Whether a folder holds this table in a file that table_folder_begin() did not start. */
bool table_folder_has_foreign(const char *path, constants_id table);

/* The stream for one of those tables, after a comment that names the table and the command that fitted it. */
FILE *table_folder_begin(table_folder *output, constants_id table, const char *command);

/* Gives the tables that were begun their names. */
bool table_folder_commit(table_folder *output, dc_error *error);

/* Leaves nothing behind but the tables that were committed. */
void table_folder_close(table_folder *output);
