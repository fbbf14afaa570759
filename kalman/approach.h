/* The way back from superlayer 1 to the beam line. */
#pragma once

#include "kalman/bundle.h"

/* Sets each track's `approach`. Returns the field look-ups of each. */
#define approach_beam SIMD_NAME(approach_beam)
int approach_beam(const fit_model *model, vertex_fit *const vertices[LANES]);
