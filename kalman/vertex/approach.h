/* Single tracks at their closest approach to the beam line. These are the kernels behind fit_kernels.to_vertex and
 * vertex_kernels.describe. */
#pragma once

#include "kalman/bundle.h"

/* Sets each track's `approach`. Returns the number of field look-ups per track. */
#define approach_beam SIMD_NAME(approach_beam)
int approach_beam(const fit_model *model, vertex_fit *const vertices[LANES]);

#define describe_in_lab SIMD_NAME(describe_in_lab)
void describe_in_lab(const fit_model *model, vertex_fit *tracks, int count, float beam_size);
