#include "calibration/alignment/align.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Chambers that are 5 mm off give straight tracks kinks of 10 mrad, and move their vertices by centimetres. So the
 * first passes are lenient, and the later ones use the reconstruction as the user set it up. */
typedef struct {
    double blur;    /* a factor on the hits' errors */
    float momentum; /* GeV: at most this is assumed for the scattering of straight tracks */
    double slack;   /* cm, as in track_knowledge */
    bool focuses;   /* as in alignment_setup */
} leniency;

static const leniency stages[] = {
    {.blur = 3, .momentum = 0.1F, .slack = 1},
    {.blur = 2, .momentum = 0.25F, .slack = 0.3},
    {.blur = 1, .momentum = 1, .slack = 0.1, .focuses = true},
    {.blur = 1, .momentum = INFINITY, .focuses = true},
};
enum { LAST_STAGE = sizeof stages / sizeof *stages - 1 };

/* With this many tracks from the foils, a sector's vertex is known to about 0.4 mm. */
enum { MIN_SECTOR_TRACKS = 100 };
#define SETTLED_CHANGE 0.25 /* of the errors */
/* No surveyed chamber is this far from its constants. */
#define ABSURD_SHIFT 3.0    /* cm */
#define ABSURD_ROTATION 1.0 /* degrees */

/* The limits beyond which the target is in doubt. */
#define MIN_FOIL_SHARE 0.6   /* of the straight tracks */
#define MAX_VERTEX_PULL 1.5  /* the rms of the vertices about their foils, over the resolution */
#define MAX_COMMON_SHIFT 0.6 /* cm: the mean change of all the regions' dz */
#define MIN_SHARE_PER_FOIL 0.01

typedef struct {
    const event_passes *passes;
    alignment *result; /* its `after` holds the sums of the latest pass */
    leniency stage;
    bool has_start; /* set, with the result's `start`, before any track is fitted */
    int32_t first_run;
    alignment_setup setup;
    double prior_widths[REGION_PARAMETERS];
    alignment_sums *parcels; /* by slot */
} iteration;

static bool same_alignment(const chamber_layout *a, const chamber_layout *b)
{
    bool same = true;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        double ours[SECTOR_PARAMETERS], theirs[SECTOR_PARAMETERS];
        parameters_from_layout(a, sector, ours);
        parameters_from_layout(b, sector, theirs);
        for (int i = 0; i < SECTOR_PARAMETERS; i++)
            same &= ours[i] == theirs[i];
    }
    return same && a->stagger == b->stagger && a->feedthrough_effect == b->feedthrough_effect;
}

static bool move_chambers(void *state, int32_t run, detector *dc, dc_error *error)
{
    iteration *work = state;
    alignment *result = work->result;
    if (!work->has_start) {
        work->has_start = true;
        work->first_run = run;
        result->start = dc->layout;
        work->setup.centres = region_centres_of(&dc->layout);
        for (int sector = 0; sector < N_SECTORS; sector++)
            parameters_from_layout(&dc->layout, sector, result->sectors[sector].values);
    } else if (!same_alignment(&dc->layout, &result->start)) {
        return error_set(error, "runs %d and %d start from different alignments or conventions: align them one by one",
                         work->first_run, run);
    }
    chamber_layout layout = dc->layout;
    for (int sector = 0; sector < N_SECTORS; sector++)
        parameters_to_layout(result->sectors[sector].values, sector, &layout);
    detector_place_wires(dc, &layout);
    widen_resolution(dc, work->stage.blur);
    return true;
}

static bool sum_batch(void *state, const pipeline_batch *batch, dc_error *error)
{
    (void)error;
    iteration *work = state;
    alignment_sums_add_batch(&work->parcels[batch->slot], batch, &work->setup);
    return true;
}

/* Adding in the input's order makes the result the same for any number of threads. */
static bool add_parcel(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    (void)error;
    iteration *work = state;
    alignment_sums_add(&work->result->after, &work->parcels[parcel->slot]);
    work->parcels[parcel->slot] = (alignment_sums){0};
    return true;
}

