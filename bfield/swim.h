/* Swims a charged particle through the field: plain fourth-order Runge-Kutta in doubles, in the lab frame, with no
 * material and no Jacobian. It serves the simulation, the field tools and the tests; the fit has its own transport.
 * Units: cm, GeV, tesla. */
#pragma once

#include <stdbool.h>

#include "bfield/magnets.h"

typedef struct {
    vec3 position;
    vec3 direction; /* a unit vector */
    double q_over_p;
    double path; /* grows by each step's length */
} swim_state;

/* The points r with r . normal = distance; the normal is a unit vector. */
typedef struct {
    vec3 normal;
    double distance;
} swim_plane;

/* The plane of constant z in a sector's tilted frame. */
swim_plane swim_plane_tilted(int sector, double z);

/* One step along the path; a negative length goes backwards. */
void swim_step(const magnetic_field *field, swim_state *state, double length);

/* The straight-line path to the plane: negative where it lies behind, and infinite where the particle does not move
 * along the normal. */
double swim_path_to_plane(const swim_state *state, swim_plane plane);

/* Swims forwards or backwards, in steps of at most `max_step`, to within 1e-6 cm of the plane. False, with the state
 * wherever it got to, where the particle turns away from the normal or does not arrive within 20 m. */
bool swim_to_plane(const magnetic_field *field, swim_state *state, swim_plane plane, double max_step);

/* The integral of |B x dl| along a path, in tesla metres: for each magnet alone, and for the sum of their fields. */
typedef struct {
    double torus, solenoid, total;
} bending_power;

/* Integrates along the path of a particle in the whole field, until its `path` reaches `length`. */
bending_power swim_bending_power(const magnetic_field *field, swim_state particle, double length);
