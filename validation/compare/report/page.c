
#include "validation/compare/figures.h"
#include "validation/compare/report/charts.h"
#include "validation/compare/report/report.h"
#include "validation/plot/svg.h"

static const char style[] =
    ":root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#1c2430;--soft:#5b6676;--line:#dfe3ea;"
    "--data:#2563c9;--fill:#cfdff7;--core:#0f8a5f;--tail:#d9730d;--bad:#c62d2d}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12161d;--card:#1b212b;--ink:#e4e8ef;--soft:#9aa5b5;"
    "--line:#303948;--data:#74a7f7;--fill:#27406a;--core:#4cc99a;--tail:#f2a04d;--bad:#f47c7c}}\n"
    "body{font:15px/1.5 Inter,system-ui,sans-serif;color:var(--ink);background:var(--page);max-width:1320px;"
    "margin:0 auto;padding:24px;font-variant-numeric:tabular-nums}\n"
    "h1{font-size:26px;margin:0 0 8px}h2{font-size:18px;margin:28px 0 0}p{color:var(--soft);margin:2px 0 10px}\n"
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:0 16px;margin:0 0 16px}dt{color:var(--soft)}"
    "dd{margin:0;overflow-wrap:anywhere}code{font-size:14px}\n"
    ".cards,.plots{display:grid;gap:12px}.cards{grid-template-columns:repeat(auto-fit,minmax(150px,1fr))}"
    ".plots{grid-template-columns:repeat(auto-fill,minmax(260px,1fr))}\n"
    ".cards div,.plots>svg,ul,table{background:var(--card);border:1px solid var(--line);border-radius:8px;"
    "box-sizing:border-box}\n"
    ".cards div{padding:10px 12px;color:var(--soft);font-size:12px}"
    ".cards b{display:block;font-size:24px;font-weight:600;color:var(--ink)}\n"
    "ul{margin:12px 0 0;padding:10px 14px 10px 32px}.holds{color:var(--core)}.broken{color:var(--bad);"
    "font-weight:600}\n"
    "table{border-spacing:0;padding:6px}th,td{padding:2px 14px;text-align:right}th{color:var(--soft);font-weight:500}\n"
    ".plots>svg{width:100%;height:auto;padding:8px 4px 4px;break-inside:avoid}\n"
    "text{font-size:12px;fill:var(--ink)}.tick{font-size:10.5px;fill:var(--soft)}.note{font-size:10.5px}\n"
    ".grid{stroke:var(--line);stroke-width:.6}.frame{fill:none;stroke:var(--soft);stroke-width:.8}\n"
    ".counts{fill:var(--fill);stroke:var(--data);stroke-width:.8}.dot{fill:var(--data)}"
    ".bar{stroke:var(--data);stroke-width:1.2}\n"
    ".fit{stroke:var(--ink);stroke-width:1.3}.level{stroke:var(--soft);stroke-dasharray:4 3}\n"
    ".core,.tail{stroke-width:1.3;stroke-dasharray:4 2}.core{stroke:var(--core);color:var(--core)}"
    ".tail{stroke:var(--tail);color:var(--tail)}\n";

static void write_side(FILE *stream, const char *title, const track_set *set)
{
    fprintf(stream, "<dt>%s</dt><dd><code>", title);
    xml_text(stream, set->path);
    fputs("</code> (", stream);
    xml_text(stream, set->content);
    fprintf(stream, "): %zu in %zu event%s</dd>\n", set->n_tracks, set->n_events, plural(set->n_events));
}

static void write_heading(FILE *stream, const comparison *result)
{
    fputs("<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
          "<meta name='viewport' content='width=device-width,initial-scale=1'>\n<title>",
          stream);
    xml_text(stream, result->tracks->path);
    fputs(" against ", stream);
    xml_text(stream, result->reference->path);
    fprintf(stream, "</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>Track comparison</h1>\n<dl>\n", style);
    write_side(stream, "Tracks", result->tracks);
    write_side(stream, "Reference", result->reference);
    fputs("<dt>Findable</dt><dd>", stream);
    xml_text(stream, result->acceptance);
    fprintf(stream,
            "</dd>\n<dt>Matching</dt><dd>one to one, of the same charge, within %g %% in p, %g\u00b0 in \u03b8 and "
            "%g\u00b0 in \u03c6</dd>\n</dl>\n",
            result->window.p_percent, result->window.theta_degrees, result->window.phi_degrees);
}

static void write_proportion_card(FILE *stream, const char *title, proportion share)
{
    char value[32], low[32], high[32];
    fprintf(stream, "<div>%s<b>%s %%</b>68 %%: %s to %s</div>\n", title, fixed_point(share.value, 1, value),
            fixed_point(share.low, 1, low), fixed_point(share.high, 1, high));
}

