#include "validation/plot/plot.h"

#include <math.h>

/* The space around the frame, in pixels. */
enum { LEFT = 50, RIGHT_MARGIN = 10, TOP_MARGIN = 8, TITLE_HEIGHT = 14, BOTTOM = PLOT_HEIGHT - 40 };
enum { MOST_TICKS = 6, CURVE_POINTS = 160 };
static const double DOT_RADIUS = 2.8;

static int right_of(const plot *frame)
{
    return (frame->is_wide ? WIDE_PLOT_WIDTH : PLOT_WIDTH) - RIGHT_MARGIN;
}

static int top_of(const plot *frame)
{
    return TOP_MARGIN + (frame->title ? TITLE_HEIGHT : 0);
}

double plot_place_on(const plot_axis *axis, double value)
{
    const double place = axis->is_logarithmic ? log(value / axis->from) / log(axis->to / axis->from)
                                              : (value - axis->from) / (axis->to - axis->from);
    return isnan(place) ? NAN : fmax(-1, fmin(place, 2));
}

svg_point plot_pixel(const plot *frame, double x, double y)
{
    return (svg_point){LEFT + (right_of(frame) - LEFT) * plot_place_on(&frame->x, x),
                       BOTTOM + (top_of(frame) - BOTTOM) * plot_place_on(&frame->y, y)};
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
    svg_begin(stream, right_of(frame) + RIGHT_MARGIN, PLOT_HEIGHT, title, NULL);
    if (frame->title)
        svg_text(stream, LEFT, TITLE_HEIGHT, "font-weight='600'", "%s", frame->title);
    double ticks[MOST_TICKS + 2];
    for (int i = 0, n = list_ticks(&frame->x, ticks); i < n; i++) {
        const double x = plot_pixel(frame, ticks[i], frame->y.from).x;
        svg_line(stream, x, top_of(frame), x, BOTTOM, "class='grid'");
        svg_text(stream, x, BOTTOM + 15, "class='tick' text-anchor='middle'", "%g", ticks[i]);
    }
    for (int i = 0, n = list_ticks(&frame->y, ticks); i < n; i++) {
        const double y = plot_pixel(frame, frame->x.from, ticks[i]).y;
        svg_line(stream, LEFT, y, right_of(frame), y, "class='grid'");
        if (ticks[i] >= 1e6)
            svg_text(stream, LEFT - 5, y + 4, "class='tick' text-anchor='end'", "%gM", ticks[i] / 1e6);
        else if (ticks[i] >= 1e4)
            svg_text(stream, LEFT - 5, y + 4, "class='tick' text-anchor='end'", "%gk", ticks[i] / 1000);
        else
            svg_text(stream, LEFT - 5, y + 4, "class='tick' text-anchor='end'", "%g", ticks[i]);
    }
    svg_text(stream, (LEFT + right_of(frame)) / 2.0, PLOT_HEIGHT - 6, "text-anchor='middle'", "%s", frame->x.label);
    svg_upright_text(stream, 12, (top_of(frame) + BOTTOM) / 2.0, "", frame->y.label);
    svg_begin_clip(stream, LEFT, top_of(frame), right_of(frame) - LEFT, BOTTOM - top_of(frame));
}

void plot_end(const plot *frame)
{
    svg_end_clip(frame->stream);
    svg_rect(frame->stream, LEFT, top_of(frame), right_of(frame) - LEFT, BOTTOM - top_of(frame), "class='frame'");
    svg_end(frame->stream);
}

void plot_histogram(const plot *frame, const histogram *counts, const char *attributes)
{
    svg_point outline[2 * HISTOGRAM_BINS + 2];
    for (int edge = 0; edge <= HISTOGRAM_BINS; edge++) {
        const double x = counts->from + (counts->to - counts->from) * edge / HISTOGRAM_BINS;
        outline[2 * edge] = plot_pixel(frame, x, edge > 0 ? (double)counts->counts[edge - 1] : 0);
        outline[2 * edge + 1] = plot_pixel(frame, x, edge < HISTOGRAM_BINS ? (double)counts->counts[edge] : 0);
    }
    svg_polygon(frame->stream, outline, 2 * HISTOGRAM_BINS + 2, attributes);
}

plot plot_for_histogram(FILE *stream, const histogram *counts, const char *x_label, const char *y_label,
                        bool is_logarithmic)
{
    double tallest = 1;
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
        tallest = fmax(tallest, (double)counts->counts[bin]);
    const plot_axis linear = {.label = y_label, .from = 0, .to = 1.3 * tallest, .is_discrete = true};
    const plot_axis logarithmic = {.label = y_label, .from = 0.5, .to = pow(2 * tallest, 1.15), .is_logarithmic = true};
    return (plot){.stream = stream,
                  .x = {.label = x_label, .from = counts->from, .to = counts->to},
                  .y = is_logarithmic ? logarithmic : linear};
}

plot plot_begin_histogram(FILE *stream, const histogram *counts, const char *x_label, const char *y_label,
                          bool is_logarithmic)
{
    const plot frame = plot_for_histogram(stream, counts, x_label, y_label, is_logarithmic);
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
        curve[i] = plot_pixel(frame, x, function(x, context));
    }
    svg_polyline(frame->stream, curve, CURVE_POINTS, attributes);
}

void plot_line(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes)
{
    const svg_point a = plot_pixel(frame, x1, y1), b = plot_pixel(frame, x2, y2);
    svg_line(frame->stream, a.x, a.y, b.x, b.y, attributes);
}

void plot_box(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes)
{
    const svg_point a = plot_pixel(frame, x1, y1), b = plot_pixel(frame, x2, y2);
    svg_rect(frame->stream, fmin(a.x, b.x), fmin(a.y, b.y), fabs(b.x - a.x), fabs(b.y - a.y), attributes);
}

void plot_measurement(const plot *frame, double from, double to, double value, double low, double high)
{
    const double middle = (from + to) / 2;
    if (!frame->x.is_discrete)
        plot_line(frame, from, value, to, value, "class='bar'");
    plot_line(frame, middle, low, middle, high, "class='bar'");
    const svg_point dot = plot_pixel(frame, middle, value);
    svg_circle(frame->stream, dot.x, dot.y, DOT_RADIUS, "class='dot'");
}

void plot_point(const plot *frame, double x, measured_value y, const char *attributes)
{
    svg_begin_group(frame->stream, attributes);
    plot_line(frame, x, y.value - y.error, x, y.value + y.error, "stroke='currentColor' stroke-width='1.2'");
    const svg_point dot = plot_pixel(frame, x, y.value);
    svg_circle(frame->stream, dot.x, dot.y, DOT_RADIUS, "fill='currentColor'");
    svg_end_group(frame->stream);
}

void plot_key(const plot *frame, int place, const char *text, const char *attributes)
{
    enum { KEY_WIDTH = 66 };
    const double x = right_of(frame) - KEY_WIDTH * (place + 1), y = top_of(frame) + 11;
    svg_begin_group(frame->stream, attributes);
    svg_circle(frame->stream, x + DOT_RADIUS, y, DOT_RADIUS, "fill='currentColor'");
    svg_end_group(frame->stream);
    svg_text(frame->stream, x + 10, y + 4, "class='note'", "%s", text);
}

void plot_note(const plot *frame, int line, const char *text)
{
    svg_text(frame->stream, LEFT + 7, top_of(frame) + 15 + 13 * line, "class='note'", "%s", text);
}
