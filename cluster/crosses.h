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
} cross;

/* reco/engines/settings.c gives the unit and the reason of each. */
typedef struct {
    float max_chi2;
    float slope_spread[N_REGIONS];
} cross_cuts;

/* The segments and crosses of one sector. */
typedef struct {
    const segment *segments[N_SUPERLAYERS];
    const cross *crosses[N_REGIONS];
    int n_segments[N_SUPERLAYERS], n_crosses[N_REGIONS];
} sector_clusters;

/* Pairs the segments of a region whose slopes agree and that meet inside the chamber. `planes` are
 * the sector's six. Returns the number of crosses, and sets *busy where some had to be left out. */
int find_crosses(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES], bool *busy);

/* The y at which a track of slope dx/dz has the given coordinates in a region's two superlayers. */
static inline float stereo_y(const superlayer_plane pair[2], float u_first, float u_second, float slope)
{
    return (u_second - u_first - slope * (pair[1].z - pair[0].z)) / (pair[0].dx_dy - pair[1].dx_dy);
}

/* The distance from the beam in the sector's middle plane. At a constant azimuth, y is proportional to it. */
static inline float radius_of(float x, float z)
{
    return (float)COS_TILT * x + (float)SIN_TILT * z;
}
