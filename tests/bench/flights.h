/* Tracks from the target through the chambers, swum in the built-in maps, and the kernels that follow them.
 * Tilted frame; cm, GeV and tesla. */
#pragma once

#include <gsl/gsl_rng.h>

#include "bfield/grid.h"
#include "kalman/packed.h"
#include "tests/bench/contest.h"

/* The middles of the first and the last superlayer. */
#define FIRST_Z 233.0F
#define LAST_Z 522.0F

/* Planes from the target to LAST_Z, about as many as a fit has look-ups. */
enum { N_PLANES = 32 };

static inline float plane_z(int plane)
{
    return LAST_Z * (float)(plane + 1) / N_PLANES;
}

/* The look-ups give the field at each crossing. Their context is the grid. */
#define CROSSINGS_OF(real)                                                                                             \
    struct {                                                                                                           \
        real sector;                                                                                                   \
        real x[N_PLANES], y[N_PLANES];                                                                                 \
    }
typedef CROSSINGS_OF(float) track_crossings;

SIMD_KERNEL(look_up_by_quads);
SIMD_KERNEL(look_up_by_gathers);

/* The integrators take a state at FIRST_Z and give x and y at LAST_Z, in a vacuum and in sector 0. */
typedef struct {
    const field_grid *grid;
    int n_steps;
} stepping;

SIMD_KERNEL(integrate_by_rk4);
SIMD_KERNEL(integrate_by_abm4); /* with at least 3 steps */

/* dcreco's stepper, which also carries the Jacobian and the energy loss; and the same with estimated square roots. */
SIMD_KERNEL(run_stepper);
SIMD_KERNEL(run_stepper_estimated);

enum { N_FLIGHTS = 2048 };

typedef struct {
    magnets *maps;
    magnetic_field field;
    track_crossings crossings[N_FLIGHTS];
    float starts[N_FLIGHTS][N_STATE]; /* at FIRST_Z */
    double ends[N_FLIGHTS][2];        /* x and y at LAST_Z */
} flights;

/* Both charges, from 0.5 to 9 GeV, with both magnets at scale -1. These calls end the program where they fail. */
flights *flights_create(gsl_rng *rng);
void flights_destroy(flights *tracks);
field_grid flights_grid(const flights *tracks, double step);

/* To land each track on `ends`, with the error in micrometres. */
problem landing_problem(const flights *tracks, const double *ends);
