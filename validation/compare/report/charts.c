#include "validation/compare/report/charts.h"

#include <math.h>

#include "validation/plot/plot.h"
#include "validation/plot/svg.h"

/* A width from fewer tracks is so uncertain that its error bar would set the scale of the plot. */
enum { FEWEST_FOR_A_WIDTH = 5 };

typedef struct {
    const histogram *counts;
    mixture fit;
} fitted_curve;

/* What the mixture expects in a bin that is centred on x. */
static double expected_count(double x, const void *context)
{
    const fitted_curve *curve = context;
    const double half_bin = (curve->counts->to - curve->counts->from) / HISTOGRAM_BINS / 2;
    return (double)curve->counts->entries * mixture_probability(&curve->fit, x - half_bin, x + half_bin);
}

static void draw_mixture(const plot *frame, const histogram *counts, mixture fit, const char *attributes)
{
    plot_function(frame, expected_count, &(fitted_curve){counts, fit}, attributes);
}

static void draw_gaussian(const plot *frame, const histogram *counts, gaussian component, const char *attributes)
{
    draw_mixture(frame, counts, (mixture){1, {component}}, attributes);
}

static plot begin_histogram(FILE *stream, const histogram *counts, const char *label, bool is_logarithmic)
{
    return plot_begin_histogram(stream, counts, label, "tracks per bin", is_logarithmic);
}

static void note_number(const plot *frame, int line, const char *name, double value, int decimals, const char *unit)
{
    char number[32], text[80];
    snprintf(text, sizeof text, "%s %s %s", name, fixed_point(value, decimals, number), unit);
    plot_note(frame, line, text);
}

void chart_residual(FILE *stream, const comparison *result, quantity which)
{
    const distribution *shape = &result->residuals[which];
    const spread overall = result->overall.residuals[which];
    if (shape->counts.entries == 0)
        return;
    char label[64];
    snprintf(label, sizeof label, "%s (%s)", quantity_name[which].symbol, quantity_name[which].unit);
    const plot frame = begin_histogram(stream, &shape->counts, label, true);
    for (int k = 0; k < shape->fit.n_components; k++)
        draw_gaussian(&frame, &shape->counts, shape->fit.components[k],
                      mixture_is_core(&shape->fit, k, overall.median, overall.width) ? "class='core'" : "class='tail'");
    draw_mixture(&frame, &shape->counts, shape->fit, "class='fit'");
    note_number(&frame, 0, "core \u03c3", result->cores[which].sigma, 2, quantity_name[which].unit);
    note_number(&frame, 1, "tails", 100 * (1 - result->cores[which].weight), 1, "%");
    plot_end(&frame);
}

void chart_pull(FILE *stream, const comparison *result, quantity which)
{
    if (result->pulls[which].entries == 0)
        return;
    char label[64];
    snprintf(label, sizeof label, "pull of %s", quantity_name[which].variable);
    const plot frame = begin_histogram(stream, &result->pulls[which], label, false);
    draw_gaussian(&frame, &result->pulls[which], (gaussian){1, 0, 1}, "class='fit'");
    note_number(&frame, 0, "mean", result->overall.pulls[which].median, 2, "");
    note_number(&frame, 1, "width", result->overall.pulls[which].width, 2, "");
    plot_end(&frame);
}

typedef struct {
    double value, low, high;
} measurement;

static measurement measurement_of(const performance *figures, curve_kind kind, quantity which)
{
    if (kind == CURVE_EFFICIENCY)
        return (measurement){figures->efficiency.value, figures->efficiency.low, figures->efficiency.high};
    const spread own = kind == CURVE_PULL_WIDTH ? figures->pulls[which] : figures->residuals[which];
    const double value = own.count < FEWEST_FOR_A_WIDTH ? NAN : kind == CURVE_BIAS ? own.median : own.width;
    const double error = kind == CURVE_BIAS ? own.median_error : own.width_error;
    return (measurement){value, value - error, value + error};
}

static void label_curve(curve_kind kind, quantity which, char label[64])
{
    const quantity_names *names = &quantity_name[which];
    if (kind == CURVE_EFFICIENCY)
        snprintf(label, 64, "efficiency (%%)");
    else if (kind == CURVE_PULL_WIDTH)
        snprintf(label, 64, "pull width of %s", names->variable);
    else
        snprintf(label, 64, "%s %s (%s)", names->symbol, kind == CURVE_BIAS ? "bias" : "resolution", names->unit);
}

