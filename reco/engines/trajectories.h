/* Where an event's tracks go: to the edges of the chambers, and to the surfaces of the other detectors. Units: cm. */
#pragma once

#include "reco/engines/context.h"

/* The distance from a fitted track to the edge of each region, positive inside, at the layers of fiducial_layer(). It
 * comes from the fitted states alone, so it is cheap enough for every track. */
static inline void region_edges(const reco_context *context, const track_fit *fit, float edges[N_REGIONS])
{
    for (int region = 0; region < N_REGIONS; region++) {
        const surface *layer = &context->surfaces.regions[fit->sector][region];
        const int k = fiducial_layer(region) / SUPERLAYER_LAYERS;
        const float *state = fit->estimate.states[k];
        const double dz = layer->distance - context->wires.superlayers[0][k].z;
        const vec3 point = {state[X] + state[TX] * dz, state[Y] + state[TY] * dz, layer->distance};
        edges[region] = (float)surface_edge(layer, point);
    }
}
