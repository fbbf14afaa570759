#include <limits.h>

#include "validation/compare/report/charts.h"
#include "validation/compare/report/report.h"
#include "validation/plot/page.h"
#include "validation/plot/svg.h"

static void write_side(FILE *stream, const char *title, const track_set *set)
{
    fprintf(stream, "<dt>%s</dt><dd><code>", title);
    xml_text(stream, set->path);
    fputs("</code> (", stream);
    xml_text(stream, set->content);
    fprintf(stream, "): %zu tracks in %zu event%s</dd>\n", set->n_tracks, set->n_events, plural(set->n_events));
}

static void write_heading(FILE *stream, const comparison *result)
{
    char title[2 * PATH_MAX];
    snprintf(title, sizeof title, "%s against %s", result->tracks->path, result->reference->path);
    page_begin(stream, title, "Track comparison");
    fputs("<dl>\n", stream);
    write_side(stream, "Tracks", result->tracks);
    write_side(stream, "Reference", result->reference);
    fputs("<dt>Findable</dt><dd>", stream);
    xml_text(stream, result->acceptance);
    fprintf(stream,
            "</dd>\n<dt>Matching</dt><dd>one to one, of the same charge, within %g %% in p, %g\u00b0 in \u03b8 and "
            "%g\u00b0 in \u03c6</dd>\n</dl>\n",
            result->window.p_percent, result->window.theta_degrees, result->window.phi_degrees);
}

enum { CARD_TEXT_SIZE = 96 };

static void write_proportion_card(FILE *stream, const char *title, proportion share)
{
    char value[CARD_TEXT_SIZE], note[CARD_TEXT_SIZE], number[32], low[32], high[32];
    snprintf(value, sizeof value, "%s %%", fixed_point(share.value, 2, number));
    snprintf(note, sizeof note, "68 %%: %s to %s", fixed_point(share.low, 2, low), fixed_point(share.high, 2, high));
    page_card(stream, title, value, note);
}

static void write_resolution_card(FILE *stream, const quantity_names *names, spread residual)
{
    char title[CARD_TEXT_SIZE], value[CARD_TEXT_SIZE], note[CARD_TEXT_SIZE], width[32], bias[32], error[32];
    snprintf(title, sizeof title, "%s resolution", names->symbol);
    snprintf(value, sizeof value, "%s %s", fixed_point(residual.width, 2, width), names->unit);
    snprintf(note, sizeof note, "bias %s \u00b1 %s", fixed_point(residual.median, 3, bias),
             fixed_point(residual.median_error, 3, error));
    page_card(stream, title, value, note);
}

static void write_cards(FILE *stream, const comparison *result)
{
    page_begin_cards(stream);
    write_proportion_card(stream, "Efficiency", result->overall.efficiency);
    write_proportion_card(stream, "Extra tracks", result->extra);
    for (quantity which = 0; which < N_QUANTITIES; which++)
        write_resolution_card(stream, &quantity_name[which], result->overall.residuals[which]);
    const double time = track_set_us_per_event(result->tracks);
    if (time > 0) {
        char value[CARD_TEXT_SIZE], note[CARD_TEXT_SIZE];
        snprintf(value, sizeof value, "%.0f \u00b5s", time);
        snprintf(note, sizeof note, "%.0f events/s", 1e6 / time);
        page_card(stream, "CPU time per event", value, note);
    }
    page_end_cards(stream);
}

static void write_findings(FILE *stream, const comparison *result)
{
    fputs("<ul>\n", stream);
    tolerances_write_items(stream, &result->tolerances);
    for (int i = 0; i < result->n_findings; i++)
        page_list_item(stream, NULL, result->findings[i]);
    fputs("</ul>\n", stream);
}

static void write_curves(FILE *stream, const comparison *result, curve_kind kind, quantity which)
{
    for (axis_id axis = 0; axis < N_AXES; axis++)
        chart_curve(stream, result, kind, which, axis);
}

static void write_pulls(FILE *stream, const comparison *result)
{
    size_t entries = 0;
    for (quantity which = 0; which < N_QUANTITIES; which++)
        entries += result->pulls[which].entries;
    if (entries == 0)
        return;
    page_begin_plots(
        stream, "Pulls",
        "A pull is the residual divided by the error that the fit gave the track. Against the truth, correct errors "
        "give the unit Gaussian that is drawn. Against another fit of the same hits, the pulls need not follow it.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        chart_pull(stream, result, which);
    write_curves(stream, result, CURVE_PULL_WIDTH, QUANTITY_P);
    page_end_plots(stream);
}

static void write_plots(FILE *stream, const comparison *result)
{
    page_begin_plots(
        stream, "Residuals",
        "Reconstructed minus reference. The solid curve is a fitted mixture of Gaussians, and the dashed curves are "
        "the components of its <span class='core'>core</span> and of its <span class='tail'>tails</span>.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        chart_residual(stream, result, which);
    page_end_plots(stream);

    page_begin_plots(stream, "Efficiency",
                     "The share of the findable reference tracks that were matched, with 68 % intervals. In all these "
                     "plots, the dashed line is the value for the whole sample.");
    write_curves(stream, result, CURVE_EFFICIENCY, QUANTITY_P);
    page_end_plots(stream);

    page_begin_plots(stream, "Resolution", "Half the distance from the 16th to the 84th percentile of the residuals.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        write_curves(stream, result, CURVE_RESOLUTION, which);
    page_end_plots(stream);

    page_begin_plots(stream, "Bias", "The median of the residuals.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        write_curves(stream, result, CURVE_BIAS, which);
    page_end_plots(stream);

    write_pulls(stream, result);

    page_begin_plots(stream, "Without the reference",
                     "These plots have all the tracks, matched or not. The \u03c7\u00b2 probability is flat if the hit "
                     "errors are right. Narrow peaks in vz are the windows of the target.");
    chart_chi2_probability(stream, result);
    chart_vertex(stream, result);
    chart_engine_times(stream, result->tracks);
    page_end_plots(stream);
}

static void write_worst_events(FILE *stream, const comparison *result)
{
    if (result->worst.count == 0)
        return;
    fprintf(
        stream,
        "<h2>Worst events</h2>\n<p><code>dcreco show INPUT --event N -o event.svg</code> draws one of them. The last "
        "column is the distance of the event's worst matched pair, in units of the matching window.</p>\n<table>\n"
        "<tr><th>%s</th><th>missing</th><th>extra</th><th>worst pair / window</th></tr>\n",
        result->tracks->has_runs ? "run:event" : "event");
    for (int i = 0; i < result->worst.count; i++) {
        const event_verdict *event = &result->worst.events[i];
        char name[EVENT_NAME_SIZE];
        fprintf(stream, "<tr><td>%s</td><td>%d</td><td>%d</td><td>%.2f</td></tr>\n",
                event_name(result, event->key, name), event->missing, event->extra, event->distance);
    }
    fputs("</table>\n", stream);
}

void report_page(FILE *stream, const comparison *result)
{
    write_heading(stream, result);
    write_cards(stream, result);
    write_findings(stream, result);
    write_plots(stream, result);
    write_worst_events(stream, result);
    page_end(stream);
}
