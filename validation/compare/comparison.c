#include "validation/compare/comparison.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/frames.h"

const quantity_names quantity_name[N_QUANTITIES] = {
    [QUANTITY_P] = {.name = "p",
                    .label = "dp/p",
                    .symbol = "\u0394p/p",
                    .variable = "p",
                    .unit = "%",
                    .scale = 100,
                    .resolution_key = "dp_pct",
                    .bias_key = "dp_bias_pct",
                    .pull_key = "p_pull"},
    [QUANTITY_THETA] = {.name = "theta",
                        .label = "theta",
                        .symbol = "\u0394\u03b8",
                        .variable = "\u03b8",
                        .unit = "mrad",
                        .scale = 1000,
                        .resolution_key = "theta_mrad",
                        .bias_key = "theta_bias_mrad",
                        .pull_key = "theta_pull"},
    [QUANTITY_PHI] = {.name = "phi",
                      .label = "phi",
                      .symbol = "\u0394\u03c6",
                      .variable = "\u03c6",
                      .unit = "mrad",
                      .scale = 1000,
                      .resolution_key = "phi_mrad",
                      .bias_key = "phi_bias_mrad",
                      .pull_key = "phi_pull"},
    [QUANTITY_VZ] = {.name = "vz",
                     .label = "vz",
                     .symbol = "\u0394vz",
                     .variable = "vz",
                     .unit = "mm",
                     .scale = 10,
                     .resolution_key = "vz_mm",
                     .bias_key = "vz_bias_mm",
                     .pull_key = "vz_pull"},
};

const axis_layout axis_layouts[N_AXES] = {
    {"p", "p (GeV)", "p (GeV)", false, 12, {0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7.5, 9, 11, INFINITY}},
    {"theta", "theta (deg)", "\u03b8 (deg)", false, 10, {0, 5, 10, 15, 20, 25, 30, 35, 40, 45, INFINITY}},
    {"sector", "sector", "sector", true, 6, {0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5}},
    {"charge", "charge", "charge", true, 3, {-1.5, -0.5, 0.5, 1.5}},
};

/* In cm. A thin foil appears as wide as the vertex resolution, about 0.4 cm, and no target is a metre from the centre.
 */
static const double WIDEST_WINDOW = 1, FARTHEST_VERTEX = 100;

/* The half-widths of the histograms, in units of the distribution's width: far enough to show the tails. */
static const double RESIDUAL_REACH = 8, PULL_REACH = 5, VERTEX_REACH = 4;

enum { NO_BIN = MAX_BINS };

/* A residual or a pull, with the bins of its reference track. */
typedef struct {
    float value;
    uint8_t bins[N_AXES];
} binned_value;

typedef struct {
    binned_value *entries, *spare;
    double *values;
    size_t count;
} workspace;

const char *bin_name(axis_id axis, int bin, char text[32])
{
    const double from = axis_layouts[axis].edges[bin], to = axis_layouts[axis].edges[bin + 1];
    if (axis_layouts[axis].is_discrete)
        snprintf(text, 32, axis == AXIS_CHARGE ? "%+g" : "%g", (from + to) / 2);
    else if (isinf(to))
        snprintf(text, 32, "above %g", from);
    else
        snprintf(text, 32, "%g to %g", from, to);
    return text;
}

const char *event_name(const comparison *result, event_key key, char text[EVENT_NAME_SIZE])
{
    const int length = result->tracks->has_runs ? snprintf(text, EVENT_NAME_SIZE, "%d:%d", key.run, key.event)
                                                : snprintf(text, EVENT_NAME_SIZE, "%d", key.event);
    if (key.occurrence > 0)
        snprintf(text + length, (size_t)(EVENT_NAME_SIZE - length), "#%d", key.occurrence + 1);
    return text;
}

static binned_value bins_of(const compared_track *track, quantities own)
{
    const bool has_sector = track->sector >= 1 && track->sector <= N_SECTORS;
    const double facing = fmod(round(own.of[QUANTITY_PHI] / (60 * DEGREE)) + N_SECTORS, N_SECTORS) + 1;
    const double values[N_AXES] = {own.of[QUANTITY_P], own.of[QUANTITY_THETA] / DEGREE,
                                   has_sector ? track->sector : facing, track->q};
    binned_value place = {0};
    for (axis_id axis = 0; axis < N_AXES; axis++) {
        place.bins[axis] = NO_BIN;
        for (int bin = 0; bin < axis_layouts[axis].n_bins && values[axis] >= axis_layouts[axis].edges[bin]; bin++)
            place.bins[axis] = (uint8_t)bin;
    }
    return place;
}

