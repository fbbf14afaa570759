/* The time window in which the read-out accepts background hits. Times are in ns since the window opened. */
#pragma once

#include "simulation/random.h"
#include "simulation/readout.h"

typedef struct {
    double length;
    double longest_drift; /* the hits of one background particle are spread over this time */
} time_window;

static inline time_window window_of_layer(int layer)
{
    static const time_window windows[N_REGIONS] = {{275, 175}, {900, 370}, {850, 700}};
    return windows[layer / REGION_LAYERS];
}

static inline double window_random_time(int layer, gsl_rng *rng)
{
    return window_of_layer(layer).length * gsl_rng_uniform(rng);
}

/* Adds a background hit, unless its wire number is outside the layer. The particle passed at `time`, and its signal
 * needs `drift_share` of the longest drift time to reach the wire. A hit that would fall off the end of the window
 * comes back at its start, which keeps the rate flat. */
static inline void window_add_hit(readout *out, wire_address address, double time, double drift_share)
{
    const double opens_before_event = 25;
    const time_window window = window_of_layer(address.layer);
    if (address.wire < 0 || address.wire >= N_WIRES)
        return;
    time += window.longest_drift * drift_share;
    time -= time > window.length ? window.length : 0;
    readout_add(out, address, time - opens_before_event, (hit_truth){.particle = BACKGROUND_HIT});
}