static void write_cards(FILE *stream, const comparison *result)
{
    fputs("<div class='cards'>\n", stream);
    write_proportion_card(stream, "Efficiency", result->overall.efficiency);
    write_proportion_card(stream, "Extra tracks", result->extra);
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        const spread residual = result->overall.residuals[which];
        char width[32], bias[32], error[32];
        fprintf(stream, "<div>%s resolution<b>%s %s</b>bias %s \u00b1 %s</div>\n", quantity_name[which].symbol,
                fixed_point(residual.width, 2, width), quantity_name[which].unit, fixed_point(residual.median, 3, bias),
                fixed_point(residual.median_error, 3, error));
    }
    const double time = us_per_event(result->tracks);
    if (time > 0)
        fprintf(stream, "<div>CPU time an event<b>%.0f \u00b5s</b>%.0f events/s</div>\n", time, 1e6 / time);
    fputs("</div>\n", stream);
}

static void write_findings(FILE *stream, const comparison *result)
{
    fputs("<ul>\n", stream);
    for (int i = 0; i < result->tolerances.count; i++) {
        const tolerance *limit = &result->tolerances.items[i];
        fprintf(stream, "<li class='%s'>%s: %s = %.4g (%s %g)</li>\n", limit->holds ? "holds" : "broken",
                limit->holds ? "Holds" : "Broken", limit->figure, limit->value,
                limit->is_minimum ? "at least" : "at most", limit->limit);
    }
    for (int i = 0; i < result->n_findings; i++) {
        fputs("<li>", stream);
        xml_text(stream, result->findings[i]);
        fputs("</li>\n", stream);
    }
    fputs("</ul>\n", stream);
}

static void begin_plots(FILE *stream, const char *title, const char *caption)
{
    fprintf(stream, "<h2>%s</h2>\n<p>%s</p>\n<div class='plots'>\n", title, caption);
}

static void end_plots(FILE *stream)
{
    fputs("</div>\n", stream);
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
    begin_plots(
        stream, "Pulls",
        "Residuals over the tracks' own errors. Against the truth, honest errors give the unit Gaussian that is "
        "drawn; against another fit of the same hits they need not.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        chart_pull(stream, result, which);
    write_curves(stream, result, CURVE_PULL_WIDTH, QUANTITY_P);
    end_plots(stream);
}

static void write_plots(FILE *stream, const comparison *result)
{
    begin_plots(stream, "Residuals",
                "Track less reference, with a variational Gaussian mixture: its <span class='core'>core</span>, its "
                "<span class='tail'>tails</span> and their sum.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        chart_residual(stream, result, which);
    end_plots(stream);

    begin_plots(stream, "Efficiency",
                "The share of findable reference tracks that have a partner, with 68 % intervals. A dashed line is the "
                "overall figure.");
    write_curves(stream, result, CURVE_EFFICIENCY, QUANTITY_P);
    end_plots(stream);

    begin_plots(stream, "Resolution", "Half the distance from the 16th to the 84th percentile of the residuals.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        write_curves(stream, result, CURVE_RESOLUTION, which);
    end_plots(stream);

    begin_plots(stream, "Bias", "The median of the residuals.");
    for (quantity which = 0; which < N_QUANTITIES; which++)
        write_curves(stream, result, CURVE_BIAS, which);
    end_plots(stream);

    write_pulls(stream, result);

    begin_plots(stream, "The tracks alone",
                "All tracks, matched or not. The \u03c7\u00b2 probability is flat where hit errors are right, and "
                "narrow peaks in vz are the target's windows.");
    chart_chi2_probability(stream, result);
    chart_vertex(stream, result);
    chart_engine_times(stream, result->tracks);
    end_plots(stream);
}

static void write_worst_events(FILE *stream, const comparison *result)
{
    if (result->worst.count == 0)
        return;
    fprintf(stream,
            "<h2>Worst events</h2>\n<p><code>dcreco show INPUT --event N -o event.svg</code> draws one.</p>\n<table>\n"
            "<tr><th>%s</th><th>missing</th><th>extra</th><th>farthest pair / window</th></tr>\n",
            result->tracks->has_runs ? "run:event" : "event");
    for (int i = 0; i < result->worst.count; i++) {
        const event_verdict *event = &result->worst.events[i];
        char name[32];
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
    fputs("<p style='margin-top:28px'>Made by dcreco " DCRECO_VERSION ".</p>\n</body>\n</html>\n", stream);
}
