/* A track as a linear function of its own parameters, which the alignment calls local, as Millepede does.
 *
 * The reference trajectory starts at a vertex on the beam line and does not scatter. The real track differs from it by
 * small changes of the vertex, the direction and q/p, and by a kink at each of ten thin scatterers, which stand for the
 * material. Tilted frame; cm, GeV and tesla. */
#pragma once

#include "bfield/magnets.h"
#include "geometry/detector.h"
#include "kalman/packed.h"

enum { N_SCATTERERS = 10 };

enum {
    LOCAL_MISS, /* of the vertex, across both the beam and the track */
    LOCAL_VZ,   /* of the vertex, along the beam */
    LOCAL_TX,
    LOCAL_TY,
    LOCAL_QP,
    /* Two for each scatterer. Their unit is the scattering angle of a particle with beta p = 1 GeV. */
    LOCAL_FIRST_KINK,
    N_LOCAL = LOCAL_FIRST_KINK + 2 * N_SCATTERERS,
};

/* The reference trajectory in a plane of constant z. */
typedef struct {
    double z, state[N_STATE];
    double jacobian[N_STATE][N_LOCAL]; /* the derivatives of the state by the local parameters */
    double bend[2];                    /* the derivatives of tx and ty by z */
} track_node;

typedef struct {
    int sector;
    vec3 vertex, direction; /* lab frame; the direction is a unit vector */
    double q_over_p, mass;
} track_start;

/* Sets the nodes in the middle of each superlayer. False where the trajectory does not get there. */
bool track_model_build(const track_start *start, const detector *dc, const magnetic_field *field,
                       track_node superlayers[N_SUPERLAYERS]);

/* The solenoid focuses tracks of either charge, so without the torus they seem to come from further upstream. Returns
 * how far the apparent vertex of a track from `start` moves along the beam, times p^2, in cm GeV^2. */
double track_model_focusing(const track_start *start, const detector *dc, const magnetic_field *field);

/* How the reference trajectory passes a wire. */
typedef struct {
    double doca;           /* positive on the side of larger x */
    double local[N_LOCAL]; /* the derivatives of the doca by the local parameters */
    vec3 point, normal;    /* the trajectory's nearest point, and the unit vector along which the doca is measured */
} wire_passage;

void track_model_pass_wire(const track_node *superlayer, const sense_wire *wire, wire_passage *passage);
