/* A track's miss of the beam line and its vz, as linear functions of the parameters of the vertex model. Units are cm.
 */
#pragma once

#include "validation/monitor/sample.h"

typedef enum { MEASURE_MISS, MEASURE_VZ, N_VERTEX_MEASURES } vertex_measure;

/* A sector's misalignment displaces its tracks at the target by a constant, plus terms in their two angles and in q/p.
 * Each sector has one such set of terms for each of the two measurements. */
enum { SECTOR_TERMS = 4 };

/* The parameters that all sectors have in common come first. */
enum {
    VERTEX_TARGET_Z,
    VERTEX_BEAM_X,
    VERTEX_BEAM_Y,
    VERTEX_SOLENOID_Z,
    N_COMMON_PARAMETERS,
    N_VERTEX_PARAMETERS = N_COMMON_PARAMETERS + N_SECTORS * N_VERTEX_MEASURES * SECTOR_TERMS,
    N_SLOPES = N_COMMON_PARAMETERS + SECTOR_TERMS,
};

typedef struct {
    double value, error;
    /* The derivatives by the common parameters and then by the sector's own terms, and the indices of those. */
    double slopes[N_SLOPES];
    int parameters[N_SLOPES];
} vertex_equation;

/* The track must have a vertex. */
vertex_equation vertex_equation_of(const sampled_track *track, vertex_measure measure);

/* The measured value minus the one that these parameters predict. */
double vertex_residual(const vertex_equation *equation, const double parameters[N_VERTEX_PARAMETERS]);
