/* A background like that of real beam events: showers of slow particles, curling electrons and stray tracks, which make
 * large clumps of hits, at a rate that varies strongly from sector to sector. Its rates and sizes were tuned to wire
 * images of beam events; docs/simulation.md compares the two. */
#pragma once

#include <gsl/gsl_rng.h>

#include "simulation/readout.h"

/* Each sector draws its own activity, from nearly empty to very busy. Level 1 is the average of the images. */
void beam_background_add(double level, gsl_rng *rng, readout *out);

/* At level 1, every sector is on average as busy as the five busiest of the images. */
void beam_background_add_worst(double level, gsl_rng *rng, readout *out);
