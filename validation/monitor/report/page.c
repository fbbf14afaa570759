#include "validation/plot/page.h"

#include <inttypes.h>

#include "validation/monitor/report/charts.h"
#include "validation/monitor/report/maps.h"
#include "validation/monitor/report/report.h"
#include "validation/plot/svg.h"

enum { LISTED_INPUTS = 3 };

static void write_origins(FILE *stream, const monitor_report *report)
{
    const assumed_conditions *assumed = &report->result->health.assumed;
    fputs("<dl>\n<dt>Input</dt><dd>", stream);
    for (int i = 0; i < report->n_inputs && i < LISTED_INPUTS; i++) {
        fputs(i > 0 ? ", <code>" : "<code>", stream);
        xml_text(stream, report->inputs[i]);
        fputs("</code>", stream);
    }
    if (report->n_inputs > LISTED_INPUTS)
        fprintf(stream, " and %d more", report->n_inputs - LISTED_INPUTS);
    fprintf(stream,
            "</dd>\n<dt>Assumed</dt><dd>torus %g, solenoid %g at z = %g cm, beam at x = %g and y = %g cm%s</dd>\n",
            assumed->field.torus_scale, assumed->field.solenoid_scale, assumed->field.solenoid_z, assumed->beam_x,
            assumed->beam_y, assumed->varies ? " (for the first event; others differ)" : "");
    fputs("</dl>\n", stream);
}

static void write_card(FILE *stream, const char *title, double number, int decimals, const char *unit, const char *note)
{
    char digits[32], value[48];
    snprintf(value, sizeof value, "%s %s", fixed_point(number, decimals, digits), unit);
    page_card(stream, title, value, note);
}

static void write_cards(FILE *stream, const run_health *health)
{
    const double events = (double)health->events, *occupancies = health->wires.region_occupancies;
    char note[96], number[32];
    page_begin_cards(stream);
    snprintf(note, sizeof note, "%.1f %% have tracks", 100 * (double)health->events_with_tracks / events);
    write_card(stream, "Events with hits", events, 0, "", note);
    snprintf(note, sizeof note, "%" PRIu64 " in all", health->tracks);
    write_card(stream, "Tracks per event", (double)health->tracks / events, 2, "", note);
    snprintf(note, sizeof note, "R2 %.1f %%, R3 %.1f %%", occupancies[1], occupancies[2]);
    write_card(stream, "Occupancy of region 1", occupancies[0], 1, "%", note);
    write_card(stream, "Layer efficiency", health->wires.efficiency.value, 1, "%", "of the live wires");
    snprintf(note, sizeof note, "median \u03c7\u00b2/ndf %s",
             fixed_point(health->chi2_per_ndf.overall.median, 2, number));
    write_card(stream, "Width of the residuals", 1e4 * health->all_residuals.width, 0, "\u00b5m", note);
    snprintf(note, sizeof note, "width %s ns", fixed_point(health->start_time.overall.width, 1, number));
    write_card(stream, "Start time", health->start_time.overall.median, 1, "ns", note);
    snprintf(note, sizeof note, "width %s cm", fixed_point(health->vz.overall.width, 2, number));
    write_card(stream, "Vertex z", health->vz.overall.median, 2, "cm", note);
    page_end_cards(stream);
}

static void write_check(FILE *stream, const char *title, const check *own)
{
    const char *colour = own->verdict == VERDICT_FINE ? "holds" : own->verdict == VERDICT_FAULT ? "broken" : "quiet";
    fprintf(stream, "<tr><th>%s</th><td class='%s'>%s</td><td class='quiet'>", title, colour,
            verdict_word(own->verdict));
    xml_text(stream, own->verdict == VERDICT_FAULT ? "See above." : own->evidence);
    fputs("</td></tr>\n", stream);
}

static void write_findings(FILE *stream, const monitor_report *report)
{
    const check *checks = report->result->checks;
    char conclusion[SENTENCES_SIZE];
    page_section(stream, "Findings", monitor_conclusion(report->result, conclusion));
    for (check_id id = 0; id < N_CHECKS; id++)
        if (checks[id].verdict == VERDICT_FAULT)
            page_alert(stream, check_names[id].fault, checks[id].evidence, checks[id].remedy);
    fputs("<table class='prose'>\n", stream);
    for (check_id id = 0; id < N_CHECKS; id++)
        write_check(stream, check_names[id].title, &checks[id]);
    fputs("</table>\n", stream);
    if (report->tolerances->count > 0) {
        fputs("<ul>\n", stream);
        tolerances_write_items(stream, report->tolerances);
        fputs("</ul>\n", stream);
    }
}

void monitor_write_page(FILE *stream, const monitor_report *report)
{
    const run_health *health = &report->result->health;
    page_begin(stream, report->inputs[0], "Health of the drift chambers");
    write_origins(stream, report);
    write_cards(stream, health);
    write_findings(stream, report);
    chart_vertices(stream, health);
    map_occupancy(stream, health);
    map_efficiency(stream, health);
    chart_superlayers(stream, health);
    map_residuals(stream, health);
    chart_events(stream, health);
    page_end(stream);
}
