/* The work on single hits, compiled once for each instruction set, since it lives on counting and shifting bits. */
#pragma once

#include "cluster/segments.h"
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
} cluster_kernels;

const cluster_kernels *cluster_kernels_for(simd_isa isa);
