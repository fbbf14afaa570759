/* An alignment as a CCDB text table, as a table for the terminal, and as JSON. */
#pragma once

#include "calibration/alignment/align.h"
#include "calibration/table_folder.h"

/* The folder must be open for CONSTANTS_ALIGNMENT. */
bool alignment_write(const alignment *result, table_folder *output, dc_error *error);

void alignment_print(const alignment *result, FILE *stream);
void alignment_print_json(const alignment *result, FILE *stream);
