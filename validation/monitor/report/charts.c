#include "validation/monitor/report/charts.h"

#include "validation/figures.h"
#include "validation/plot/page.h"
#include "validation/plot/plot.h"

static const double MM = 10, MICRONS = 1e4; /* per cm */

/* The median of fewer values would set the scale of a plot and say nothing. */
enum { FEWEST_FOR_A_POINT = 10 };
enum { MOST_POINTS = AZIMUTH_BINS * N_CHARGES };

/* Points with error bars, gathered before they are drawn so that the vertical axis can be made to fit them. */
typedef struct {
    int count;
    struct {
        double x;
        measured_value y;
        charge_class charge;
    } items[MOST_POINTS];
} point_list;

static void add_point(point_list *points, double x, measured_value y, charge_class charge)
{
    if (isfinite(y.value + y.error)) {
        points->items[points->count].x = x;
        points->items[points->count].y = y;
        points->items[points->count++].charge = charge;
    }
}

static measured_value median_of(spread values, double unit)
{
    return values.count < FEWEST_FOR_A_POINT ? NOT_MEASURED
                                             : (measured_value){unit * values.median, unit * values.median_error};
}

/* Draws a dashed line at `level`. The axis reaches at least `reach` to either side of it, so that the small differences
 * of a healthy run also look small. */
static void draw_points(plot frame, const point_list *points, double level, double reach)
{
    level = isfinite(level) ? level : 0;
    double low = level - reach, high = level + reach;
    bool has_charges = false;
    for (int i = 0; i < points->count; i++) {
        low = fmin(low, points->items[i].y.value - points->items[i].y.error);
        high = fmax(high, points->items[i].y.value + points->items[i].y.error);
        has_charges |= points->items[i].charge != CHARGE_NONE;
    }
    frame.y.from = low - 0.06 * (high - low);
    frame.y.to = high + 0.18 * (high - low);
    frame.is_wide = true;
    plot_begin(&frame);
    plot_line(&frame, frame.x.from, level, frame.x.to, level, "class='level'");
    for (int i = 0; i < points->count; i++)
        plot_point(&frame, points->items[i].x, points->items[i].y,
                   points->items[i].charge == CHARGE_POSITIVE ? "class='second'" : "class='first'");
    if (has_charges) {
        plot_key(&frame, 1, "negative", "class='first'");
        plot_key(&frame, 0, "positive", "class='second'");
    }
    plot_end(&frame);
}

static plot_axis one_to_six(const char *label)
{
    return (plot_axis){.label = label, .from = 0.5, .to = 6.5, .is_discrete = true};
}

static point_list by_sector(const spread values[N_SECTORS][N_CHARGES], double unit)
{
    point_list points = {0};
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int charge = 0; charge < N_CHARGES; charge++)
            add_point(&points, sector + 1 + 0.08 * (charge - CHARGE_NONE), median_of(values[sector][charge], unit),
                      charge);
    return points;
}

static void chart_distribution(FILE *stream, const track_distribution *values, double unit, const char *title,
                               const char *x_label, const char *y_label)
{
    if (values->counts.entries == 0)
        return;
    histogram counts = values->counts;
    counts.from *= unit;
    counts.to *= unit;
    plot frame = plot_for_histogram(stream, &counts, x_label, y_label, false);
    frame.title = title;
    frame.is_wide = true;
    plot_begin(&frame);
    plot_histogram(&frame, &counts, "class='counts'");
    char note[96], centre[32], width[32];
    snprintf(note, sizeof note, "median %s, width %s", fixed_point(unit * values->overall.median, 2, centre),
             fixed_point(unit * values->overall.width, 2, width));
    plot_note(&frame, 0, note);
    plot_end(&frame);
}

static void chart_vz(FILE *stream, const run_health *health)
{
    const double level = health->vz.overall.median, reach = 0.6;
    plot frame = {.stream = stream, .title = "vz by sector", .x = one_to_six("sector"), .y.label = "median vz (cm)"};
    point_list points = by_sector(health->vz_by_sector, 1);
    draw_points(frame, &points, level, reach);

    frame.title = "vz against momentum";
    frame.x = (plot_axis){.label = "momentum (GeV)", .from = 0, .to = momentum_edges[MOMENTUM_BINS]};
    points.count = 0;
    for (int bin = 0; bin < MOMENTUM_BINS; bin++) {
        const double middle = (momentum_edges[bin] + momentum_edges[bin + 1]) / 2;
        add_point(&points, middle - 0.05, median_of(health->vz_by_momentum[bin][CHARGE_NEGATIVE], 1), CHARGE_NEGATIVE);
        add_point(&points, middle + 0.05, median_of(health->vz_by_momentum[bin][CHARGE_POSITIVE], 1), CHARGE_POSITIVE);
    }
    draw_points(frame, &points, level, reach);
    chart_distribution(stream, &health->vz, 1, "vz of all tracks", "vz (cm)", "tracks per bin");
}

