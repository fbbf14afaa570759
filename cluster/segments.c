#include "cluster/segments.h"

#include <string.h>

static void list_by_pattern(segment_finder *finder)
{
    memset(finder->anchors_of, 0, sizeof finder->anchors_of);
    for (int k = 0; k < N_SUPERLAYERS; k++)
        for (int half = 0; half < 2; half++) {
            uint64_t any = 0;
            for (int bit = 0; bit < HALF_WIRES; bit++) {
                const uint64_t patterns = finder->allowed[k][half * HALF_WIRES + bit];
                any |= patterns;
                EACH_BIT(i, patterns)
                    finder->anchors_of[k][half][i] |= UINT64_C(1) << bit;
            }
            finder->span[k][half].first = any ? __builtin_ctzll(any) : 0;
            finder->span[k][half].end = any ? MAX_PATTERNS - __builtin_clzll(any) : 0;
        }
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
        for (int i = 0; i < MAX_PATTERNS; i++)
            finder->shifts[layer][i] = finder->hough.patterns[i].offsets[layer] + WINDOW_BELOW;
}

void segment_finder_init(segment_finder *finder, const wire_tables *wires, const segment_cuts *cuts, bool ignore_times)
{
    finder->wires = wires;
    finder->cuts = *cuts;
    finder->ignore_times = ignore_times;
    memset(finder->b_field, 0, sizeof finder->b_field);
    hough_table_init(&finder->hough);
    const target_place *target = &wires->target;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const superlayer_plane *plane = &wires->superlayers[0][k];
        const float to_wires = plane->layer_gap / plane->pitch, distance = plane->z - target->z;
        const float reach = cuts->pointing[k / 2] + target_reach(target) / distance;
        for (int wire = 0; wire < N_WIRES; wire++) {
            const float u = plane->u0 + plane->pitch * wire_coordinate(ANCHOR_LAYER, wire);
            const float from_target = (u - target->x) / distance;
            finder->allowed[k][wire] = hough_patterns_between(&finder->hough, (from_target - reach) * to_wires,
                                                              (from_target + reach) * to_wires);
        }
    }
    list_by_pattern(finder);
}
