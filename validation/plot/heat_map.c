#include "validation/plot/heat_map.h"

#include <math.h>

/* Values are rounded to a few shades, so that all cells of one shade make a single short path. */
enum { N_SHADES = 20, ZERO_SHADE = N_SHADES, BLANK = -1 };

enum { N_STOPS = 4 };
static const unsigned char BLUES[N_STOPS][3] = {{232, 240, 252}, {150, 188, 238}, {48, 108, 204}, {12, 32, 92}};
static const unsigned char QUALITIES[N_STOPS][3] = {{198, 30, 40}, {232, 112, 44}, {248, 204, 88}, {150, 208, 184}};

static void write_colour(FILE *stream, heat_palette palette, int shade)
{
    if (shade == ZERO_SHADE) {
        palette = PALETTE_QUALITY;
        shade = 0;
    }
    const unsigned char(*stops)[3] = palette == PALETTE_QUALITY ? QUALITIES : BLUES;
    const double place = (double)shade * (N_STOPS - 1) / (N_SHADES - 1);
    const int below = (int)fmin(place, N_STOPS - 2);
    fputc('#', stream);
    for (int i = 0; i < 3; i++)
        fprintf(stream, "%02x",
                (int)lround(stops[below][i] + (place - below) * (stops[below + 1][i] - stops[below][i])));
}

static int shade_of(const colour_scale *scale, double value)
{
    if (value == 0 && scale->palette != PALETTE_QUALITY)
        return scale->palette == PALETTE_DENSITY ? ZERO_SHADE : BLANK;
    const double place = plot_place_on(&scale->axis, value);
    return isnan(place) ? BLANK : (int)fmax(0, fmin(place * N_SHADES, N_SHADES - 1));
}

/* Each run of cells of this shade becomes a horizontal stroke, one unit thick. */
static void write_runs(FILE *stream, const double *row, int n_columns, int y, const colour_scale *scale, int shade)
{
    for (int column = 0; column < n_columns; column++) {
        const int start = column;
        while (column < n_columns && shade_of(scale, row[column]) == shade)
            column++;
        if (column > start)
            fprintf(stream, "M%d %dh%d", start, y, column - start);
    }
}

void plot_heat_map(const plot *frame, const double *values, int n_columns, int n_rows, const colour_scale *scale)
{
    FILE *stream = frame->stream;
    const svg_point low = plot_pixel(frame, frame->x.from, frame->y.from);
    const svg_point high = plot_pixel(frame, frame->x.to, frame->y.to);
    const double cell_width = (high.x - low.x) / n_columns, cell_height = (high.y - low.y) / n_rows;
    fprintf(stream, "<g transform='translate(%.3f %.3f) scale(%.5f %.5f)' shape-rendering='crispEdges'>\n", low.x,
            low.y + cell_height / 2, cell_width, cell_height);
    for (int shade = 0; shade <= ZERO_SHADE; shade++) {
        fputs("<path stroke='", stream);
        write_colour(stream, scale->palette, shade);
        fputs("' d='", stream);
        for (int row = 0; row < n_rows; row++)
            write_runs(stream, values + (size_t)row * n_columns, n_columns, row, scale, shade);
        fputs("'/>\n", stream);
    }
    svg_end_group(stream);
}

void write_colour_key(FILE *stream, const colour_scale *scale)
{
    enum { LABEL_WIDTH = 132, SHADE_WIDTH = 10, BAR_END = LABEL_WIDTH + N_SHADES * SHADE_WIDTH, BASELINE = 12 };
    svg_begin(stream, BAR_END + 40, BASELINE + 6, scale->axis.label, NULL);
    svg_text(stream, 0, BASELINE, "", "%s", scale->axis.label);
    svg_text(stream, LABEL_WIDTH - 5, BASELINE, "class='tick' text-anchor='end'", "%g", scale->axis.from);
    for (int shade = 0; shade < N_SHADES; shade++) {
        fprintf(stream, "<rect x='%d' y='2' width='%d' height='%d' fill='", LABEL_WIDTH + shade * SHADE_WIDTH,
                SHADE_WIDTH, BASELINE);
        write_colour(stream, scale->palette, shade);
        fputs("'/>\n", stream);
    }
    svg_text(stream, BAR_END + 5, BASELINE, "class='tick'", "%g", scale->axis.to);
    svg_end(stream);
}