static bool run_pass(iteration *work, leniency stage, dc_error *error)
{
    const target_foils *foils = &work->setup.foils;
    pass_request request = {
        work->passes->settings, {work, .take_batch = sum_batch, .commit = add_parcel}, move_chambers};
    request.settings.detail = true;
    request.settings.target = (target_extent){(float)foils->z[0], (float)foils->z[foils->count - 1]};
    request.settings.cuts.fit.straight_momentum = fminf(request.settings.cuts.fit.straight_momentum, stage.momentum);
    work->stage = stage;
    work->setup.focuses = stage.focuses;
    work->setup.slack = stage.slack;
    work->result->after = (alignment_sums){0};
    pipeline_totals totals;
    return work->passes->run(work->passes->state, &request, &totals, error);
}

static bool check_statistics(const alignment *result, dc_error *error)
{
    const sector_sums all = alignment_sums_total(&result->after);
    if (all.straight_tracks == 0 && all.bent_tracks > 0)
        return error_set(error,
                         "no straight tracks: the torus was on for all %.0f tracks. Their fitted momenta hide a "
                         "misalignment, so add a run with the magnets off",
                         all.bent_tracks);
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const sector_sums *sums = &result->after.sectors[sector];
        if (!aligns_sector(&result->plan, sector) || sums->straight_weight >= MIN_SECTOR_TRACKS)
            continue;
        const char *remedy = sums->straight_weight < MIN_FOIL_SHARE * sums->straight_tracks
                                 ? "check --target, the beam position and the T0s"
                             : all.straight_weight > N_SECTORS * MIN_SECTOR_TRACKS
                                 ? "give more events, or leave the sector out with --sectors"
                                 : "give more events with the magnets off";
        return error_set(
            error, "too few tracks: sector %d has %.0f straight tracks, %.0f of them from the target, and needs %d; %s",
            sector + 1, sums->straight_tracks, sums->straight_weight, MIN_SECTOR_TRACKS, remedy);
    }
    return true;
}

/* The mean position of the foils, weighted by their tracks. */
static vec3 target_centre(const target_foils *foils, const sector_sums *sums)
{
    double z = 0;
    for (int foil = 0; foil < foils->count; foil++)
        z += foils->z[foil] * sums->foil_weights[foil] / sums->straight_weight;
    return (vec3){0, 0, z};
}

/* The weak modes go where the parameters with the narrowest prior want them. So where the tracks show that a kind of
 * parameter changes by more than usual, its prior is widened to the root mean square of those changes. */
static void widen_prior(iteration *work)
{
    const alignment *result = work->result;
    double squares[REGION_PARAMETERS] = {0}, count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        double start[SECTOR_PARAMETERS];
        parameters_from_layout(&result->start, sector, start);
        for (int i = 0; i < SECTOR_PARAMETERS; i++)
            squares[i % REGION_PARAMETERS] += pow(result->sectors[sector].values[i] - start[i], 2);
        count += N_REGIONS * aligns_sector(&result->plan, sector);
    }
    for (int i = 0; i < REGION_PARAMETERS; i++)
        work->prior_widths[i] = fmax(parameter_prior_width(i), sqrt(squares[i] / count));
}

