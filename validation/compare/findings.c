#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "validation/compare/comparison.h"

/* A deviation is named when chance cannot explain it, and it is large enough to matter. */
static const double SIGNIFICANT_SIGMAS = 5, NOTABLE_SHARE_OF_WIDTH = 0.25;
enum { FEWEST_TRACKS = 20 };

__attribute__((format(printf, 2, 3))) static void add(comparison *result, const char *format, ...)
{
    if (result->n_findings == MAX_FINDINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result->findings[result->n_findings++], sizeof *result->findings, format, arguments);
    va_end(arguments);
}

static void describe_counts(comparison *result)
{
    const proportion found = result->overall.efficiency, extra = result->extra;
    if (found.total == 0)
        add(result, "No reference track is findable, so there is no efficiency.");
    if (found.passed < found.total)
        add(result, "Missing: %zu of the %zu findable reference tracks (%.2f %%).", found.total - found.passed,
            found.total, 100 - found.value);
    if (extra.passed > 0)
        add(result, "Extra: %zu of the %zu tracks (%.2f %%), which the reference does not have.", extra.passed,
            extra.total, extra.value);
    if (result->n_not_finite > 0)
        add(result, "Tracks whose momentum is not a number, and which so match nothing: %zu.", result->n_not_finite);
}

static bool is_notable(spread residual)
{
    /* The floor is the rounding of a float, and of a CSV file's digits. */
    const double size = fabs(residual.median);
    return residual.count >= FEWEST_TRACKS && size > SIGNIFICANT_SIGMAS * residual.median_error &&
           size > NOTABLE_SHARE_OF_WIDTH * residual.width && size > 1e-3;
}

static void describe_bias(comparison *result, quantity which)
{
    const spread residual = result->overall.residuals[which];
    if (is_notable(residual))
        add(result, "Bias: the tracks' %s is %s than the reference's by %.3f +- %.3f %s.",
            which == QUANTITY_P ? "momentum" : quantity_name[which].name, residual.median > 0 ? "higher" : "lower",
            fabs(residual.median), residual.median_error, quantity_name[which].unit);
}

static void describe_events(comparison *result, const event_sample *only, const char *side, const track_set *other)
{
    if (only->count == 0)
        return;
    char name[32];
    const char *consequence = result->is_of_common_events ? "They are left out."
                              : other->lists_all_events
                                  ? "Their tracks count as unmatched; --common-events leaves them out."
                                  : "The other file is CSV, which has no row for an event without tracks.";
    add(result, "Events only in the %s: %zu, from %s on. %s", side, only->count,
        event_name(result, only->first[0], name), consequence);
}

static void describe_file(comparison *result, const track_set *set, const char *side)
{
    if (set->n_repeated_events > 0)
        add(result, "Events in the %s that repeat an earlier one's number: %zu. Their tracks are pooled with its own.",
            side, set->n_repeated_events);
    if (set->n_losses > 0)
        add(result, "Damaged stretches in the %s that were skipped: %zu. 'dcreco info' names them.", side,
            set->n_losses);
    if (set->is_partial)
        add(result, "The %s is the partial output of an interrupted run.", side);
}

void comparison_describe(comparison *result)
{
    describe_counts(result);
    for (quantity which = 0; which < N_QUANTITIES; which++)
        describe_bias(result, which);
    describe_events(result, &result->events.only_tracks, "track file", result->reference);
    describe_events(result, &result->events.only_reference, "reference", result->tracks);
    describe_file(result, result->tracks, "track file");
    describe_file(result, result->reference, "reference");
    if (result->n_findings == 0)
        add(result, "Every track has its partner, and no bias stands out.");
}
