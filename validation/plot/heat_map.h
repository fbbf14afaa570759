/* A grid of values, drawn as coloured cells that fill the frame of a plot. */
#pragma once

#include "validation/plot/plot.h"

typedef enum {
    PALETTE_DENSITY, /* from pale to dark blue; a value of exactly 0 is red */
    PALETTE_COUNTS,  /* the same blues; a value of exactly 0 is left blank */
    PALETTE_QUALITY, /* from red through amber to a calm green */
} heat_palette;

typedef struct {
    plot_axis axis; /* values beyond its ends get the colours of the ends */
    heat_palette palette;
} colour_scale;

/* `values` holds the rows one after the other, from the bottom up. A cell with NaN is left blank. */
void plot_heat_map(const plot *frame, const double *values, int n_columns, int n_rows, const colour_scale *scale);

/* A small picture of its own that explains the colours. */
void write_colour_key(FILE *stream, const colour_scale *scale);
