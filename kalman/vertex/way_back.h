/* The way back from superlayer 1 to a vertex: through the air, the Cherenkov mirror, the solenoid and the target.
 * Tilted frame; cm, GeV and tesla.
 *
 * All tracks take the same steps as far as the solenoid. From there on, each lane takes steps of its own, and a lane
 * that has arrived takes steps of length 0, which change nothing. */
#pragma once

#include "kalman/vertex/lab_frame.h"

/* The range of z in which a vertex is looked for. On the beam line, it reaches from -110 to +110 cm in the lab. */
enum { WAY_BACK_FIRST_Z = 100, WAY_BACK_LAST_Z = -100 };

typedef APPROACH_OF(vfloat) lane_approach;

typedef struct {
    const fit_model *model;
    tilted_axes axes;
    stepper moving; /* its Jacobian and its path count from superlayer 1 */
    int lookups;

    vfloat first_state[N_STATE], first_cov[N_PACKED]; /* at superlayer 1 */
    vfloat squared_mass;                              /* for scattering */
    vfloat outer_qp;                                  /* a typical q/p between the mirror and superlayer 1 */
    vfloat step_limit;
} way_back;

/* Takes the tracks from superlayer 1 to WAY_BACK_FIRST_Z. */
#define way_back_start SIMD_NAME(way_back_start)
void way_back_start(way_back *way, const fit_model *model, const vertex_fit *const tracks[LANES]);

SIMD_INLINE arc way_back_arc(const way_back *way)
{
    return arc_of(&way->axes, way->moving.state, way->moving.z, way->moving.b);
}

/* The longest step in z that keeps the transport accurate. It is shorter for slow tracks, which spiral. */
#define way_back_longest_step SIMD_NAME(way_back_longest_step)
vfloat way_back_longest_step(const way_back *way);

/* Shortens a step in z, of either sign, to `longest` and to the range of z. NaN becomes a step backwards. */
SIMD_INLINE vfloat way_back_limit(const way_back *way, vfloat step, vfloat longest)
{
    const vfloat least = vmax(-longest, (float)WAY_BACK_LAST_Z - way->moving.z);
    return vmin(vmax(step, least), vmin(longest, (float)WAY_BACK_FIRST_Z - way->moving.z));
}

#define way_back_step SIMD_NAME(way_back_step)
void way_back_step(way_back *way, vfloat step);

/* Copies where the tracks are, and how they got there, in the given lanes. */
#define copy_progress SIMD_NAME(copy_progress)
void copy_progress(stepper *to, const stepper *from, vmask lanes);

/* Whether a step is so short that a parabola can stand for it. */
SIMD_INLINE vmask is_last_step(vfloat step, vfloat longest)
{
    return vabs(step) < 0.08F * longest;
}

/* Takes a last step along a parabola, and declares that the tracks began there. That places the target and the mirror,
 * whose effects complete the momentum and the covariance. */
#define way_back_finish SIMD_NAME(way_back_finish)
void way_back_finish(way_back *way, vfloat last_step, lane_approach *result);
