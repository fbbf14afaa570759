/* Sums over the residuals of the hits on tracks: the normal equations of the corrections, and what the user is shown.
 *
 * A hit pulls its own track towards itself, so the track fit hides a part of every timing error. To undo that, the
 * position of each track in each superlayer is a free parameter here, which is eliminated at once. What remains
 * compares hits on opposite sides of their wires, or at different distances from them, and so hardly depends on the
 * alignment, the field or the scattering. */
#pragma once

#include "calibration/timing/correction.h"
#include "data/tables/results.h"

/* The step of the terms that best removes the residuals solves `matrix` step = `vector`. */
typedef struct {
    double matrix[N_TERMS][N_TERMS], vector[N_TERMS];
} normal_equations;

enum { DISTANCE_BINS = 20 }; /* from the wire to d_max */

typedef struct {
    normal_equations sectors[N_SECTORS];
    double chi2, ndf; /* of the hits, once the track's position in the superlayer is eliminated */
    struct {
        double chi2, ndf;
    } bins[DISTANCE_BINS];
    double hits, sum, sum_of_squares; /* of the residuals as the track fit leaves them, in cm */
} superlayer_sums;

/* A zeroed struct is empty. */
typedef struct {
    superlayer_sums superlayers[N_SUPERLAYERS];
    double tracks, timed_events, start_time_sum;
} residual_sums;

/* Adds the events of `rows`, which were reconstructed with detail and with these constants. */
void residuals_add_events(residual_sums *sums, const results *rows, const timing_constants *timing);
void residuals_add_sums(residual_sums *sums, const residual_sums *part);
