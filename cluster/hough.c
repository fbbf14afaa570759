#include "cluster/hough.h"

#include <math.h>
#include <string.h>

static hough_pattern *pattern_of_line(hough_table *table, float at_anchor, float slope)
{
    hough_pattern line = {0};
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
        line.offsets[layer] =
            (int8_t)lrintf(at_anchor + slope * (float)(layer - ANCHOR_LAYER) - wire_coordinate(layer, 0));
    for (int i = table->count - 1; i >= 0; i--)
        if (!memcmp(table->patterns[i].offsets, line.offsets, sizeof line.offsets))
            return &table->patterns[i];
    const int last = line.offsets[SUPERLAYER_LAYERS - 1] + WINDOW_BELOW; /* the farthest from the anchor */
    if (table->count == MAX_PATTERNS || last < 0 || last >= WINDOW_WIRES)
        return NULL;
    table->patterns[table->count] = line;
    return &table->patterns[table->count++];
}

/* Finds the patterns, and the moments of their lines, by sampling lines evenly. */
static void sample_lines(hough_table *table)
{
    enum { POSITIONS = 41, SLOPES = 258 };
    const float to_middle = (SUPERLAYER_LAYERS - 1) / 2.0F - ANCHOR_LAYER;
    for (int s = 0; s < SLOPES; s++)
        for (int p = 0; p < POSITIONS; p++) {
            const float slope = STEEPEST_PATTERN * ((float)(2 * s + 1) / SLOPES - 1);
            const float at_anchor = ((float)p + 0.5F) / POSITIONS, position = at_anchor + slope * to_middle;
            hough_pattern *pattern = pattern_of_line(table, at_anchor, slope);
            if (!pattern)
                continue;
            pattern->area += 1;
            pattern->position += position;
            pattern->slope += slope;
            pattern->position_var += position * position;
            pattern->slope_var += slope * slope;
        }
    for (hough_pattern *pattern = table->patterns; pattern < table->patterns + table->count; pattern++) {
        pattern->position /= pattern->area;
        pattern->slope /= pattern->area;
        pattern->position_var = pattern->position_var / pattern->area - pattern->position * pattern->position;
        pattern->slope_var = fmaxf(pattern->slope_var / pattern->area - pattern->slope * pattern->slope, 0);
        pattern->area *= 2 * STEEPEST_PATTERN / (POSITIONS * SLOPES);
    }
}

void hough_table_init(hough_table *table)
{
    memset(table, 0, sizeof *table);
    sample_lines(table);
    for (int i = 0; i < table->count; i++)
        for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
            for (unsigned window = 0; window < 1 << WINDOW_WIRES; window++)
                if (window >> (table->patterns[i].offsets[layer] + WINDOW_BELOW) & 1)
                    table->voted_for[layer][window] |= UINT64_C(1) << i;
}

uint64_t hough_patterns_between(const hough_table *table, float min_slope, float max_slope)
{
    uint64_t chosen = 0;
    for (int i = 0; i < table->count; i++) {
        const float reach = 2 * sqrtf(table->patterns[i].slope_var);
        if (table->patterns[i].slope + reach >= min_slope && table->patterns[i].slope - reach <= max_slope)
            chosen |= UINT64_C(1) << i;
    }
    return chosen;
}
