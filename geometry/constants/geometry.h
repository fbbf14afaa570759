/* The tables under /geometry. The limits on their values are far beyond anything surveyed, and serve to catch wrong
 * units and wrong columns.
 */
#pragma once

#include "geometry/constants/tables.h"

/* A step of detector_create(). */
bool apply_geometry(const detector_constants *constants, detector *dc, dc_error *error);

enum { MAX_SOLENOID_SHIFT = 100, MAX_ALIGNMENT_SHIFT = 10 }; /* cm */
enum { MAX_ALIGNMENT_TURN = 3 };                             /* degrees */
