/* Calibrates the chambers with their own tracks. Each pass reconstructs the events with the constants so far, and then
 * improves them. docs/calibration.md explains the method. */
#pragma once

#include "calibration/passes.h"
#include "calibration/timing/resolution.h"
#include "calibration/timing/start_time.h"
#include "calibration/wires/status.h"

/* What can be fitted. Each is one table. */
typedef enum { FIT_T0, FIT_DRIFT, FIT_RESOLUTION, FIT_WIRES, FIT_START_TIME, N_FITS } calibration_fit;

typedef struct {
    bool fits[N_FITS]; /* FIT_DRIFT needs FIT_T0 */
    int64_t max_passes;
} calibration_plan;

/* It takes several megabytes. */
typedef struct {
    calibration_plan plan;
    bool is_fitted[N_FITS];         /* what the plan asked for, if the events allowed it */
    timing_constants start, timing; /* before and after */
    superlayer_correction corrections[N_SUPERLAYERS];
    resolution_curve resolutions[N_SUPERLAYERS];
    wire_status_map wires;
    start_time_peak start_time;
    residual_sums before, after;
    int cables_from_edges;           /* that were so far off that their T0 first came from their spectrum */
    double sector_shifts[N_SECTORS]; /* ns, taken from the start times of the tracks; mostly 0 */
    bool converged;
    bool start_time_is_fitted; /* in each event, so the mean of the T0 changes was held at 0 */
} calibration;

/* The caller frees the result, which is NULL on failure. */
calibration *calibration_run(const event_passes *passes, const calibration_plan *plan, dc_error *error);

/* The mean change of T0 over the sectors and cables of a superlayer. */
double mean_t0_change(const calibration *result, int superlayer);
