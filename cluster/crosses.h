/* Crosses: pairs of segments from the two superlayers of a region, whose opposite stereo angles give a point.
 * Tilted frame, cm. */
#pragma once

#include "cluster/segments.h"

enum { MAX_CROSSES = 64 }; /* in one region of one sector */

/* These are declared for one cross, with `real` a float, and in the kernels for a vector of crosses. */
#define CROSS_FIELDS(real)                                                                                             \
    real x, y, z;          /* halfway between the superlayers */                                                       \
    real slope, slope_var; /* dx/dz */                                                                                 \
    real x_var, y_var;                                                                                                 \
    real evidence /* of both segments */

typedef struct {
    int8_t segments[2]; /* the index of each in its superlayer */
    CROSS_FIELDS(float);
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

/* These two are macros, so that they serve floats and vectors alike. */

/* The y at which a track of slope dx/dz has the given coordinates in the two superlayer_planes of a region. */
#define STEREO_Y(pair, u_first, u_second, slope)                                                                       \
    (((u_second) - (u_first) - (slope) * ((pair)[1].z - (pair)[0].z)) * (1 / ((pair)[0].dx_dy - (pair)[1].dx_dy)))

/* The distance from the beam in the sector's middle plane. At a constant azimuth, y is proportional to it. */
#define RADIUS_OF(x, z) ((float)COS_TILT * (x) + (float)SIN_TILT * (z))
