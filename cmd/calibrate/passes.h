/* The iteration: reconstruct with the corrections so far, sum the residuals, solve, and again. Every pass reads the
 * inputs afresh, so memory does not grow with them. */
#pragma once

#include "calibration/timing/residuals.h"
#include "cmd/shared/reco_job.h"
#include "cmd/shared/run_report.h"

typedef struct {
    int64_t max_passes;
    bool t0_only, quiet;
} calibration_plan;

/* Several megabytes. */
typedef struct {
    timing_constants timing; /* corrected */
    superlayer_correction corrections[N_SUPERLAYERS];
    residual_sums before, after;
    bool converged;
    bool start_time_is_fitted; /* so the mean of the T0 corrections was held at 0 */
    run_report report;         /* of the last pass, like `totals` */
    pipeline_totals totals;
} calibration;

/* `job` must be open, with detail. The caller frees the result, which is NULL on failure. */
calibration *calibration_run(reco_job *job, const command_spec *command, const calibration_plan *plan, dc_error *error);

/* The mean, over the sectors and cables of a superlayer, of the change of T0. */
double mean_t0_correction(const superlayer_correction *correction);
