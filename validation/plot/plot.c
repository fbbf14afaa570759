#include "validation/plot/plot.h"

#include <math.h>

#include "validation/plot/svg.h"

/* The frame's edges, in pixels. */
enum { LEFT = 50, RIGHT = PLOT_WIDTH - 10, TOP = 8, BOTTOM = PLOT_HEIGHT - 40 };
enum { MOST_TICKS = 6, CURVE_POINTS = 160 };

/* The position along an axis, from 0 to 1. Values that are far out of range, and 0 on a logarithmic axis, are placed a
 * little outside the frame. */
static double place_on(const plot_axis *axis, double value)
{
    const double place = axis->is_logarithmic ? log(value / axis->from) / log(axis->to / axis->from)
                                              : (value - axis->from) / (axis->to - axis->from);
    return isnan(place) ? NAN : fmax(-1, fmin(place, 2));
}

static svg_point pixel_of(const plot *frame, double x, double y)
{
    return (svg_point){LEFT + (RIGHT - LEFT) * place_on(&frame->x, x),
                       BOTTOM + (TOP - BOTTOM) * place_on(&frame->y, y)};
}

/* Lists round values at which to label an axis, and returns how many there are. */
static int list_ticks(const plot_axis *axis, double ticks[MOST_TICKS + 2])
{
    const double from = axis->is_logarithmic ? log10(axis->from) : axis->from;
    const double to = axis->is_logarithmic ? log10(axis->to) : axis->to;
    const double step = fmax(svg_tick_step(to - from, MOST_TICKS), axis->is_logarithmic || axis->is_discrete);
    int count = 0;
    for (; count < MOST_TICKS + 2; count++) {
        const double tick = (ceil(from / step - 1e-9) + count) * step + 0.0;
        if (!(tick <= to + 1e-9 * step))
            break;
        ticks[count] = axis->is_logarithmic ? pow(10, tick) : tick;
    }
    return count;
}

void plot_begin(const plot *frame)
{
    FILE *stream = frame->stream;
    char title[160];
    snprintf(title, sizeof title, "%s against %s", frame->y.label, frame->x.label);
    svg_begin(stream, PLOT_WIDTH, PLOT_HEIGHT, title, NULL);
    double ticks[MOST_TICKS + 2];
    for (int i = 0, n = list_ticks(&frame->x, ticks); i < n; i++) {
        const double x = pixel_of(frame, ticks[i], frame->y.from).x;
        svg_line(stream, x, TOP, x, BOTTOM, "class='grid'");
        svg_text(stream, x, BOTTOM + 15, "class='tick' text-anchor='middle'", "%g", ticks[i]);
    }
    for (int i = 0, n = list_ticks(&frame->y, ticks); i < n; i++) {
        const double y = pixel_of(frame, frame->x.from, ticks[i]).y;
        svg_line(stream, LEFT, y, RIGHT, y, "class='grid'");
        if (ticks[i] >= 1e4)
            svg_text(stream, LEFT - 5, y + 4, "class='tick' text-anchor='end'", "%gk", ticks[i] / 1000);
        else
            svg_text(stream, LEFT - 5, y + 4, "class='tick' text-anchor='end'", "%g", ticks[i]);
    }
    svg_text(stream, (LEFT + RIGHT) / 2.0, PLOT_HEIGHT - 6, "text-anchor='middle'", "%s", frame->x.label);
    svg_upright_text(stream, 12, (TOP + BOTTOM) / 2.0, "", frame->y.label);
    svg_begin_clip(stream, LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP);
}

void plot_end(const plot *frame)
{
    svg_end_clip(frame->stream);
    svg_rect(frame->stream, LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP, "class='frame'");
    svg_end(frame->stream);
}

void plot_histogram(const plot *frame, const histogram *counts, const char *attributes)
{
    svg_point outline[2 * HISTOGRAM_BINS + 2];
    for (int edge = 0; edge <= HISTOGRAM_BINS; edge++) {
        const double x = counts->from + (counts->to - counts->from) * edge / HISTOGRAM_BINS;
        outline[2 * edge] = pixel_of(frame, x, edge > 0 ? (double)counts->counts[edge - 1] : 0);
        outline[2 * edge + 1] = pixel_of(frame, x, edge < HISTOGRAM_BINS ? (double)counts->counts[edge] : 0);
    }
    svg_polygon(frame->stream, outline, 2 * HISTOGRAM_BINS + 2, attributes);
}

plot plot_begin_histogram(FILE *stream, const histogram *counts, const char *x_label, const char *y_label,
                          bool is_logarithmic)
{
    double tallest = 1;
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
        tallest = fmax(tallest, (double)counts->counts[bin]);
    const plot_axis linear = {.label = y_label, .from = 0, .to = 1.3 * tallest, .is_discrete = true};
    const plot_axis logarithmic = {.label = y_label, .from = 0.5, .to = pow(2 * tallest, 1.15), .is_logarithmic = true};
    const plot frame = {.stream = stream,
                        .x = {.label = x_label, .from = counts->from, .to = counts->to},
                        .y = is_logarithmic ? logarithmic : linear};
    plot_begin(&frame);
    plot_histogram(&frame, counts, "class='counts'");
    return frame;
}

void plot_function(const plot *frame, double (*function)(double x, const void *context), const void *context,
                   const char *attributes)
{
    svg_point curve[CURVE_POINTS];
    for (int i = 0; i < CURVE_POINTS; i++) {
        const double x = frame->x.from + (frame->x.to - frame->x.from) * i / (CURVE_POINTS - 1);
        curve[i] = pixel_of(frame, x, function(x, context));
    }
    svg_polyline(frame->stream, curve, CURVE_POINTS, attributes);
}

void plot_line(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes)
{
    const svg_point a = pixel_of(frame, x1, y1), b = pixel_of(frame, x2, y2);
    svg_line(frame->stream, a.x, a.y, b.x, b.y, attributes);
}

void plot_measurement(const plot *frame, double from, double to, double value, double low, double high)
{
    const double middle = (from + to) / 2;
    if (!frame->x.is_discrete)
        plot_line(frame, from, value, to, value, "class='bar'");
    plot_line(frame, middle, low, middle, high, "class='bar'");
    const svg_point dot = pixel_of(frame, middle, value);
    svg_circle(frame->stream, dot.x, dot.y, 2.8, "class='dot'");
}

void plot_note(const plot *frame, int line, const char *text)
{
    svg_text(frame->stream, LEFT + 7, TOP + 15 + 13 * line, "class='note'", "%s", text);
}
