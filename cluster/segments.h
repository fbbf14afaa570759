/* From hits to segments: prune, find clumps, split them by Hough votes, drop what is out of time, and fit a line to
 * each cluster. Only wire positions are fitted, because the start time is not yet known. Tilted frame, cm. */
#pragma once

#include "cluster/hough.h"
#include "geometry/hit_map.h"

enum { MAX_SEGMENTS = 32 }; /* in one superlayer of one sector */

/* reco/engines/settings.c gives the unit and the reason of each. */
typedef struct {
    int run_length;
    int min_layers, own_hits;
    float time_margin;
    float same_position, same_slope;
    float pointing[N_REGIONS];
} segment_cuts;

typedef struct {
    float u, slope; /* in the superlayer's middle; the slope is du/dz */
    float u_var, slope_var;
    int8_t n_layers;         /* that have a hit, or a dead wire in its place */
    int8_t anchor, pattern;  /* its likeliest line */
    uint8_t layers_with_hit; /* a bit for each layer, on that line */
} segment;

/* The tables that the search needs. `wires` must outlive it. */
typedef struct {
    const wire_tables *wires;
    segment_cuts cuts;
    hough_table hough;
    uint64_t allowed[N_SUPERLAYERS][N_WIRES]; /* the patterns through each anchor that tracks can have */
} segment_finder;

void segment_finder_init(segment_finder *finder, const wire_tables *wires, const segment_cuts *cuts);

/* Finds the segments of one superlayer and returns their number. Sets *busy where some had to be left out, or where
 * pruning took so much that tracks may have gone with it. */
int find_segments(const segment_finder *finder, const hit_map *map, int sector, int superlayer,
                  segment found[MAX_SEGMENTS], bool *busy);

/* The wire of a segment's hit in one of its six layers, or -1 where it has none. */
static inline int segment_wire(const segment_finder *finder, const segment *line, int layer)
{
    return line->layers_with_hit >> layer & 1 ? line->anchor + finder->hough.patterns[line->pattern].offsets[layer]
                                              : -1;
}
