/* The tables of the drift cells: time to distance, with or without the pressure, and the resolution. */
#pragma once

#include "geometry/constants/tables.h"

/* A step of detector_create(). */
bool apply_drift(const detector_constants *constants, detector *dc, dc_error *error);

/* Brings each parameter of the drift time into the range that a table may hold. */
void clamp_drift_parameters(drift_cell *cell);