static void chart_miss(FILE *stream, const run_health *health)
{
    const double reach = 2;
    plot frame = {
        .stream = stream, .title = "Miss by sector", .x = one_to_six("sector"), .y.label = "median miss (mm)"};
    point_list points = by_sector(health->miss_by_sector, MM);
    draw_points(frame, &points, 0, reach);

    frame.title = "Miss against azimuth";
    frame.x = (plot_axis){.label = "\u03c6 at the vertex (degrees)", .from = -180, .to = 180};
    points.count = 0;
    for (int bin = 0; bin < AZIMUTH_BINS; bin++)
        for (int charge = 0; charge < N_CHARGES; charge++)
            add_point(&points, 360 * (bin + 0.5) / AZIMUTH_BINS - 180 + 2 * (charge - CHARGE_NONE),
                      median_of(health->miss_by_azimuth[bin][charge], MM), charge);
    draw_points(frame, &points, 0, reach);
    chart_distribution(stream, &health->miss, MM, "Miss of all tracks", "miss (mm)", "tracks per bin");
}

void chart_vertices(FILE *stream, const run_health *health)
{
    if (health->vertices.tracks == 0)
        return;
    page_section(
        stream, "Vertices",
        "The miss is the signed distance between a track and the beam line. In a healthy run all points lie on "
        "the dashed lines. Misalignment scatters the sectors, a beam offset draws a sine wave in \u03c6, and a "
        "shifted solenoid moves the vz of slow tracks.");
    page_begin_wide_plots(stream);
    chart_vz(stream, health);
    chart_miss(stream, health);
    page_end_plots(stream);
}

static void chart_tracks_per_event(FILE *stream, const run_counts *counts)
{
    plot frame = {
        .stream = stream,
        .title = "Tracks per event",
        .x = {.label = "tracks (the last bar includes more)",
              .from = -0.6,
              .to = MOST_COUNTED_TRACKS + 0.6,
              .is_discrete = true},
        .y = {.label = "events", .to = 1, .is_discrete = true},
        .is_wide = true,
    };
    for (int count = 0; count <= MOST_COUNTED_TRACKS; count++)
        frame.y.to = fmax(frame.y.to, 1.15 * (double)counts->events_by_tracks[count]);
    plot_begin(&frame);
    for (int count = 0; count <= MOST_COUNTED_TRACKS; count++)
        plot_box(&frame, count - 0.4, 0, count + 0.4, (double)counts->events_by_tracks[count], "class='counts'");
    plot_end(&frame);
}

void chart_events(FILE *stream, const run_health *health)
{
    page_section(
        stream, "Events and tracks",
        "If the errors of the hits are right, \u03c7\u00b2/ndf lies around 1. Misalignment hardly changes it.");
    page_begin_wide_plots(stream);
    chart_tracks_per_event(stream, &health->data->counts);
    chart_distribution(stream, &health->chi2_per_ndf, 1, "Quality of the fit", "\u03c7\u00b2/ndf", "tracks per bin");
    chart_distribution(stream, &health->start_time, 1, "Start time", "start time (ns)", "events per bin");
    page_end_plots(stream);
}

void chart_superlayers(FILE *stream, const run_health *health)
{
    if (health->all_residuals.count == 0)
        return;
    page_section(stream, "Timing by superlayer",
                 "A residual is the distance that the drift time gives minus the distance of the fitted track from the "
                 "wire. A positive T0 offset means late hits; each superlayer has one point for each sector.");
    point_list offsets = {0}, medians = {0}, widths = {0};
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const spread own = health->residuals[k];
        for (int sector = 0; sector < N_SECTORS; sector++)
            add_point(&offsets, k + 1 + 0.12 * (sector - 2.5), health->timing.offsets[sector][k], CHARGE_NONE);
        add_point(&medians, k + 1, median_of(own, MICRONS), CHARGE_NONE);
        add_point(&widths, k + 1, (measured_value){MICRONS * own.width, MICRONS * own.width_error}, CHARGE_NONE);
    }
    page_begin_wide_plots(stream);
    plot frame = {.stream = stream, .title = "T0 offset", .x = one_to_six("superlayer"), .y.label = "offset (ns)"};
    draw_points(frame, &offsets, 0, 5);
    frame.title = "Median residual";
    frame.y.label = "median (\u00b5m)";
    draw_points(frame, &medians, 0, 200);
    frame.title = "Width of the residuals";
    frame.y.label = "width (\u00b5m)";
    draw_points(frame, &widths, MICRONS * health->all_residuals.width, 150);
    page_end_plots(stream);
}
