/* Fourth-order Runge-Kutta transport in z, with its Jacobian, energy loss and scattering, for LANES tracks at once.
 * Tilted frame; cm, GeV and tesla. */
#pragma once

#include "kalman/filter.h"
#include "kalman/transport/field_lookup.h"

/* Tracks on their way. */
typedef struct {
    const field_grid *grid;
    vint sector_start;
    vfloat mass;

    vfloat state[N_STATE], z;
    vfloat b[3]; /* the field there: one step's last look-up is the next one's first */
    jacobian f;  /* since stepper_start() */
    vfloat path; /* since then too; negative going backwards */
} stepper;

/* Look-ups in one stepper_step(). */
enum { STEP_LOOKUPS = 2 };

/* Puts the tracks at a state, with one look-up. `grid`, `sector_start` and `mass` must be set. */
#define stepper_start SIMD_NAME(stepper_start)
void stepper_start(stepper *tracks, const vfloat state[N_STATE], float z);

/* Starts the Jacobian and the path anew. */
#define stepper_reset SIMD_NAME(stepper_reset)
void stepper_reset(stepper *tracks);

/* One step of h in z, of either sign, through matter of a density in g/cm3. The boxes are those of the field
 * grid in the middle of the step and at its end. */
#define stepper_step SIMD_NAME(stepper_step)
void stepper_step(stepper *tracks, vfloat h, int middle_box, int end_box, float density);

/* Takes off the mean energy that is lost in `grams` (g/cm2), or gives it back where they are negative. */
#define stepper_lose_energy SIMD_NAME(stepper_lose_energy)
void stepper_lose_energy(stepper *tracks, vfloat grams);

/* ds/dz. */
SIMD_INLINE vfloat path_per_z(vfloat tx, vfloat ty)
{
    return vsqrt(1 + tx * tx + ty * ty);
}

/* d(tx, ty)/dz, over k n with k = CURVATURE_PER_TESLA q/p and n = ds/dz. */
SIMD_INLINE void lorentz_turn(vfloat tx, vfloat ty, const vfloat b[3], vfloat turn[2])
{
    turn[0] = ty * (tx * b[0] + b[2]) - (1 + tx * tx) * b[1];
    turn[1] = (1 + ty * ty) * b[0] - tx * (ty * b[1] + b[2]);
}

/* What a deflection of one radian does to the state, in two independent directions, where the track has gone on for
 * `lever` cm of path since. Scattering adds the outer products of both, times the angle's variance. */
SIMD_INLINE void scattering_directions(const vfloat state[N_STATE], vfloat lever, vfloat directions[2][QP])
{
    const vfloat tx = state[TX], ty = state[TY];
    const vfloat n = path_per_z(tx, ty), across = vsqrt(1 + tx * tx), ratio = n / across, dz = lever / n;
    directions[0][TX] = n * across;
    directions[0][TY] = ratio * tx * ty;
    directions[1][TX] = splat(0);
    directions[1][TY] = ratio * n;
    UNROLLED(i, 0, 2) {
        directions[i][X] = dz * directions[i][TX];
        directions[i][Y] = dz * directions[i][TY];
    }
}
