/* The iteration: reconstruct with the corrections so far, sum the residuals, solve, and again. Every pass reads the
 * inputs afresh, so memory does not grow with them. */
#pragma once

#include "calibration/passes.h"
#include "calibration/timing/residuals.h"

typedef struct {
    int64_t max_passes;
    bool t0_only;
} calibration_plan;

/* Several megabytes. */
typedef struct {
    timing_constants timing; /* corrected */
    superlayer_correction corrections[N_SUPERLAYERS];
    residual_sums before, after;
    bool converged;
    bool start_time_is_fitted; /* so the mean of the T0 corrections was held at 0 */
} calibration;

/* The caller frees the result, which is NULL on failure. */
calibration *calibration_run(const event_passes *passes, const calibration_plan *plan, dc_error *error);

/* The mean, over the sectors and cables of a superlayer, of the change of T0. */
double mean_t0_correction(const superlayer_correction *correction);
