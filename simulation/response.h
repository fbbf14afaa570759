/* The chambers' response to one particle: which cells it crosses, and when each signal reaches the read-out. */
#pragma once

#include "simulation/flight.h"
#include "simulation/readout.h"

typedef struct {
    double efficiency;     /* the chance that a layer responds */
    double early_fraction; /* the share of the hits in which a delta ray reaches the wire first */
    bool smearing;         /* whether each distance is smeared by the cell's resolution */
} chamber_response;

/* Adds the particle's signals, and returns whether it is findable. Its own hits decide that, so neither background nor
 * another particle changes it. */
bool response_add_particle(const chamber_response *response, const flight_path *path, int particle, double torus_scale,
                           gsl_rng *rng, readout *out);
