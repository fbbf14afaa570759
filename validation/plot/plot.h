/* One SVG plot with labelled axes. Between plot_begin() and plot_end(), marks are placed in the data's units and
 * clipped to the frame. Their looks come from the page's style sheet, through the classes that the caller names. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "validation/statistics.h"

enum { PLOT_WIDTH = 300, PLOT_HEIGHT = 220 };

typedef struct {
    const char *label; /* with its unit */
    double from, to;   /* finite and ascending; positive on a logarithmic axis */
    bool is_logarithmic;
    bool is_discrete; /* ticks at whole numbers only */
} plot_axis;

typedef struct {
    FILE *stream;
    plot_axis x, y;
} plot;

void plot_begin(const plot *frame);
void plot_end(const plot *frame);

void plot_histogram(const plot *frame, const histogram *counts, const char *attributes);

/* The function is drawn across the whole frame. */
void plot_function(const plot *frame, double (*function)(double x, const void *context), const void *context,
                   const char *attributes);

void plot_line(const plot *frame, double x1, double y1, double x2, double y2, const char *attributes);

/* A dot in the middle of a bin, with a bar across the bin and one from `low` to `high`. */
void plot_measurement(const plot *frame, double from, double to, double value, double low, double high);

/* Text in the upper left corner; `line` counts from 0. */
void plot_note(const plot *frame, int line, const char *text);
