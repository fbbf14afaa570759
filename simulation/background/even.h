/* An even background: single hits, small blobs, runs along a layer and stray segments, at the same rate in every
 * sector. It has the mean occupancy of a beam run, but not its large clumps; see beam.h for those. */
#pragma once

#include <gsl/gsl_rng.h>

#include "simulation/readout.h"

/* Level 1 is nominal: it fires 3.5, 1.0 and 1.2 % of the wires of the three regions. */
#define BACKGROUND_NOMINAL 1.0
#define BACKGROUND_HIGH 3.0

void even_background_add(double level, gsl_rng *rng, readout *out);
