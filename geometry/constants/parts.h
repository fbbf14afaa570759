/* The steps of detector_create(), in their order. Private to this folder. */
#pragma once

#include "geometry/constants/constants.h"

bool apply_geometry(const detector_constants *constants, detector *dc, dc_error *error);
bool apply_channels(const detector_constants *constants, detector *dc, dc_error *error);
bool apply_drift(const detector_constants *constants, detector *dc, dc_error *error);

/* Whichever table of a family was chosen, or NULL. */
const constants_table *chosen_table(const detector_constants *constants, constants_id family);

/* Moves to the row with the indices 0, 0 and `component`, or to the only row. False where the table is NULL, and where
 * it has no such row, which fails the cursor. */
bool find_global_row(table_cursor *row, int component);
