#include "calibration/calibrate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "calibration/timing/solver.h"

/* A hit that is 30 ns off misses its track by four times the resolution, and the fit would drop it. So the first passes
 * fit with the resolution widened by these factors. */
static const double blurs[] = {4, 3, 2, 1.4};
enum { N_BLURRED_PASSES = sizeof blurs / sizeof *blurs, MIN_SUPERLAYER_HITS = 200 };
#define SETTLED_CHANGE 0.02 /* of the resolution */

typedef struct {
    const event_passes *passes;
    pipeline_totals totals; /* of the latest pass */
    const calibration_plan *plan;
    calibration *result; /* its `after` holds the sums of the latest pass */
    double blur;
    bool has_start; /* set, with `start` and the result's `timing`, before any track is fitted */
    int32_t first_run;
    timing_constants start;
    residual_sums *parcels; /* by slot */
} iteration;

static bool correct_detector(void *state, int32_t run, detector *dc, dc_error *error)
{
    iteration *work = state;
    timing_constants own;
    timing_from_detector(&own, dc);
    if (!work->has_start) {
        work->has_start = true;
        work->first_run = run;
        work->start = work->result->timing = own;
    } else if (!timing_equal(&own, &work->start)) {
        return error_set(error, "runs %d and %d start from different drift constants or T0s: calibrate them one by one",
                         work->first_run, run);
    }
    timing_to_detector(&work->result->timing, dc);
    widen_resolution(dc, work->blur);
    return true;
}

static bool sum_parcel(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    (void)error;
    iteration *work = state;
    residual_sums *sums = &work->parcels[parcel->slot];
    memset(sums, 0, sizeof *sums);
    residuals_add_events(sums, &parcel->rows, &work->result->timing);
    return true;
}

/* Adding in the input's order makes the result the same for any number of threads. */
static bool add_parcel(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    (void)error;
    iteration *work = state;
    residuals_add_sums(&work->result->after, &work->parcels[parcel->slot]);
    return true;
}

static bool run_pass(iteration *work, double blur, dc_error *error)
{
    work->blur = blur;
    memset(&work->result->after, 0, sizeof work->result->after);
    pass_request request = {work->passes->settings, {work, .seal = sum_parcel, .commit = add_parcel}, correct_detector};
    request.settings.detail = true;
    return work->passes->run(work->passes->state, &request, &work->totals, error);
}

static bool check_statistics(const calibration *result, dc_error *error)
{
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (result->after.superlayers[superlayer].hits < MIN_SUPERLAYER_HITS) {
            return error_set(
                error,
                "too few tracks (%.0f): superlayer %d has %.0f hits on them, and needs %d; give more events, or "
                "constants and field scales that are closer to the truth",
                result->after.tracks, superlayer + 1, result->after.superlayers[superlayer].hits, MIN_SUPERLAYER_HITS);
        }
    return true;
}

double mean_t0_correction(const superlayer_correction *correction)
{
    double sum = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int cable = 0; cable < N_CELL_CABLES; cable++)
            sum += correction->terms[sector][TERM_T0] + correction->terms[sector][N_COMMON_TERMS + cable];
    return sum / (N_SECTORS * N_CELL_CABLES);
}

/* A fitted start time takes up whatever all T0s have in common, so the hits cannot tell that part. */
static void hold_mean_t0(superlayer_correction corrections[N_SUPERLAYERS])
{
    double mean = 0;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        mean += mean_t0_correction(&corrections[superlayer]) / N_SUPERLAYERS;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        for (int sector = 0; sector < N_SECTORS; sector++)
            corrections[superlayer].terms[sector][TERM_T0] -= mean;
}

/* Sets the largest change that the new corrections make in a superlayer, in units of the resolution. */
static bool update_corrections(iteration *work, bool fit_drift, double *change, dc_error *error)
{
    calibration *result = work->result;
    *change = 0;
    superlayer_correction earlier[N_SUPERLAYERS];
    memcpy(earlier, result->corrections, sizeof earlier);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (!solve_correction(&result->corrections[superlayer], &result->after.superlayers[superlayer], fit_drift))
            return error_set(error, "out of memory");

    const uint64_t lacking = work->totals.with_status[__builtin_ctz(EVENT_NO_START_TIME)];
    result->start_time_is_fitted =
        work->passes->settings.start_time_from == START_TIME_FIT || (double)lacking >= result->after.timed_events;
    if (result->start_time_is_fitted)
        hold_mean_t0(result->corrections);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        *change = fmax(*change, correction_change(&earlier[superlayer], &result->corrections[superlayer],
                                                  &result->after.superlayers[superlayer]));
    result->timing = work->start;
    timing_correct(&result->timing, result->corrections);
    return true;
}

static bool iterate(iteration *work, dc_error *error)
{
    calibration *result = work->result;
    if (!run_pass(work, 1, error))
        return false;
    result->before = result->after;

    for (int pass = 0; pass < work->plan->max_passes && !result->converged; pass++) {
        const bool blurred = pass < N_BLURRED_PASSES;
        double change;
        if (!run_pass(work, blurred ? blurs[pass] : 1, error) || !check_statistics(result, error) ||
            !update_corrections(work, !work->plan->t0_only && pass > 0, &change, error))
            return false;
        result->converged = !blurred && change < SETTLED_CHANGE;
        if (work->passes->progress)
            work->passes->progress(work->passes->state, pass + 1, result->after.tracks, change);
    }
    return run_pass(work, 1, error) && check_statistics(result, error);
}

calibration *calibration_run(const event_passes *passes, const calibration_plan *plan, dc_error *error)
{
    iteration work = {
        .passes = passes,
        .plan = plan,
        .result = calloc(1, sizeof *work.result),
        .parcels = calloc((size_t)pipeline_slot_count(passes->threads), sizeof *work.parcels),
    };
    const bool ok = work.result && work.parcels ? iterate(&work, error) : error_set(error, "out of memory");
    free(work.parcels);
    if (ok)
        return work.result;
    free(work.result);
    return NULL;
}
