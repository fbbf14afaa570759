/* Solves one sector's normal equations together with the prior, and finds the weak modes: the combinations of
 * parameters about which the prior says more than the tracks do. */
#pragma once

#include "calibration/alignment/track_fit.h"

/* The first three turn the whole sector about the target, which leaves straight tracks straight and from the target. */
typedef enum {
    WEAK_AZIMUTH,     /* about the beam line */
    WEAK_POLAR_ANGLE, /* about the sector's y axis */
    WEAK_ROLL, /* about the normal of the wire planes. It hardly moves the chambers' centres, so it is the weakest */
    WEAK_OTHER,
} weak_mode_kind;

typedef struct {
    weak_mode_kind kind;
    int parameter; /* the one that a WEAK_OTHER moves most */
    double error;  /* the angle of a rotation of the sector, in radians; otherwise in that parameter's unit */
} weak_mode;

typedef struct {
    double values[SECTOR_PARAMETERS];
    double errors[SECTOR_PARAMETERS];       /* including the weak modes */
    double track_errors[SECTOR_PARAMETERS]; /* with the weak modes held fixed */
    weak_mode weak_modes[SECTOR_PARAMETERS];
    int n_weak_modes;
} sector_alignment;

/* What a sector's fit starts from. */
typedef struct {
    int sector;
    const double *prior_values; /* SECTOR_PARAMETERS of them */
    const double *prior_widths; /* REGION_PARAMETERS of them */
    const vec3 *centres;        /* of its regions, tilted frame */
    vec3 target;                /* lab frame */
} sector_setup;

/* Takes one Gauss-Newton step from `alignment->values`, at which `equations` were summed, and sets the rest of
 * `alignment`. Sets *change to the root mean square of the step, in units of the errors. False where memory runs out.
 */
bool solve_sector(sector_alignment *alignment, const sector_equations *equations, const sector_setup *setup,
                  double *change);
