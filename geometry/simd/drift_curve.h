/* The vector form of geometry/drift.h: the drift time as a function of distance. Units: cm, ns and tesla. */
#pragma once

#include <math.h>

#include "geometry/simd/simd.h"
#include "geometry/wire_tables.h"

typedef DRIFT_CONSTANTS_OF(vfloat) lane_constants;

/* The drift time as a function of distance, for the angle, field and speed that each track has in a superlayer. */
typedef struct {
    vfloat edge, edge_time;
    vfloat powers[4];
    vfloat walk_cubed, walk_slope; /* near the wire, the time gains walk_slope x walk_cubed / (walk_cubed + x^3) */
} drift_curve;

/* How tracks pass through a superlayer. */
typedef struct {
    vfloat slope;  /* du/dz */
    vfloat cosine; /* a distance from a wire is this times a distance in u */
    vfloat b_field, per_beta;
} cell_passage;

/* The cell's edge lies at d_max times the cosine of the angle to the nearest
 * corner of the hexagon, so the angle itself is never needed. */
SIMD_INLINE void shape_curve(drift_curve *curve, const lane_constants *cell, const cell_passage *at, float polarity)
{
    const vfloat b_field = at->b_field;
    const vfloat cos_track = at->cosine * vsqrt(1 + cell->dx_dy * cell->dx_dy), sin_track = at->cosine * at->slope;
    const vfloat cos_lorentz = 1 - 0.02F * fabsf(polarity) * b_field;
    const vfloat sin_lorentz = polarity * vsqrt(1 - cos_lorentz * cos_lorentz);
    const vfloat cosine = vabs(cos_track * cos_lorentz + sin_track * sin_lorentz);
    const vfloat sine = vabs(sin_track * cos_lorentz - cos_track * sin_lorentz);

    const vfloat edge = curve->edge = cell->d_max * vmax(sine, 0.8660254F * cosine + 0.5F * sine), per_edge = 1 / edge;
    UNROLLED(i, 0, 3)
        curve->powers[i] = cell->powers[i];
    curve->powers[3] =
        (((cell->t_max * per_edge - cell->powers[0]) * per_edge - cell->powers[1]) * per_edge - cell->powers[2]) *
        per_edge;
    curve->edge_time = cell->t_max;
    vfloat scale = b_field * b_field;
    UNROLLED(i, 0, 4) {
        curve->edge_time += b_field * b_field * cell->delay[i];
        scale *= per_edge;
        curve->powers[i] += scale * cell->delay[i];
    }
    const vfloat walk = cell->dist_beta / (at->per_beta * at->per_beta);
    curve->walk_cubed = walk * walk * walk + 1e-20F;
    curve->walk_slope = 0.5F * cell->powers[0];
}

/* The time at a distance from 0 to the edge and its slope, without the few ns of time walk. */
SIMD_INLINE vfloat time_without_walk(const drift_curve *curve, vfloat x, vfloat *slope)
{
    const vfloat *k = curve->powers;
    *slope = k[0] + x * (2 * k[1] + x * (3 * k[2] + x * 4 * k[3]));
    return x * (k[0] + x * (k[1] + x * (k[2] + x * k[3])));
}

/* The whole time, and its slope, which is kept positive where the curve turns over. */
SIMD_INLINE vfloat time_at(const drift_curve *curve, vfloat x, vfloat *slope)
{
    const vfloat time = time_without_walk(curve, x, slope), walk = curve->walk_cubed / (curve->walk_cubed + x * x * x);
    *slope = vmax(*slope + only_if(x > 0, curve->walk_slope * walk * (3 * walk - 2)), curve->walk_slope);
    return time + x * curve->walk_slope * walk;
}
