#include "validation/compare/procedure.h"

#include <stdio.h>
#include <string.h>

#include "data/hdf5/reader.h"
#include "geometry/frames.h"
#include "validation/compare/repeats.h"

/* The window is wide enough for the tails of the residuals, and yet two particles rarely share it. */
compare_plan compare_default_plan(void)
{
    const track_set nothing = {0};
    return (compare_plan){.tolerances.known = comparison_figures(&(comparison){.tracks = &nothing}),
                          .window = {.p_percent = 10, .theta_degrees = 1, .phi_degrees = 5}};
}

void compared_files_free(compared_files *files)
{
    track_set_free(&files->tracks);
    track_set_free(&files->reference);
}

static bool read_sides(const compare_plan *plan, bool prefers_truth, compared_files *files, dc_error *error)
{
    if (!read_track_set(&files->tracks, plan->tracks_path, plan->track_source, false, error) ||
        !read_track_set(&files->reference, plan->reference_path, plan->reference_source, prefers_truth, error))
        return false;
    if (plan->ignore_runs || !files->tracks.has_runs || !files->reference.has_runs) {
        track_set_forget_runs(&files->tracks);
        track_set_forget_runs(&files->reference);
    }
    return true;
}

static bool is_within(value_range limits, double value)
{
    return !limits.is_given || (value >= limits.from && value < limits.to);
}

static void describe_range(comparison *result, value_range limits, const char *name, const char *unit)
{
    const size_t used = strlen(result->acceptance);
    if (limits.is_given)
        snprintf(result->acceptance + used, sizeof result->acceptance - used, "; %s from %g to %g %s", name,
                 limits.from, limits.to, unit);
}

static void apply_ranges(const compare_plan *plan, compared_files *files, comparison *result)
{
    snprintf(result->acceptance, sizeof result->acceptance, "%s",
             files->reference.acceptance ? files->reference.acceptance : "all reference tracks");
    describe_range(result, plan->p_range, "p", "GeV");
    describe_range(result, plan->theta_range, "theta", "deg");
    for (size_t i = 0; i < files->reference.n_tracks; i++) {
        compared_track *track = &files->reference.tracks[i];
        const quantities own = track_quantities(track);
        track->findable &= is_within(plan->p_range, own.of[QUANTITY_P]) &&
                           is_within(plan->theta_range, own.of[QUANTITY_THETA] / DEGREE);
    }
}

static bool find_common_events(const compare_plan *plan, compared_files *files, comparison *result, dc_error *error)
{
    track_set *tracks = &files->tracks, *reference = &files->reference;
    result->n_pooled_numbers = pair_repeated_events(tracks, reference);
    result->events = overlap_of(tracks, reference);
    if (result->events.n_common == 0 && tracks->n_events > 0 && reference->n_events > 0) {
        char own[EVENT_NAME_SIZE], other[EVENT_NAME_SIZE];
        return error_set(error, "%s and %s have no event in common: they start at %s and at %s%s", tracks->path,
                         reference->path, event_name(result, tracks->events[0].key, own),
                         event_name(result, reference->events[0].key, other),
                         tracks->has_runs ? " (run:event); --ignore-runs pairs events by their own number alone" : "");
    }
    if (plan->common_events) {
        track_set_keep_common(tracks, reference);
        track_set_keep_common(reference, tracks);
    }
    return true;
}

bool compare_by_matching(const compare_plan *plan, compared_files *files, comparison *result, dc_error *error)
{
    *result = (comparison){0};
    result->tracks = &files->tracks;
    result->reference = &files->reference;
    result->window = plan->window;
    result->is_of_common_events = plan->common_events;
    result->tolerances = plan->tolerances;
    if (!read_sides(plan, true, files, error) || !find_common_events(plan, files, result, error))
        return false;
    apply_ranges(plan, files, result);
    if (!match_tracks(&files->tracks, &files->reference, plan->window, &result->worst, error) ||
        !comparison_measure(result, error))
        return false;
    comparison_describe(result);
    const figure_list figures = comparison_figures(result);
    result->all_tolerances_hold = tolerances_check(&result->tolerances, &figures);
    return true;
}

bool compare_exactly(const compare_plan *plan, compared_files *files, exact_verdict *verdict, dc_error *error)
{
    if (h5_is_hdf5(plan->tracks_path) && h5_is_hdf5(plan->reference_path) && plan->track_source == SOURCE_AUTO &&
        plan->reference_source == SOURCE_AUTO)
        return compare_tables_exactly(plan->tracks_path, plan->reference_path, verdict, error);
    /* This check is for two outputs, so it never prefers the truth. */
    if (!read_sides(plan, false, files, error))
        return false;
    compare_tracks_exactly(&files->tracks, &files->reference, verdict);
    return true;
}
