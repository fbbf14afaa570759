/* How well a bundle's tracks point at the target, as two weak measurements of the state at superlayer 1.
 *
 * Angular momentum about the beam is the same before and after the solenoid, so a track from the beam line still points
 * back at it, if not quite at its vertex. The misses have Student's distribution, whose long tail admits decays: the
 * weight of the measurements fades as the hits pull a track away from the target. Tilted frame; cm and GeV. */
#pragma once

#include "kalman/filter.h"
#include "kalman/model.h"

enum { ACROSS, ALONG, N_MISSES }; /* the miss of the beam line, and the miss of the target's middle in x */

typedef struct {
    vfloat h[N_MISSES][QP]; /* the derivatives of each miss by the state */
    vfloat miss[N_MISSES];  /* of the reference track */
    vfloat variance[N_MISSES];
    vfloat weight[N_MISSES];
} pointing;

/* The distribution has four degrees of freedom, which in two dimensions makes -ln likelihood = 3 ln(1 + chi2 / 3). */
static const float pointing_tail = 3;

/* `beam_x` and `beam_y` are in the sector's untilted frame. */
SIMD_INLINE pointing pointing_of(const fit_model *model, const vfloat state[N_STATE], vfloat beam_x, vfloat beam_y)
{
    /* Slow tracks point less well, because they scatter and because the solenoid turns them. These are cm GeV. */
    const float across_per_qp = 0.5F, along_per_qp = 3;
    const target_place *target = &model->wires->target;
    const float z = model->legs[0].z - target->z, cos_tilt = (float)COS_TILT;
    const vfloat x = state[X] - state[TX] * z - target->x - cos_tilt * beam_x, y = state[Y] - state[TY] * z - beam_y;
    const vfloat outwards = cos_tilt * state[TX] + (float)SIN_TILT, qp = vabs(state[QP]), zero = splat(0);
    const vfloat scale = 1 / vsqrt(outwards * outwards + state[TY] * state[TY] + 1e-6F);
    const vfloat by_x = -cos_tilt * state[TY] * scale, by_y = outwards * scale;
    const vfloat across = model->cuts.pointing_across + across_per_qp * qp;
    const vfloat along = model->cuts.pointing_along + target_reach(target) / 2 + along_per_qp * qp;
    pointing to = {
        .h = {{by_x, by_y, -z * by_x, -z * by_y}, {splat(1), zero, splat(-z), zero}},
        .miss = {by_x * x + by_y * y, x},
        .variance = {across * across, along * along},
    };
    const vfloat chi2 = to.miss[ACROSS] * to.miss[ACROSS] / to.variance[ACROSS] + x * x / to.variance[ALONG];
    UNROLLED(i, 0, N_MISSES)
        to.weight[i] = 2 / (to.variance[i] * (1 + chi2 / pointing_tail));
    return to;
}

SIMD_INLINE vfloat miss_after(const pointing *to, int which, const vfloat change[N_STATE])
{
    vfloat miss = to->miss[which];
    UNROLLED(j, 0, QP)
        miss += to->h[which][j] * change[j];
    return miss;
}

/* The log likelihood that tracks lose for their misses, once their state has changed and has the covariance `cov`. */
SIMD_INLINE vfloat pointing_penalty(const pointing *to, const vfloat change[N_STATE], const vfloat cov[N_PACKED])
{
    vfloat chi2 = splat(0);
    UNROLLED(i, 0, N_MISSES) {
        vfloat variance = splat(0);
        UNROLLED(j, 0, QP)
            UNROLLED(k, 0, QP)
                variance += to->h[i][j] * cov[packed(j, k)] * to->h[i][k];
        const vfloat miss = miss_after(to, i, change);
        chi2 += miss * miss / (to->variance[i] + vabs(variance));
    }
    return pointing_tail * rough_log(1 + chi2 / pointing_tail);
}
