/* The search for segments in one superlayer, which splits each clump of hits into lines by their Hough votes. */
#pragma once

#include "cluster/segments.h"
#include "geometry/simd/simd.h"

/* See cluster_kernels. */
#define find_segments SIMD_NAME(find_segments)
int find_segments(const segment_finder *finder, const hit_map *map, int sector, int superlayer,
                  segment found[MAX_SEGMENTS], bool *busy);
