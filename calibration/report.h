/* A calibration as CCDB text tables, and as a summary for the terminal. */
#pragma once

#include "calibration/calibrate.h"
#include "calibration/table_folder.h"

/* The table that a fit is written to. */
constants_id calibration_table(calibration_fit fit);

/* Opens a folder for the tables of a plan, as table_folder_open() does. */
bool calibration_open_folder(table_folder *output, const char *path, const calibration_plan *plan, bool force,
                             dc_error *error);

/* Writes the tables that were fitted, and no others. */
bool calibration_write(const calibration *result, table_folder *output, dc_error *error);

void calibration_print(const calibration *result, FILE *stream);
