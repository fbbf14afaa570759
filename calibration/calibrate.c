#include "calibration/calibrate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "calibration/timing/leading_edge.h"
#include "calibration/timing/solver.h"

/* A hit that is 30 ns off misses its track by four times the resolution, and the fit would drop it. So the first passes
 * widen the resolution by these factors. */
static const double blurs[] = {4, 3, 2, 1.4};
enum { N_BLURRED_PASSES = sizeof blurs / sizeof *blurs };

enum { NEVER_TIMED = 1000 }; /* more segments than a superlayer can have */

/* With this many hits on tracks, a superlayer's T0 is known to about 1 ns. */
enum { MIN_SUPERLAYER_HITS = 200 };
/* The passes end once hits and errors change by less than this share of the resolution. With few hits, the odd hit that
 * comes or goes moves the constants by more. So a step also counts as settled where it changes a superlayer's chi2 by
 * less than a tenth of the number of its constants. */
#define SETTLED_CHANGE 0.02
#define SETTLED_CHI2 (0.1 * N_SECTORS * N_TERMS)

typedef struct {
    const event_passes *passes;
    calibration *result; /* its `after` holds the sums of the latest pass */
    double blur;
    bool has_start; /* set, with the result's `start` and `timing`, before any track is fitted */
    int32_t first_run;
    wire_status_map flagged; /* by the constants of any run */
    double change;           /* the largest of the latest step, in units of the resolution */
    pipeline_totals totals;  /* of the latest pass */
    residual_sums *parcels;  /* by slot */
    wire_tally *tallies;     /* by thread; after a pass, the first holds the sum */
    start_time_histogram start_times;
    start_time_histogram *sector_times; /* of the tracks, by sector */
    cable_spectra *spectra;             /* NULL after the first pass */
    timing_constants seed; /* what the corrections are added to: the start, with the coarse changes of T0 */
} iteration;

static void correct_wires(iteration *work, detector *dc)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                bool *dead = &dc->wires[sector][layer][wire].dead;
                if (*dead)
                    work->flagged.of[sector][layer][wire] = WIRE_FLAGGED;
                *dead |= work->result->wires.of[sector][layer][wire] != WIRE_GOOD;
            }
}

static bool correct_detector(void *state, int32_t run, detector *dc, dc_error *error)
{
    iteration *work = state;
    calibration *result = work->result;
    timing_constants own;
    timing_from_detector(&own, dc);
    if (!work->has_start) {
        work->has_start = true;
        work->first_run = run;
        result->start = result->timing = own;
    } else if (!timing_equal(&own, &result->start)) {
        return error_set(error, "runs %d and %d start from different drift constants or T0s: calibrate them one by one",
                         work->first_run, run);
    }
    timing_to_detector(&result->timing, dc);
    widen_resolution(dc, work->blur);
    correct_wires(work, dc);
    /* Until the typical start time is fitted, the spread is 0, so that an older table does not bias the fit. */
    if (result->plan.fits[FIT_START_TIME] || work->blur > 1) {
        dc->typical_start_time = result->start_time.mean;
        dc->start_time_spread = result->start_time.sigma;
    }
    return true;
}

static bool count_wires(void *state, const pipeline_batch *batch, dc_error *error)
{
    (void)error;
    iteration *work = state;
    if (batch->context && work->result->plan.fits[FIT_WIRES])
        wire_tally_add_events(&work->tallies[batch->thread], batch->rows, batch->first, batch->count,
                              batch->context->dc);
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
    start_times_add_events(&work->start_times, &parcel->rows);
    sector_times_add_tracks(work->sector_times, &parcel->rows, !work->result->start_time_is_fitted);
    if (work->spectra)
        cable_spectra_add_events(work->spectra, &parcel->rows, &work->result->timing);
    return true;
}

static bool run_pass(iteration *work, double blur, dc_error *error)
{
    const event_passes *passes = work->passes;
    work->blur = blur;
    memset(&work->result->after, 0, sizeof work->result->after);
    memset(work->tallies, 0, (size_t)passes->threads * sizeof *work->tallies);
    memset(&work->start_times, 0, sizeof work->start_times);
    memset(work->sector_times, 0, N_SECTORS * sizeof *work->sector_times);
    pass_request request = {
        .settings = passes->settings,
        .sink = {work, .take_batch = count_wires, .seal = sum_parcel, .commit = add_parcel},
        .correct = correct_detector,
    };
    request.settings.detail = true;
    /* While the T0s may be far off, the finding must not judge segments by their drift times. */
    if (blur > 1 || work->spectra)
        request.settings.cuts.segments.timed_from = NEVER_TIMED;
    if (!passes->run(passes->state, &request, &work->totals, error))
        return false;
    for (int thread = 1; thread < passes->threads; thread++)
        wire_tally_add(work->tallies, &work->tallies[thread]);
    return true;
}

