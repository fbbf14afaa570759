/* Following tracks from two regions into the third. An index pairs only the crosses that may belong to one track, and
 * each pair is continued only with the segments near its forecast, however many the third region has. */
#pragma once

#include "cluster/cross_index.h"
#include "geometry/simd/isa.h"
#include "reco/engines/finding/seed.h"

typedef struct {
    int third;                /* the region that is followed into */
    cross_set inners, outers; /* the crosses of the other two that may be paired */
    float min_pair_evidence;
    float min_rank;    /* of a pair with its continuation */
    float rank_margin; /* how much worse than the best continuation of a pair the others may be */
    /* Is called with a cross for each region. The one of the third region may be a lone segment. */
    void (*take)(void *receiver, const cross *const points[N_REGIONS]);
    void *receiver;
} following_plan;

typedef struct {
    void (*follow)(const sector_view *view, const following_plan *plan);
} following_kernels;

const following_kernels *following_kernels_for(simd_isa isa);