/* Raises *change to the step of this sector, in units of its errors. */
static bool update_sector(iteration *work, int sector, double *change, dc_error *error)
{
    alignment *result = work->result;
    const sector_sums *sums = &result->after.sectors[sector];
    double start[SECTOR_PARAMETERS], own_change;
    parameters_from_layout(&result->start, sector, start);
    const sector_setup setup = {
        .sector = sector,
        .prior_values = start,
        .prior_widths = work->prior_widths,
        .centres = work->setup.centres.of[sector],
        .target = target_centre(&work->setup.foils, sums),
    };
    if (!solve_sector(&result->sectors[sector], &sums->equations, &setup, &own_change))
        return error_set(error, "out of memory");
    *change = fmax(*change, own_change);

    for (int i = 0; i < SECTOR_PARAMETERS; i++) {
        const double moved = result->sectors[sector].values[i] - start[i];
        if (!(fabs(moved) < (i % REGION_PARAMETERS < ROTATION_X ? ABSURD_SHIFT : ABSURD_ROTATION)))
            return error_set(error,
                             "the fit changes %s of region %d in sector %d by %.2f, which is too much for a real "
                             "misalignment; check --target and the beam position",
                             parameter_name(i), i / REGION_PARAMETERS + 1, sector + 1, moved);
    }
    return true;
}

static bool iterate(iteration *work, dc_error *error)
{
    alignment *result = work->result;
    for (int pass = 0; pass < result->plan.max_passes && !result->converged; pass++) {
        if (!run_pass(work, stages[pass < LAST_STAGE ? pass : LAST_STAGE], error) || !check_statistics(result, error))
            return false;
        if (pass == 0)
            result->before = result->after;
        widen_prior(work);
        double change = 0;
        for (int sector = 0; sector < N_SECTORS; sector++)
            if (aligns_sector(&result->plan, sector) && !update_sector(work, sector, &change, error))
                return false;
        result->converged = pass >= LAST_STAGE && change < SETTLED_CHANGE;
        const sector_sums all = alignment_sums_total(&result->after);
        if (work->passes->progress)
            work->passes->progress(work->passes->state, pass + 1, all.straight_weight + all.bent_weight, change);
    }
    return true;
}

bool alignment_run(alignment *result, const event_passes *passes, const alignment_plan *plan, dc_error *error)
{
    *result = (alignment){.plan = *plan};
    iteration work = {
        .passes = passes,
        .result = result,
        .setup = {.foils = plan->foils, .momenta = plan->momenta, .beam_size = passes->settings.cuts.beam_size},
        .parcels = calloc((size_t)pipeline_slot_count(passes->threads), sizeof *work.parcels),
    };
    const bool ok = work.parcels ? iterate(&work, error) : error_set(error, "out of memory");
    free(work.parcels);
    return ok;
}

double alignment_focusing_shift(const alignment *result)
{
    const sector_sums all = alignment_sums_total(&result->after);
    return fabs(all.focusing) / (all.straight_weight * pow(result->plan.momenta.max, 2));
}

static double common_shift(const alignment *result)
{
    double sum = 0, count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int region = 0; aligns_sector(&result->plan, sector) && region < N_REGIONS; region++, count++)
            sum += result->sectors[sector].values[region * REGION_PARAMETERS + SHIFT_Z] -
                   result->start.placements[sector][region].shift.z;
    return sum / count;
}

bool alignment_doubts_target(const alignment *result, dc_error *doubt)
{
    const sector_sums all = alignment_sums_total(&result->after);
    const double pull = sqrt(all.vz_pull_squared / all.straight_weight);
    if (all.straight_weight < MIN_FOIL_SHARE * all.straight_tracks)
        return !error_set(doubt, "only %.0f %% of the straight tracks come from the foils that --target names",
                          100 * all.straight_weight / all.straight_tracks);
    for (int foil = 0; foil < result->plan.foils.count; foil++)
        if (all.foil_weights[foil] < MIN_SHARE_PER_FOIL * all.straight_weight)
            return !error_set(doubt, "hardly any track comes from the foil at z = %g cm", result->plan.foils.z[foil]);
    if (pull > MAX_VERTEX_PULL)
        return !error_set(doubt,
                          "the vertices spread %.1f times as much as their resolution: the target is not a thin foil, "
                          "or --target lacks one of its foils",
                          pull);
    if (fabs(common_shift(result)) > MAX_COMMON_SHIFT)
        return !error_set(doubt,
                          "the chambers moved along the beam by %+.1f cm on average; they do that if --target is off "
                          "by as much",
                          common_shift(result));
    return false;
}