/* A findable reference track that has a partner. */
typedef struct {
    binned_value place;
    quantities residuals, pulls;
} found_track;

static found_track measure_pair(const compared_track *track, quantities reference, binned_value place)
{
    found_track found = {.place = place, .residuals = residuals_between(track_quantities(track), reference)};
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        const double difference = found.residuals.of[which] * (which == QUANTITY_P ? reference.of[QUANTITY_P] : 1);
        found.pulls.of[which] = difference / track->errors[which];
        found.residuals.of[which] *= quantity_name[which].scale;
    }
    return found;
}

/* Lists the found tracks, and sets the efficiencies. */
static void measure_efficiency(comparison *result, found_track *found)
{
    size_t n_found = 0, n_findable = 0, passed[N_AXES][NO_BIN + 1] = {0}, total[N_AXES][NO_BIN + 1] = {0};
    for (size_t i = 0; i < result->reference->n_tracks; i++) {
        const compared_track *wanted = &result->reference->tracks[i];
        const bool is_found = wanted->partner != NO_PARTNER;
        result->n_matched += is_found;
        result->reference_is_fitted |= isfinite(wanted->chi2);
        if (!wanted->findable)
            continue;
        const quantities own = track_quantities(wanted);
        const binned_value place = bins_of(wanted, own);
        n_findable++;
        for (axis_id axis = 0; axis < N_AXES; axis++) {
            total[axis][place.bins[axis]]++;
            passed[axis][place.bins[axis]] += is_found;
        }
        if (is_found)
            found[n_found++] = measure_pair(&result->tracks->tracks[wanted->partner], own, place);
    }
    result->overall.efficiency = proportion_of(n_found, n_findable);
    result->extra = proportion_of(result->tracks->n_tracks - result->n_matched, result->tracks->n_tracks);
    for (axis_id axis = 0; axis < N_AXES; axis++)
        for (int bin = 0; bin < axis_layouts[axis].n_bins; bin++)
            result->bins[axis][bin].efficiency = proportion_of(passed[axis][bin], total[axis][bin]);
}

/* A float's bits, changed so that they are in the order of the values. */
static uint32_t sort_key(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 31 ? ~bits : bits | 1U << 31;
}

/* A radix sort: on a million tracks, qsort() takes a third of the whole comparison. */
static void sort_entries(workspace *work)
{
    for (int shift = 0; shift < 32; shift += 8) {
        size_t starts[256 + 1] = {0};
        for (size_t i = 0; i < work->count; i++)
            starts[(sort_key(work->entries[i].value) >> shift & 255) + 1]++;
        for (int digit = 1; digit < 256; digit++)
            starts[digit] += starts[digit - 1];
        binned_value *sorted = work->spare;
        for (size_t i = 0; i < work->count; i++)
            sorted[starts[sort_key(work->entries[i].value) >> shift & 255]++] = work->entries[i];
        work->spare = work->entries;
        work->entries = sorted;
    }
}

static void copy_values(workspace *work)
{
    for (size_t i = 0; i < work->count; i++)
        work->values[i] = work->entries[i].value;
}

/* Deals the sorted entries out to the bins of an axis, in which they are then sorted too. */
static void spread_by_bin(const workspace *work, axis_id axis, spread spreads[MAX_BINS])
{
    size_t counts[NO_BIN + 1] = {0}, ends[NO_BIN + 1] = {0};
    for (size_t i = 0; i < work->count; i++)
        counts[work->entries[i].bins[axis]]++;
    for (int bin = 1; bin <= NO_BIN; bin++)
        ends[bin] = ends[bin - 1] + counts[bin - 1];
    for (size_t i = 0; i < work->count; i++)
        work->values[ends[work->entries[i].bins[axis]]++] = work->entries[i].value;
    for (int bin = 0; bin < MAX_BINS; bin++)
        spreads[bin] = spread_of(work->values + ends[bin] - counts[bin], counts[bin]);
}

/* Sets the spreads of one residual or pull, and leaves its values, sorted, in the workspace. */
static void measure_spreads(comparison *result, const found_track *found, quantity which, bool of_pulls,
                            workspace *work)
{
    work->count = 0;
    for (size_t i = 0; i < result->overall.efficiency.passed; i++) {
        binned_value next = found[i].place;
        next.value = (float)(of_pulls ? found[i].pulls : found[i].residuals).of[which];
        if (isfinite(next.value))
            work->entries[work->count++] = next;
    }
    sort_entries(work);
    for (axis_id axis = 0; axis < N_AXES; axis++) {
        spread spreads[MAX_BINS];
        spread_by_bin(work, axis, spreads);
        for (int bin = 0; bin < MAX_BINS; bin++)
            (of_pulls ? result->bins[axis][bin].pulls : result->bins[axis][bin].residuals)[which] = spreads[bin];
    }
    copy_values(work);
    (of_pulls ? result->overall.pulls : result->overall.residuals)[which] = spread_of(work->values, work->count);
}

