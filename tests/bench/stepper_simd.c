/* The build compiles this file and dcreco's stepper twice: as they are, and with estimated square roots. */
#include "kalman/transport/stepper.h"

#include "geometry/material.h"
#include "tests/bench/flights.h"

void SIMD_NAME(run_stepper)(const workload *work)
{
    const stepping *plan = work->context;
    const float h = (LAST_Z - FIRST_Z) / (float)plan->n_steps;
    const vfloat *start = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, start += N_STATE, out += 2) {
        stepper tracks = {.grid = plan->grid, .mass = splat((float)PION_MASS)};
        stepper_start(&tracks, start, FIRST_Z);
        for (int step = 0; step < plan->n_steps; step++) {
            const float z = FIRST_Z + h * (float)step;
            stepper_step(&tracks, splat(h), field_box_at(z + h / 2), field_box_at(z + h), 0);
        }
        out[X] = tracks.state[X];
        out[Y] = tracks.state[Y];
    }
}
