#include "validation/compare/report/report.h"

static void print_number(FILE *stream, int width, int decimals, double value)
{
    char text[32];
    fprintf(stream, " %*s", width, fixed_point(value, decimals, text));
}

static void print_side(FILE *stream, const char *title, const track_set *set)
{
    fprintf(stream, "%-11s %s (%s): %zu tracks in %zu event%s\n", title, set->path, set->content, set->n_tracks,
            set->n_events, plural(set->n_events));
}

static void print_proportion(FILE *stream, const char *title, proportion share, const char *counted)
{
    char value[32], low[32], high[32];
    fprintf(stream, "%-11s %s %% (68 %% interval %s to %s): %zu of %zu %s\n", title, fixed_point(share.value, 2, value),
            fixed_point(share.low, 2, low), fixed_point(share.high, 2, high), share.passed, share.total, counted);
}

static void print_totals(FILE *stream, const comparison *result)
{
    const proportion found = result->overall.efficiency;
    print_side(stream, "Tracks", result->tracks);
    print_side(stream, "Reference", result->reference);
    fprintf(stream, "%-11s %s\n", "Findable", result->acceptance);
    fprintf(stream, "\n%-11s %zu matched, %zu missing, %zu extra\n", "Matching", result->n_matched,
            found.total - found.passed, result->extra.passed);
    print_proportion(stream, "Efficiency", found, "findable");
    print_proportion(stream, "Extra", result->extra, "tracks");
    const double time = track_set_us_per_event(result->tracks);
    if (time > 0)
        fprintf(stream, "%-11s %.1f \u00b5s of CPU time per event, or %.0f events per second on one core\n", "Speed",
                time, 1e6 / time);
    for (int i = 0; i < result->windows.n_components; i++) {
        const gaussian window = result->windows.components[i];
        fprintf(stream, "%-11s vz = %.2f cm, sigma %.2f cm, %.1f %% of the tracks\n", i ? "" : "Windows", window.mean,
                window.sigma, 100 * window.weight);
    }
}

static void print_residuals(FILE *stream, const comparison *result)
{
    fprintf(stream, "\n%-13s %10s %8s %8s %10s %7s %9s %10s\n", "", "resolution", "bias", "+-", "core sigma", "tails %",
            "pull mean", "pull width");
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        const spread residual = result->overall.residuals[which], pull = result->overall.pulls[which];
        fprintf(stream, "%-6s %-6s", quantity_name[which].label, quantity_name[which].unit);
        print_number(stream, 10, 3, residual.width);
        print_number(stream, 8, 3, residual.median);
        print_number(stream, 8, 3, residual.median_error);
        print_number(stream, 10, 3, result->cores[which].sigma);
        print_number(stream, 7, 1, 100 * (1 - result->cores[which].weight));
        print_number(stream, 9, 2, pull.median);
        print_number(stream, 10, 2, pull.width);
        fputc('\n', stream);
    }
}

static void print_bins(FILE *stream, const comparison *result, axis_id axis)
{
    fprintf(stream, "\n%-11s %8s %12s %9s %7s %10s %8s %6s %6s\n", axis_layouts[axis].label, "findable", "efficiency %",
            "dp bias %", "dp/p %", "theta mrad", "phi mrad", "vz mm", "p pull");
    for (int bin = 0; bin < axis_layouts[axis].n_bins; bin++) {
        const performance *figures = &result->bins[axis][bin];
        if (figures->efficiency.total == 0)
            continue;
        char name[32];
        fprintf(stream, "%-11s %8zu", bin_name(axis, bin, name), figures->efficiency.total);
        print_number(stream, 12, 1, figures->efficiency.value);
        print_number(stream, 9, 3, figures->residuals[QUANTITY_P].median);
        print_number(stream, 7, 3, figures->residuals[QUANTITY_P].width);
        print_number(stream, 10, 2, figures->residuals[QUANTITY_THETA].width);
        print_number(stream, 8, 2, figures->residuals[QUANTITY_PHI].width);
        print_number(stream, 6, 2, figures->residuals[QUANTITY_VZ].width);
        print_number(stream, 6, 2, figures->pulls[QUANTITY_P].width);
        fputc('\n', stream);
    }
}

static void print_worst_events(FILE *stream, const comparison *result)
{
    if (result->worst.count > 0)
        fprintf(stream, "\n%-16s %7s %5s %s\n", "worst events", "missing", "extra", "worst pair / window");
    for (int i = 0; i < result->worst.count; i++) {
        const event_verdict *event = &result->worst.events[i];
        char name[EVENT_NAME_SIZE];
        fprintf(stream, "%-16s %7d %5d %19.2f\n", event_name(result, event->key, name), event->missing, event->extra,
                event->distance);
    }
}

void report_table(FILE *stream, const comparison *result, bool with_bins)
{
    print_totals(stream, result);
    print_residuals(stream, result);
    if (with_bins) {
        for (axis_id axis = 0; axis < N_AXES; axis++)
            print_bins(stream, result, axis);
        print_worst_events(stream, result);
    }
    fputc('\n', stream);
    for (int i = 0; i < result->n_findings; i++)
        fprintf(stream, "%s\n", result->findings[i]);
    tolerances_print(stream, &result->tolerances);
}

void report_exact_text(FILE *stream, const exact_verdict *verdict)
{
    fprintf(stream, "%s: %s\n", verdict->differs ? "Different" : "Identical", verdict->sentence);
    if (verdict->n_skipped == 0)
        return;
    fprintf(stream,
            "Not compared, because the %s file is from release %s, which did not write them:", verdict->older_side,
            verdict->older_version);
    for (int i = 0; i < verdict->n_skipped; i++)
        fprintf(stream, " %s", verdict->skipped[i]);
    fputc('\n', stream);
}
