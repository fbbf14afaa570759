/* Both methods carry the state alone, and make as few look-ups as keep their order: two a step, and one. */
#include "geometry/material.h"
#include "kalman/transport/stepper.h"
#include "tests/bench/flights.h"

typedef struct {
    const field_grid *grid;
    vfloat state[QP], curvature; /* the curvature is for each tesla */
    vfloat b[3];                 /* at the last look-up */
} traveller;

SIMD_INLINE void look_up(traveller *t, vfloat x, vfloat y, float z)
{
    const field_sample sample = look_up_field(t->grid, field_box_at(z), (vint){0}, x, y, splat(z));
    UNROLLED(i, 0, 3)
        t->b[i] = sample.b[i];
}

/* d(tx, ty)/dz in the field of the last look-up. */
SIMD_INLINE void bend(const traveller *t, vfloat tx, vfloat ty, vfloat out[2])
{
    const vfloat scale = t->curvature * path_per_z(tx, ty);
    lorentz_turn(tx, ty, t->b, out);
    UNROLLED(i, 0, 2)
        out[i] *= scale;
}

SIMD_INLINE traveller set_out(const field_grid *grid, const vfloat start[N_STATE])
{
    traveller t = {
        grid, {start[X], start[Y], start[TX], start[TY]}, .curvature = (float)CURVATURE_PER_TESLA * start[QP]};
    look_up(&t, start[X], start[Y], FIRST_Z);
    return t;
}

/* Nystrom's form, as in dcreco's stepper. */
SIMD_INLINE void rk4_step(traveller *t, float z, float h)
{
    vfloat *s = t->state, k1[2], k2[2], k3[2], k4[2];
    const float half = h / 2;
    bend(t, s[TX], s[TY], k1);
    look_up(t, s[X] + half * (s[TX] + h / 4 * k1[0]), s[Y] + half * (s[TY] + h / 4 * k1[1]), z + half);
    bend(t, s[TX] + half * k1[0], s[TY] + half * k1[1], k2);
    bend(t, s[TX] + half * k2[0], s[TY] + half * k2[1], k3);
    UNROLLED(i, 0, 2)
        s[X + i] += h * (s[TX + i] + h / 6 * (k1[i] + k2[i] + k3[i]));
    look_up(t, s[X], s[Y], z + h);
    bend(t, s[TX] + h * k3[0], s[TY] + h * k3[1], k4);
    UNROLLED(i, 0, 2)
        s[TX + i] += h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
}

/* The state's derivative. */
SIMD_INLINE void slope_of(const traveller *t, const vfloat state[QP], vfloat slope[QP])
{
    slope[X] = state[TX];
    slope[Y] = state[TY];
    bend(t, state[TX], state[TY], &slope[TX]);
}

/* Predicts, evaluates and corrects, from the derivatives at this point and the three before it. */
SIMD_INLINE void abm4_step(traveller *t, float z, float h, const vfloat *const past[4])
{
    vfloat predicted[QP], ahead[QP];
    UNROLLED(i, 0, QP)
        predicted[i] = t->state[i] + h / 24 * (55 * past[0][i] - 59 * past[1][i] + 37 * past[2][i] - 9 * past[3][i]);
    look_up(t, predicted[X], predicted[Y], z + h);
    slope_of(t, predicted, ahead);
    UNROLLED(i, 0, QP)
        t->state[i] += h / 24 * (9 * ahead[i] + 19 * past[0][i] - 5 * past[1][i] + past[2][i]);
}

SIMD_INLINE void integrate_all(const workload *work, bool multistep)
{
    const stepping *plan = work->context;
    const float h = (LAST_Z - FIRST_Z) / (float)plan->n_steps;
    const vfloat *start = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, start += N_STATE, out += 2) {
        traveller t = set_out(plan->grid, start);
        vfloat ring[4][QP];
        for (int step = 0; step < plan->n_steps; step++) {
            const float z = FIRST_Z + h * (float)step;
            if (multistep)
                slope_of(&t, t.state, ring[step % 4]);
            if (multistep && step >= 3)
                abm4_step(&t, z, h,
                          (const vfloat *[]){ring[step % 4], ring[(step - 1) % 4], ring[(step - 2) % 4],
                                             ring[(step - 3) % 4]});
            else
                rk4_step(&t, z, h);
        }
        out[X] = t.state[X];
        out[Y] = t.state[Y];
    }
}

void SIMD_NAME(integrate_by_rk4)(const workload *work)
{
    integrate_all(work, false);
}

void SIMD_NAME(integrate_by_abm4)(const workload *work)
{
    integrate_all(work, true);
}
