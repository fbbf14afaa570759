#include "kalman/transport/stepper.h"

#include "geometry/material.h"

static const float curvature_per_tesla = (float)CURVATURE_PER_TESLA;

void stepper_reset(stepper *tracks)
{
    UNROLLED(i, 0, QP)
        UNROLLED(j, 0, N_STATE)
            tracks->f.rows[i][j] = splat(i == j ? 1.0F : 0.0F);
    tracks->f.qp = splat(1);
    tracks->path = splat(0);
}

void stepper_start(stepper *tracks, const vfloat state[N_STATE], float z)
{
    UNROLLED(i, 0, N_STATE)
        tracks->state[i] = state[i];
    tracks->z = splat(z);
    const field_sample here =
        look_up_field(tracks->grid, field_box_at(z), tracks->sector_start, state[X], state[Y], tracks->z);
    UNROLLED(i, 0, 3)
        tracks->b[i] = here.b[i];
    stepper_reset(tracks);
}

void stepper_lose_energy(stepper *tracks, vfloat grams)
{
    /* dp = dE / beta, and dE goes as 1 / beta^2. */
    const vfloat qp = tracks->state[QP];
    const vfloat slowness = tracks->mass * tracks->mass * qp * qp; /* 1/beta^2 - 1 */
    const vfloat per_beta = vsqrt(1 + slowness);
    const vfloat loss = (float)STOPPING_POWER * grams * vabs(qp) * per_beta;
    const vfloat growth = clamp(loss * (2 + 5 * slowness), -0.8F, 0.8F); /* the derivative of the change by q/p */
    tracks->state[QP] += qp * clamp(loss * (1 + slowness), -0.2F, 0.2F) * (1 + 0.5F * growth);
    tracks->f.qp *= 1 + growth * (1 + 0.5F * growth);
}

/* d(tx, ty)/dz at unit q/p. Returns ds/dz. */
SIMD_INLINE vfloat bend(vfloat tx, vfloat ty, const vfloat b[3], vfloat out[2])
{
    const vfloat n = path_per_z(tx, ty);
    lorentz_turn(tx, ty, b, out);
    UNROLLED(i, 0, 2)
        out[i] *= curvature_per_tesla * n;
    return n;
}

/* The derivatives of d(tx, ty)/dz by x, y, tx and ty. Without the field's gradient, the covariance would miss the
 * focusing by the torus. */
SIMD_INLINE void bend_derivatives(vfloat tx, vfloat ty, vfloat qp, const field_sample *field, vfloat out[QP][2])
{
    const vfloat *b = field->b;
    const vfloat n2 = 1 + tx * tx + ty * ty, kn = curvature_per_tesla * qp * vsqrt(n2);
    vfloat turn[2];
    lorentz_turn(tx, ty, b, turn);
    lorentz_turn(tx, ty, field->d_dx, out[X]);
    lorentz_turn(tx, ty, field->d_dy, out[Y]);
    const vfloat per_n2 = 1 / n2;
    out[TX][0] = turn[0] * tx * per_n2 + ty * b[0] - 2 * tx * b[1];
    out[TX][1] = turn[1] * tx * per_n2 - ty * b[1] - b[2];
    out[TY][0] = turn[0] * ty * per_n2 + tx * b[0] + b[2];
    out[TY][1] = turn[1] * ty * per_n2 - tx * b[1] + 2 * ty * b[0];
    UNROLLED(j, 0, QP)
        UNROLLED(i, 0, 2)
            out[j][i] *= kn;
}

/* Carries each column of the Jacobian over a step. The derivatives in the middle of the step stand for all of it,
 * which is good to a part in a thousand. `by_qp` is what a unit of q/p adds to the state over the step. */
SIMD_INLINE void step_jacobian(jacobian *f, vfloat h, vfloat derivatives[QP][2], const vfloat by_qp[QP])
{
    const vfloat half = 0.5F * h;
    UNROLLED(j, 0, N_STATE) {
        vfloat middle[QP], source[QP], change[2];
        UNROLLED(i, 0, QP)
            source[i] = j == QP ? by_qp[i] * f->qp : splat(-0.0F);
        UNROLLED(i, 0, 2) {
            vfloat turn = derivatives[X][i] * f->rows[X][j];
            UNROLLED(k, Y, QP)
                turn += derivatives[k][i] * f->rows[k][j];
            middle[X + i] = f->rows[X + i][j] + half * f->rows[TX + i][j];
            middle[TX + i] = f->rows[TX + i][j] + half * turn;
            if (j == QP) {
                middle[X + i] += source[X + i] * (1.0F / 3);
                middle[TX + i] += source[TX + i] * 0.5F;
            }
        }
        UNROLLED(i, 0, 2) {
            change[i] = derivatives[X][i] * middle[X];
            UNROLLED(k, Y, QP)
                change[i] += derivatives[k][i] * middle[k];
            change[i] *= h;
        }
        UNROLLED(i, 0, 2) {
            /* With `halfway` from an Euler step, this mean of three slopes is Simpson's rule. */
            const vfloat slope = f->rows[TX + i][j], last = slope + change[i];
            const vfloat halfway = j == QP ? middle[TX + i] - source[TX + i] * 0.5F : middle[TX + i];
            f->rows[X + i][j] += h * (1.0F / 3) * (slope + halfway + last) + source[X + i];
            f->rows[TX + i][j] = last + source[TX + i];
        }
    }
}

/* The Runge-Kutta-Nystrom form: its two middle stages share one position, and so one look-up. */
void stepper_step(stepper *tracks, vfloat h, int middle_box, int end_box, float density)
{
    vfloat *s = tracks->state;
    vfloat k1[2], k2[2], k3[2], k4[2];
    const vfloat half = 0.5F * h, n1 = bend(s[TX], s[TY], tracks->b, k1);
    stepper_lose_energy(tracks, half * n1 * density);
    const vfloat qp = s[QP], hq = h * qp;

    const field_sample middle =
        look_up_field(tracks->grid, middle_box, tracks->sector_start, s[X] + half * (s[TX] + 0.25F * hq * k1[0]),
                      s[Y] + half * (s[TY] + 0.25F * hq * k1[1]), tracks->z + half);
    bend(s[TX] + 0.5F * hq * k1[0], s[TY] + 0.5F * hq * k1[1], middle.b, k2);
    const vfloat tx3 = s[TX] + 0.5F * hq * k2[0], ty3 = s[TY] + 0.5F * hq * k2[1];
    const vfloat n3 = bend(tx3, ty3, middle.b, k3);

    vfloat by_qp[QP];
    UNROLLED(i, 0, 2) {
        by_qp[X + i] = h * h * (1.0F / 6) * (k1[i] + k2[i] + k3[i]);
        s[X + i] += h * s[TX + i] + qp * by_qp[X + i];
    }
    tracks->z += h;
    const field_sample end = look_up_field(tracks->grid, end_box, tracks->sector_start, s[X], s[Y], tracks->z);
    const vfloat n4 = bend(s[TX] + hq * k3[0], s[TY] + hq * k3[1], end.b, k4);
    UNROLLED(i, 0, 2) {
        by_qp[TX + i] = h * (1.0F / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
        s[TX + i] += qp * by_qp[TX + i];
    }
    UNROLLED(i, 0, 3)
        tracks->b[i] = end.b[i];
    tracks->path += h * (1.0F / 6) * (n1 + 4 * n3 + n4);

    vfloat derivatives[QP][2];
    bend_derivatives(tx3, ty3, qp, &middle, derivatives);
    step_jacobian(&tracks->f, h, derivatives, by_qp);
    stepper_lose_energy(tracks, half * n4 * density);
}
