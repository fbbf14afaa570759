/* A Hough transform whose bins are exact: all the lines that cross the same six cells are one pattern. A superlayer
 * has at most 64 patterns through each wire of its anchor layer, so the votes for all of them are word operations.
 * Positions are wire coordinates (geometry/wire_tables.h), and slopes are in wires per layer. */
#pragma once

#include "cluster/clumps.h"

enum {
    MAX_PATTERNS = 64,
    WINDOW_WIRES = 8, /* a pattern's wires lie from WINDOW_BELOW under its anchor to 4 over it */
    WINDOW_BELOW = 3,
};

/* 56 degrees from the layers' normal: the most that 64 patterns hold. */
#define STEEPEST_PATTERN 1.29F

typedef struct {
    int8_t offsets[SUPERLAYER_LAYERS]; /* of its wires from the anchor */
    float area;                        /* in (position, slope): how likely a line is to have this pattern */
    float position, slope;             /* the means of its lines; the position is in the middle, from the anchor */
    float position_var, slope_var;
} hough_pattern;

typedef struct {
    int count;
    hough_pattern patterns[MAX_PATTERNS];
    uint64_t voted_for[SUPERLAYER_LAYERS][1 << WINDOW_WIRES]; /* the patterns that a layer's window has a hit on */
} hough_table;

void hough_table_init(hough_table *table);

/* The patterns that have lines with slopes in a range. */
uint64_t hough_patterns_between(const hough_table *table, float min_slope, float max_slope);

/* The votes for every pattern through one anchor. Bit `window` of each layer is WINDOW_BELOW wires under it. */
static inline bit_votes hough_vote(const hough_table *table, const uint64_t layers[SUPERLAYER_LAYERS], int window)
{
    uint64_t votes[SUPERLAYER_LAYERS];
#pragma GCC unroll 6
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
        votes[layer] = table->voted_for[layer][layers[layer] >> window & ((1 << WINDOW_WIRES) - 1)];
    return count_votes(votes);
}