static histogram histogram_of(const workspace *work, double middle, double reach)
{
    histogram counts = {.from = middle - reach, .to = middle + reach};
    for (size_t i = 0; i < work->count; i++)
        histogram_fill(&counts, work->values[i]);
    return counts;
}

/* The histogram reaches so many robust widths to either side of the median. */
static distribution distribution_of(const workspace *work, double reach_in_widths)
{
    const spread all = spread_of(work->values, work->count);
    return (distribution){histogram_of(work, all.median, all.width > 0 ? reach_in_widths * all.width : 1),
                          mixture_fit(work->values, work->count)};
}

static void measure_quantity(comparison *result, const found_track *found, quantity which, workspace *work)
{
    measure_spreads(result, found, which, false, work);
    const spread overall = result->overall.residuals[which];
    result->residuals[which] = distribution_of(work, RESIDUAL_REACH);
    result->cores[which] = mixture_core(&result->residuals[which].fit, overall.median, overall.width);
    measure_spreads(result, found, which, true, work);
    result->pulls[which] = histogram_of(work, 0, PULL_REACH);
}

static size_t count_not_finite(const track_set *set)
{
    size_t count = 0;
    for (size_t i = 0; i < set->n_tracks; i++)
        count += !isfinite(set->tracks[i].px + set->tracks[i].py + set->tracks[i].pz);
    return count;
}

/* The distributions that need no reference. */
static void measure_tracks(comparison *result, workspace *work)
{
    result->chi2_probability = (histogram){.from = 0, .to = 1};
    work->count = 0;
    for (size_t i = 0; i < result->tracks->n_tracks; i++) {
        const compared_track *track = &result->tracks->tracks[i];
        if (track->ndf > 0 && isfinite(track->chi2))
            histogram_fill(&result->chi2_probability, gsl_cdf_chisq_Q(track->chi2, track->ndf));
        if (fabsf(track->vz) < FARTHEST_VERTEX)
            work->entries[work->count++].value = track->vz;
    }
    sort_entries(work);
    copy_values(work);
    result->vz = distribution_of(work, VERTEX_REACH);
    result->windows = mixture_peaks(&result->vz.fit, work->count, WIDEST_WINDOW);
}

bool comparison_measure(comparison *result, dc_error *error)
{
    const size_t room = result->tracks->n_tracks + 1;
    found_track *found = calloc(room, sizeof *found);
    workspace work = {calloc(room, sizeof(binned_value)), calloc(room, sizeof(binned_value)),
                      calloc(room, sizeof *work.values), 0};
    const bool ok = found && work.entries && work.spare && work.values;
    if (ok) {
        result->n_not_finite = count_not_finite(result->tracks) + count_not_finite(result->reference);
        measure_efficiency(result, found);
        for (quantity which = 0; which < N_QUANTITIES; which++)
            measure_quantity(result, found, which, &work);
        measure_tracks(result, &work);
    }
    free(found);
    free(work.entries);
    free(work.spare);
    free(work.values);
    return ok || error_set(error, "out of memory");
}

figure_list comparison_figures(const comparison *result)
{
    const proportion found = result->overall.efficiency;
    figure_list list = {0};
    figure_add(&list, "tracks", (double)result->extra.total);
    figure_add(&list, "findable", (double)found.total);
    figure_add(&list, "matched", (double)result->n_matched);
    figure_add(&list, "missing", (double)(found.total - found.passed));
    figure_add(&list, "extra", (double)result->extra.passed);
    figure_add(&list, "efficiency_pct", found.value);
    figure_add(&list, "fakes_pct", result->extra.total ? result->extra.value : 0);
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        figure_add(&list, quantity_name[which].resolution_key, result->overall.residuals[which].width);
        figure_add(&list, quantity_name[which].bias_key, result->overall.residuals[which].median);
        figure_add(&list, quantity_name[which].pull_key, result->overall.pulls[which].width);
    }
    figure_add(&list, "one_sided_events",
               (double)(result->events.only_tracks.count + result->events.only_reference.count));
    figure_add(&list, "us_per_event", track_set_us_per_event(result->tracks));
    return list;
}
