/* The hits that lie along a bundle's tracks, and their drift distances. Units: cm and ns. */
#pragma once

#include "geometry/simd/drift_curve.h"
#include "kalman/bundle.h"

/* The hits near the tracks in one superlayer. A lane with fewer than `count` has hits far away in their place, which
 * add exactly nothing to any sum. */
typedef struct {
    int count;
    bool has_beam_term;
    vfloat doca[SITE_HITS];     /* of the reference track from the wire; positive on the side of larger x */
    vfloat dz[SITE_HITS];       /* of the wire from the superlayer's middle */
    vfloat time[SITE_HITS];     /* with all delays subtracted, but not the start time */
    vfloat distance[SITE_HITS]; /* that the time gives */
    vfloat speed[SITE_HITS];    /* of the drift there */
    vfloat empty_layers;        /* whose wire under the track is live, and that have no hit near it */
    vfloat cosine;              /* a doca is this times a distance in u */
    lane_constants constants;
    drift_curve curve;
} site_hits;

/* Takes the hits on the two wires nearest to each track in each layer, and lists them in its drift_fit. */
#define pick_up_hits SIMD_NAME(pick_up_hits)
void pick_up_hits(site_hits *hits, const bundle *tracks, drift_fit *const fits[LANES], int k);

/* A first start time: what most hits need for their drift distances to be the reference track's docas. */
#define guess_start_time SIMD_NAME(guess_start_time)
vfloat guess_start_time(const site_hits hits[N_SUPERLAYERS]);

/* Sets `distance` and `speed`. */
#define measure_distances SIMD_NAME(measure_distances)
void measure_distances(site_hits *hits, vfloat start_time);

/* The resolution at a distance from the wire, given as a fraction of d_max from 0 to 1. */
SIMD_INLINE vfloat hit_resolution(const site_hits *hits, vfloat y)
{
    const lane_constants *cell = &hits->constants;
    const vfloat y2 = y * y, y4 = y2 * y2, near = cell->sigma[2] + y;
    const vfloat sigma = cell->sigma[0] + cell->sigma[1] / (near * near) + cell->sigma[3] * y4 * y4;
    return hits->has_beam_term ? sigma + cell->sigma_beam * y * vsqrt(y) * (y - (float)BEAM_CURVE_ROOT) : sigma;
}
