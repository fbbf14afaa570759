/* The reference fitter: the textbook method, written plainly in scalar doubles. It takes 1 cm Runge-Kutta steps, looks
 * the field up in the maps, filters one wire at a time and iterates up to 30 times. It shares no arithmetic with the
 * SIMD fit, so it serves to check that fit. Tilted frame; cm, GeV and tesla. */
#pragma once

#include "bfield/magnets.h"
#include "kalman/fit.h"

/* The derivatives of a state with respect to z, in a field and with no loss of energy. */
void equations_of_motion(const double state[N_STATE], vec3 b, double rate[N_STATE]);

/* A particle in a sector. */
typedef struct {
    const magnetic_field *field;
    const detector *dc;
    int sector;
    double mass;            /* for energy loss */
    double scattering_mass; /* for scattering */
    double qp_floor;        /* as in fit_model */
} reference_particle;

typedef struct {
    double z;
    double state[N_STATE];
    double cov[N_STATE][N_STATE];
    double path; /* the path length so far, which is negative going backwards */
} reference_track;

/* Moves a track to another z, with its covariance, through the gas and the air on the way. */
void reference_transport(const reference_particle *particle, reference_track *track, double z);

/* The track passed at `doca` from a wire, positive on the side of larger x. */
typedef struct {
    const sense_wire *wire;
    double doca, variance;
} wire_measurement;

/* Fits measurements, which must be in order of z. `track` holds the starting values, at a z near the first wire, and
 * receives the result at that z. Without `free_momentum`, q/p stays as it is. Returns the chi2, and the iterations in
 * *iterations. */
double reference_fit(const reference_particle *particle, const wire_measurement *hits, int count, bool free_momentum,
                     reference_track *track, int *iterations);

/* Takes a fitted track back to its closest approach to a beam line given in the sector's untilted frame. A slow
 * track has several, so the search starts at `near_z`. */
beam_approach reference_to_vertex(const reference_particle *particle, const reference_track *fitted, double beam_x,
                                  double beam_y, double near_z);
