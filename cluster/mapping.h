/* From an event's list of hits to its hit map. */
#pragma once

#include "geometry/hit_map.h"
#include "geometry/readout.h"
#include "geometry/simd/simd.h"

/* See cluster_kernels. */
#define map_hits SIMD_NAME(map_hits)
void map_hits(hit_map *map, mapped_hit *storage, const dc_event *event, const wire_tables *wires,
              const event_jitter *jitter);
