/* One SVG plot with labelled axes. Between plot_begin() and plot_end(), positions are given in the units of the data,
 * and whatever falls outside the frame is hidden. Colours and line styles come from the style sheet of page.h, through
 * the classes that the caller names in `attributes`. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "validation/plot/svg.h"
#include "validation/statistics.h"

/* In pixels. Four plots fit across a page, or three wide ones. */
enum { PLOT_WIDTH = 300, WIDE_PLOT_WIDTH = 410, PLOT_HEIGHT = 220 };

typedef struct {
    const char *label; /* with its unit */
    double from, to;   /* finite and ascending; positive on a logarithmic axis */
    bool is_logarithmic;
    bool is_discrete; /* ticks at whole numbers only */
} plot_axis;

typedef struct {
    FILE *stream;
    plot_axis x, y;
    const char *title; /* may be NULL */
    bool is_wide;
} plot;

void plot_begin(const plot *frame);
void plot_end(const plot *frame);

/* The position of a value along an axis, from 0 to 1. Values that are far out of range, and 0 on a logarithmic axis,
 * are placed a little outside. */
double plot_place_on(const plot_axis *axis, double value);

/* Where a point of the data lies in the picture. */
svg_point plot_pixel(const plot *frame, double x, double y);

/* A frame whose axes suit a histogram, with room above it for notes. `y_label` says what is counted, such as
 * "tracks per bin". */
plot plot_for_histogram(FILE *stream, const histogram *counts, const char *x_label, const char *y_label,
                        bool is_logarithmic);

/* Begins such a plot and draws the histogram in it. Finish it with plot_end(). */
plot plot_begin_histogram(FILE *stream, const histogram *counts, const char *x_label, const char *y_label,
                          bool is_logarithmic);

void plot_histogram(const plot *frame, const histogram *counts, const char *attributes);

/* The function is drawn across the whole frame. */
void plot_function(const plot *frame, double (*function)(double x, const void *context), const void *context,
                   const char *attributes);

void plot_line(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes);

/* A rectangle with two opposite corners at these points. */
void plot_box(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes);

/* A point in the middle of a bin, with a horizontal bar across the bin and an error bar from `low` to `high`. */
void plot_measurement(const plot *frame, double from, double to, double value, double low, double high);

/* A point with a vertical error bar, both in the colour that the attributes set. */
void plot_point(const plot *frame, double x, measured_value y, const char *attributes);

/* Names the points of one colour, in the upper right corner. `place` counts from 0, leftwards. */
void plot_key(const plot *frame, int place, const char *text, const char *attributes);

/* Writes a line of text in the upper left corner. `line` counts from 0. */
void plot_note(const plot *frame, int line, const char *text);
