/* Beam background: single hits, blobs, runs along a layer and stray segments, crowding towards the beam and spread
 * evenly over each region's time window. docs/simulation.md has the model. */
#pragma once

#include <gsl/gsl_rng.h>

#include "simulation/readout.h"

/* Level 1 is nominal: 3.5, 1.0 and 1.2 % of the wires of the three regions. */
#define BACKGROUND_NOMINAL 1.0
#define BACKGROUND_HIGH 3.0
#define BACKGROUND_MAX 100.0

void background_add(double level, gsl_rng *rng, readout *out);
