/* From hits to segments: prune, find clumps, split them by Hough votes, fit a line to each cluster, and weigh the
 * evidence that a track made it. Only wire positions are fitted, because the start time is not yet known.
 * Tilted frame, cm. */
#pragma once

#include "cluster/hough.h"
#include "geometry/hit_map.h"

enum {
    MAX_SEGMENTS = 32,    /* in one superlayer of one sector */
    CHANCE_LAYERS = 3,    /* background lines up in so many layers so often that they are no evidence */
    SEGMENT_PADDING = 16, /* the kernels read, and ignore, up to so many beyond the end of a list */
};

/* reco/engines/settings.c gives the unit and the reason of each. */
typedef struct {
    int run_length;
    int min_layers, own_hits;
    float time_margin;
    float same_position, same_slope;
    float pointing[N_REGIONS];
    float layer_credit, crowding, min_evidence;
    int timed_from, timed_hits;
    float distance_error, spoiled_times;
} segment_cuts;

typedef struct {
    float u, slope; /* in the superlayer's middle; the slope is du/dz */
    float u_var, slope_var;
    float evidence;          /* the log likelihood ratio that a track made it, and not the background */
    int8_t n_layers;         /* that have a hit, or a dead wire in its place */
    int8_t anchor, pattern;  /* its likeliest line */
    uint8_t layers_with_hit; /* a bit for each layer, on that line */
} segment;

enum { HALF_WIRES = N_WIRES / 2 };

/* The tables that the search needs. `wires` must outlive it. */
typedef struct {
    const wire_tables *wires;
    segment_cuts cuts;
    bool ignore_times;
    float b_field[N_SUPERLAYERS][N_WIRES]; /* tesla, in the middle of each wire */
    hough_table hough;
    uint64_t allowed[N_SUPERLAYERS][N_WIRES]; /* the patterns through each anchor that tracks can have */
    /* The same by pattern: its anchors in each half of the layer. Only the patterns in `span` have any. */
    uint64_t anchors_of[N_SUPERLAYERS][2][MAX_PATTERNS];
    struct {
        int first, end;
    } span[N_SUPERLAYERS][2];
    uint64_t shifts[SUPERLAYER_LAYERS][MAX_PATTERNS]; /* that bring each pattern's wires to its anchor's bit */
} segment_finder;

/* Leaves `b_field` at zero, for the caller to fill. */
void segment_finder_init(segment_finder *finder, const wire_tables *wires, const segment_cuts *cuts, bool ignore_times);

/* The wire of a segment's hit in one of its six layers, or -1 where it has none. */
static inline int segment_wire(const segment_finder *finder, const segment *line, int layer)
{
    return line->layers_with_hit >> layer & 1 ? line->anchor + finder->hough.patterns[line->pattern].offsets[layer]
                                              : -1;
}
