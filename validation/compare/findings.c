/* The findings of a comparison: what stands out, said in sentences. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "validation/compare/comparison.h"

/* A deviation is reported if chance cannot explain it and if it is large enough to matter. */
static const double SIGNIFICANT_SIGMAS = 5, NOTABLE_SHARE_OF_WIDTH = 0.25;
enum { FEWEST_TRACKS = 20 };

/* Errors that are wrong by more than this factor would mislead a kinematic fit or a cut on chi2. */
static const double NOTABLE_PULL_FACTOR = 1.2;

/* In the units of the report. Anything smaller is the rounding of a float, or of the digits in a CSV file. */
static const double ROUNDING = 1e-3;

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
        add(result, "Tracks whose momentum is not a number, and which therefore match nothing: %zu.",
            result->n_not_finite);
}

static bool is_notable(spread residual)
{
    const double size = fabs(residual.median);
    return residual.count >= FEWEST_TRACKS && size > SIGNIFICANT_SIGMAS * residual.median_error &&
           size > NOTABLE_SHARE_OF_WIDTH * residual.width && size > ROUNDING;
}

static void describe_bias(comparison *result, quantity which)
{
    const spread residual = result->overall.residuals[which];
    if (is_notable(residual))
        add(result, "Bias: the tracks' %s is %s than the reference's by %.3f +- %.3f %s.",
            which == QUANTITY_P ? "momentum" : quantity_name[which].name, residual.median > 0 ? "higher" : "lower",
            fabs(residual.median), residual.median_error, quantity_name[which].unit);
}

static void describe_pull(comparison *result, quantity which)
{
    const spread pull = result->overall.pulls[which];
    if (pull.count < FEWEST_TRACKS || !(result->overall.residuals[which].width > ROUNDING))
        return;
    /* Two fits of the same hits may agree far better than their errors say. If they are independent and equally good,
     * their difference is wider than either error by the square root of 2. */
    const double narrowest = result->reference_is_fitted ? 0 : 1, widest = result->reference_is_fitted ? M_SQRT2 : 1;
    const double chance = SIGNIFICANT_SIGMAS * pull.width_error;
    const bool too_wide = pull.width > fmax(widest * NOTABLE_PULL_FACTOR, widest + chance);
    const bool too_narrow = pull.width < fmin(narrowest / NOTABLE_PULL_FACTOR, narrowest - chance);
    if (too_wide || too_narrow)
        add(result,
            "Pulls: the pull of the %s has a width of %.2f +- %.2f instead of 1, so the tracks' errors are too %s%s.",
            which == QUANTITY_P ? "momentum" : quantity_name[which].name, pull.width, pull.width_error,
            too_wide ? "small" : "large",
            result->reference_is_fitted ? ", unless the reference is much less precise" : "");
}

static void describe_events(comparison *result, const event_sample *only, const char *side, const track_set *other)
{
    if (only->count == 0)
        return;
    char name[EVENT_NAME_SIZE];
    const char *consequence = result->is_of_common_events ? "They are left out."
                              : other->lists_all_events
                                  ? "Their tracks count as unmatched; --common-events leaves them out."
                                  : "The other file is CSV, which has no row for an event without tracks.";
    add(result, "Events only in the %s: %zu, the first being %s. %s", side, only->count,
        event_name(result, only->first[0], name), consequence);
}

static void describe_file(comparison *result, const track_set *set, const char *side)
{
    if (set->n_repeated_events > 0)
        add(result,
            "Events in the %s that repeat an earlier one's number: %zu. If both files have a number equally often, its "
            "events are paired in the order of the files.",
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
    for (quantity which = 0; which < N_QUANTITIES; which++)
        describe_pull(result, which);
    describe_events(result, &result->events.only_tracks, "track file", result->reference);
    describe_events(result, &result->events.only_reference, "reference", result->tracks);
    describe_file(result, result->tracks, "track file");
    describe_file(result, result->reference, "reference");
    if (result->n_pooled_numbers > 0)
        add(result,
            "Event numbers that one file has more often than the other: %zu. The events of each such number were "
            "treated as one, so their tracks may be matched across events.",
            result->n_pooled_numbers);
    if (result->n_findings == 0)
        add(result, "Every track has its partner, and no bias stands out.");
}