/* An open last bin is drawn as wide as the one before it. */
static double upper_edge(const axis_layout *layout, int bin)
{
    return isinf(layout->edges[bin + 1]) ? 2 * layout->edges[bin] - layout->edges[bin - 1] : layout->edges[bin + 1];
}

void chart_curve(FILE *stream, const comparison *result, curve_kind kind, quantity which, axis_id axis)
{
    static const double ideal[] = {[CURVE_EFFICIENCY] = 100, [CURVE_PULL_WIDTH] = 1};
    const axis_layout *layout = &axis_layouts[axis];
    char label[64];
    label_curve(kind, which, label);
    plot frame = {.stream = stream,
                  .x = {.label = layout->symbol, .from = INFINITY, .to = -INFINITY, .is_discrete = layout->is_discrete},
                  .y = {.label = label, .from = ideal[kind], .to = ideal[kind]}};
    measurement points[MAX_BINS] = {0};
    for (int bin = 0; bin < layout->n_bins; bin++) {
        points[bin] = measurement_of(&result->bins[axis][bin], kind, which);
        if (isnan(points[bin].value))
            continue;
        frame.x.from = fmin(frame.x.from, layout->edges[bin]);
        frame.x.to = upper_edge(layout, bin);
        frame.y.from = fmin(frame.y.from, points[bin].low);
        frame.y.to = fmax(frame.y.to, points[bin].high);
    }
    if (isinf(frame.x.from))
        return;
    const double margin = frame.y.to > frame.y.from ? 0.1 * (frame.y.to - frame.y.from) : 1;
    frame.y.from = kind == CURVE_BIAS ? frame.y.from - margin : fmax(frame.y.from - margin, 0);
    frame.y.to += margin;

    plot_begin(&frame);
    const double overall = measurement_of(&result->overall, kind, which).value;
    plot_line(&frame, frame.x.from, overall, frame.x.to, overall, "class='level'");
    for (int bin = 0; bin < layout->n_bins; bin++)
        plot_measurement(&frame, layout->edges[bin], upper_edge(layout, bin), points[bin].value, points[bin].low,
                         points[bin].high);
    plot_end(&frame);
}

void chart_chi2_probability(FILE *stream, const comparison *result)
{
    const histogram *counts = &result->chi2_probability;
    if (counts->entries == 0)
        return;
    const plot frame = begin_histogram(stream, counts, "\u03c7\u00b2 probability", false);
    const double flat = (double)counts->entries / HISTOGRAM_BINS;
    plot_line(&frame, 0, flat, 1, flat, "class='fit'");
    plot_end(&frame);
}

void chart_vertex(FILE *stream, const comparison *result)
{
    const distribution *shape = &result->vz;
    if (shape->counts.entries == 0)
        return;
    const plot frame = begin_histogram(stream, &shape->counts, "vz (cm)", false);
    draw_mixture(&frame, &shape->counts, shape->fit, "class='fit'");
    for (int k = 0; k < result->windows.n_components; k++) {
        draw_gaussian(&frame, &shape->counts, result->windows.components[k], "class='core'");
        note_number(&frame, k, "window at", result->windows.components[k].mean, 2, "cm");
    }
    plot_end(&frame);
}

void chart_engine_times(FILE *stream, const track_set *tracks)
{
    enum { BAR_START = 78, LONGEST_BAR = PLOT_WIDTH - BAR_START - 46, TOP = 8, BOTTOM = PLOT_HEIGHT - 28 };
    double slowest = 0;
    for (int i = 0; i < tracks->n_engines; i++)
        slowest = fmax(slowest, tracks->engines[i].us_per_event);
    if (slowest == 0)
        return;
    const char *label = "CPU time (\u00b5s per event)";
    const double pitch = (double)(BOTTOM - TOP) / tracks->n_engines;
    svg_begin(stream, PLOT_WIDTH, PLOT_HEIGHT, label, NULL);
    for (int i = 0; i < tracks->n_engines; i++) {
        const engine_time *engine = &tracks->engines[i];
        const double y = TOP + (i + 0.5) * pitch, length = LONGEST_BAR * fmax(engine->us_per_event / slowest, 0);
        svg_text(stream, BAR_START - 6, y + 4, "class='tick' text-anchor='end'", "%s", engine->name);
        svg_rect(stream, BAR_START, y - 0.33 * pitch, length, 0.66 * pitch, "class='counts'");
        svg_text(stream, BAR_START + length + 5, y + 4, "class='note'", "%.1f", engine->us_per_event);
    }
    svg_text(stream, (BAR_START + PLOT_WIDTH) / 2.0, PLOT_HEIGHT - 6, "text-anchor='middle'", "%s", label);
    svg_end(stream);
}