static bool check_statistics(const calibration *result, dc_error *error)
{
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (result->after.superlayers[superlayer].hits < MIN_SUPERLAYER_HITS)
            return error_set(
                error,
                "too few tracks (%.0f): superlayer %d has %.0f hits on them, and needs %d; give more events, or "
                "constants and field scales that are closer to the truth",
                result->after.tracks, superlayer + 1, result->after.superlayers[superlayer].hits, MIN_SUPERLAYER_HITS);
    return true;
}

double mean_t0_change(const calibration *result, int superlayer)
{
    double sum = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int cable = 0; cable < N_CELL_CABLES; cable++)
            sum += result->timing.t0[sector][superlayer][cable] - result->start.t0[sector][superlayer][cable];
    return sum / (N_SECTORS * N_CELL_CABLES);
}

static void apply_corrections(iteration *work)
{
    calibration *result = work->result;
    result->timing = work->seed;
    timing_correct(&result->timing, result->corrections);
    for (int sector = 0; result->is_fitted[FIT_RESOLUTION] && sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            resolution_apply(&result->resolutions[superlayer], &result->timing.cells[sector][superlayer]);
}

/* In the latest pass. It also is where the bank was asked for, and no event has one. */
static bool start_time_was_fitted(const iteration *work)
{
    const uint64_t lacking = work->totals.with_status[__builtin_ctz(EVENT_NO_START_TIME)];
    return work->passes->settings.start_time_from == START_TIME_FIT ||
           (double)lacking >= work->result->after.timed_events;
}

/* A fitted start time takes up whatever all T0s have in common, so the hits cannot tell that part. */
static void hold_mean_t0(iteration *work)
{
    calibration *result = work->result;
    apply_corrections(work);
    double mean = 0;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        mean += mean_t0_change(result, superlayer) / N_SUPERLAYERS;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        for (int sector = 0; sector < N_SECTORS; sector++)
            result->corrections[superlayer].terms[sector][TERM_T0] -= mean;
}

static void note_change(iteration *work, double change, double tolerance)
{
    work->change = fmax(work->change, change);
    work->result->converged &= change < tolerance;
}

static bool update_timing(iteration *work, bool fit_drift, dc_error *error)
{
    calibration *result = work->result;
    superlayer_correction earlier[N_SUPERLAYERS];
    memcpy(earlier, result->corrections, sizeof earlier);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (!solve_correction(&result->corrections[superlayer], &result->after.superlayers[superlayer], fit_drift))
            return error_set(error, "out of memory");
    result->is_fitted[FIT_T0] = true;
    result->is_fitted[FIT_DRIFT] = fit_drift;

    result->start_time_is_fitted = start_time_was_fitted(work);
    if (result->start_time_is_fitted)
        hold_mean_t0(work);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const superlayer_sums *sums = &result->after.superlayers[superlayer];
        note_change(work, correction_change(&earlier[superlayer], &result->corrections[superlayer], sums),
                    fmax(SETTLED_CHANGE, sqrt(SETTLED_CHI2 / sums->ndf)));
    }
    return true;
}

/* The residuals do not show a delay that all of a track's hits share, if the track is alone in its event or so late
 * that it seems to come from another bunch. The tracks' own start times do. Each sector is moved only once in this way,
 * so that the residuals have the last word. */
static void shift_sectors(iteration *work)
{
    calibration *result = work->result;
    double offsets[N_SECTORS];
    sector_times_offsets(work->sector_times, offsets);
    for (int sector = 0; sector < N_SECTORS; sector++) {
        if (offsets[sector] == 0 || result->sector_shifts[sector] != 0)
            continue;
        result->sector_shifts[sector] = offsets[sector];
        result->converged = false;
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                work->seed.t0[sector][superlayer][cable] += offsets[sector];
    }
}

