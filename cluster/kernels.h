/* The steps from hits to crosses, compiled once for each instruction set. */
#pragma once

#include "cluster/crosses.h"
#include "geometry/readout.h"
#include "geometry/simd/isa.h"

typedef struct {
    /* Maps the earliest hit of each live wire that passes the timing cuts. `storage` needs room for as many hits as the
     * event has, or MAX_EVENT_HITS + 1 if that is fewer. */
    void (*map)(hit_map *map, mapped_hit *storage, const dc_event *event, const wire_tables *wires,
                const event_jitter *jitter);
    /* Finds the segments of one superlayer and returns their number. Sets *busy where lines had to be left out
     * unseen, or where pruning took so much that tracks may have gone with it. */
    int (*find)(const segment_finder *finder, const hit_map *map, int sector, int superlayer,
                segment found[MAX_SEGMENTS], bool *busy);
    /* Pairs the segments of a region that have enough evidence, whose slopes agree and that meet inside the chamber.
     * `planes` are the sector's six. Returns the number of crosses; of too many, those with most evidence are kept. */
    int (*cross)(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES]);
} cluster_kernels;

const cluster_kernels *cluster_kernels_for(simd_isa isa);
