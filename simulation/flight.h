/* A particle's flight from its vertex through the field and the material to the layers of one sector. It scatters and
 * loses energy as geometry/material.h says; it does not decay, radiate or interact. It ends at the first layer that
 * it misses, where the chamber's frame and the torus coils are. Units: cm, ns, GeV, tesla. */
#pragma once

#include <gsl/gsl_rng.h>

#include "bfield/magnets.h"
#include "geometry/detector.h"
#include "simulation/particle.h"

/* The particle at the nominal plane of a layer, in the tilted frame. */
typedef struct {
    vec3 position, direction;
    double time; /* since the event's start time */
    double beta;
    double b_field; /* the magnitude of the field */
} layer_crossing;

typedef struct {
    int sector;   /* where it reaches region 1, or else where it ends */
    int n_layers; /* the number that it crossed, starting with the first */
    layer_crossing crossings[N_LAYERS];
} flight_path;

/* If `rng` is NULL, the particle flies through a vacuum. */
void flight_trace(const detector *dc, const magnetic_field *field, const species *kind, const sim_particle *particle,
                  gsl_rng *rng, flight_path *path);
