#include "cluster/segments.h"

#include <string.h>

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
}
