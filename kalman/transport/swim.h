/* The kernel behind fit_kernels.swim. */
#pragma once

#include "geometry/simd/simd.h"
#include "kalman/fit.h"
#include "kalman/transport/trajectory.h"

/* Fills the nodes of one trajectory for each of 1 to LANES fitted tracks. Returns the field look-ups of each. */
#define swim_tracks SIMD_NAME(swim_tracks)
int swim_tracks(const fit_model *model, const track_fit *const *fits, trajectory *tracks, int count);