static void update_resolution(iteration *work)
{
    calibration *result = work->result;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (!resolution_is_measurable(&result->after.superlayers[superlayer]))
            return;
    result->is_fitted[FIT_RESOLUTION] = true;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const superlayer_sums *sums = &result->after.superlayers[superlayer];
        result->resolutions[superlayer] = resolution_fit(sums, &result->timing, superlayer);
        note_change(work, fabs(resolution_pull(sums) - 1), SETTLED_CHANGE);
    }
}

/* A wire that the constants flag stays flagged, since the tracks may not show why. Hot wires are found by their hits
 * off the tracks, so they are left alone until `tracks_are_complete`. */
static void update_wires(iteration *work, bool tracks_are_complete)
{
    calibration *result = work->result;
    if (!result->plan.fits[FIT_WIRES])
        return;
    result->is_fitted[FIT_WIRES] = true;
    wire_status_judge(work->tallies, &result->wires);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                uint8_t *status = &result->wires.of[sector][layer][wire];
                if (*status == WIRE_GOOD || (*status == WIRE_HOT && !tracks_are_complete))
                    *status = work->flagged.of[sector][layer][wire];
            }
}

static bool take_step(iteration *work, int pass, dc_error *error)
{
    calibration *result = work->result;
    const bool *fits = result->plan.fits, is_blurred = fits[FIT_T0] && pass < N_BLURRED_PASSES;
    work->change = 0;
    result->converged = !is_blurred;
    if (!run_pass(work, is_blurred ? blurs[pass] : 1, error) || !check_statistics(result, error))
        return false;
    if (fits[FIT_RESOLUTION] && !is_blurred)
        update_resolution(work);
    if (fits[FIT_T0] && !is_blurred)
        shift_sectors(work);
    if (fits[FIT_T0] && !update_timing(work, fits[FIT_DRIFT] && pass > 0, error))
        return false;
    apply_corrections(work);
    update_wires(work, !is_blurred);

    if (work->passes->progress)
        work->passes->progress(work->passes->state, pass + 1, result->after.tracks, work->change);
    return true;
}

/* Reconstructs with the constants as they are, and mends what would keep tracks from being found at all. */
static bool take_first_look(iteration *work, dc_error *error)
{
    calibration *result = work->result;
    if (result->plan.fits[FIT_T0] && !(work->spectra = calloc(1, sizeof *work->spectra)))
        return error_set(error, "out of memory");
    const bool ok = run_pass(work, 1, error);
    if (ok) {
        result->before = result->after;
        work->seed = result->start;
        const double start_time =
            start_time_was_fitted(work) ? NAN : result->before.start_time_sum / result->before.timed_events;
        if (work->spectra)
            result->cables_from_edges = correct_by_leading_edges(&work->seed, work->spectra, start_time);
        apply_corrections(work);
        update_wires(work, false);
    }
    free(work->spectra);
    work->spectra = NULL;
    return ok;
}

static bool iterate(iteration *work, dc_error *error)
{
    calibration *result = work->result;
    if (!take_first_look(work, error))
        return false;
    for (int pass = 0; pass < result->plan.max_passes && !result->converged; pass++)
        if (!take_step(work, pass, error))
            return false;

    /* Start times mean something only once the T0s have settled, and nothing where the user has fixed them. */
    if (result->plan.fits[FIT_START_TIME] && work->blur == 1 &&
        work->passes->settings.start_time_from != START_TIME_FIXED)
        result->is_fitted[FIT_START_TIME] = start_times_fit(&work->start_times, &result->start_time);
    return run_pass(work, 1, error) && check_statistics(result, error);
}

calibration *calibration_run(const event_passes *passes, const calibration_plan *plan, dc_error *error)
{
    iteration work = {
        .passes = passes,
        .result = calloc(1, sizeof *work.result),
        .parcels = calloc((size_t)pipeline_slot_count(passes->threads), sizeof *work.parcels),
        .tallies = calloc((size_t)passes->threads, sizeof *work.tallies),
        .sector_times = calloc(N_SECTORS, sizeof *work.sector_times),
    };
    if (work.result)
        work.result->plan = *plan;
    const bool ok = work.result && work.parcels && work.tallies && work.sector_times
                        ? iterate(&work, error)
                        : error_set(error, "out of memory");
    free(work.parcels);
    free(work.tallies);
    free(work.sector_times);
    if (ok)
        return work.result;
    free(work.result);
    return NULL;
}
