/* The SIMD kernels that take fitted tracks to their vertices. Each takes from 1 to fit_kernels.lanes tracks or pairs.
 * Those that follow tracks through the field return the number of look-ups made for each. Units: cm and GeV. */
#pragma once

#include "kalman/fit.h"

typedef struct {
    /* Sets `lab` from `approach`: the vertex, the momentum and their covariance, both without and with the constraint
     * that the track crosses a beam whose standard deviation is `beam_size`. The covariance has rank 5. Where the
     * momentum is not measured, it is a unit vector and the charge is 0. */
    void (*describe)(const fit_model *model, vertex_fit *tracks, int count, float beam_size);
    /* Sets each pair's `vertex`. The search covers the lab's z from the solenoid's exit back to `upstream_z`, and goes
     * further only if the tracks are still converging there. */
    int (*fit_pairs)(const fit_model *model, pair_fit *pairs, int count, float upstream_z);
} vertex_kernels;

const vertex_kernels *vertex_kernels_for(simd_isa isa);
