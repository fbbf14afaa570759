/* Crosses: pairs of segments from the two superlayers of a region, whose opposite stereo angles give a point.
 * Tilted frame, cm. */
#pragma once

#include "cluster/segments.h"

enum { MAX_CROSSES = 64 }; /* in one region of one sector */

typedef struct {
    int8_t segments[2];     /* the index of each in its superlayer */
    float x, y, z;          /* halfway between the superlayers */
    float slope, slope_var; /* dx/dz */
    float x_var, y_var;
    float evidence; /* of both segments */
} cross;

/* reco/engines/settings.c gives the unit and the reason of each. */
typedef struct {
    float max_chi2, min_evidence;
    float slope_spread[N_REGIONS];
} cross_cuts;

/* The segments and crosses of one sector. */
typedef struct {
    segment *segments[N_SUPERLAYERS];
    cross *crosses[N_REGIONS]; /* NULL until they have been made */
    int n_segments[N_SUPERLAYERS], n_crosses[N_REGIONS];
} sector_clusters;

/* Pairs the segments of a region that have enough evidence, whose slopes agree and that meet inside the chamber.
 * `planes` are the sector's six. Returns the number of crosses; of too many, those with most evidence are kept. */
int find_crosses(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES]);

/* The y at which a track of slope dx/dz has the given coordinates in a region's two superlayers. */
static inline float stereo_y(const superlayer_plane pair[2], float u_first, float u_second, float slope)
{
    return (u_second - u_first - slope * (pair[1].z - pair[0].z)) / (pair[0].dx_dy - pair[1].dx_dy);
}

/* The cross of segment i of a region's first superlayer and segment j of its second. */
static inline cross cross_of(const sector_clusters *sector, const superlayer_plane *planes, int region, int i, int j)
{
    const int k = 2 * region;
    const superlayer_plane *pair = &planes[k];
    const segment *a = &sector->segments[k][i], *b = &sector->segments[k + 1][j];
    const float gap = pair[1].z - pair[0].z, stereo = pair[0].dx_dy - pair[1].dx_dy;
    const float slope = (a->slope + b->slope) / 2, slope_var = (a->slope_var + b->slope_var) / 4;
    return (cross){
        .segments = {(int8_t)i, (int8_t)j},
        .x = (a->u + b->u) / 2,
        .y = stereo_y(pair, a->u, b->u, slope),
        .z = (pair[0].z + pair[1].z) / 2,
        .slope = slope,
        .slope_var = slope_var,
        .x_var = (a->u_var + b->u_var) / 4,
        .y_var = (a->u_var + b->u_var + slope_var * gap * gap) / (stereo * stereo),
        .evidence = a->evidence + b->evidence,
    };
}

/* The distance from the beam in the sector's middle plane. At a constant azimuth, y is proportional to it. */
static inline float radius_of(float x, float z)
{
    return (float)COS_TILT * x + (float)SIN_TILT * z;
}
