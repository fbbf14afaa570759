/* Where an event's tracks go: to the edges of the chambers, and to the surfaces of the other detectors. Units: cm. */
#pragma once

#include "reco/engines/batch.h"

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

typedef struct {
    const surface *face;
    trajectory_point point;
    vec3 direction;
    float edge, dx;
} surface_crossing;

/* A hit-based or time-based track, carried through the whole detector. */
typedef struct {
    tracking_stage stage;
    int id, sector; /* the id counts from 1, and the sector from 0 */
    const vertex_fit *vertex;
    const trajectory *course;
    int n_crossings;
    surface_crossing crossings[MAX_SECTOR_SURFACES]; /* in the order of the table of surfaces */
} swum_track;

/* The trajectories that have been swum but not yet used. To fill the SIMD lanes, the tracks of later events of the
 * batch are swum ahead of time. A queue is empty once `count` and `next` are 0. */
struct swim_queue {
    int count, next;
    trajectory courses[MOST_LANES];
};

/* Swims the track of the event's vertex number `index`. The calls must go through all the vertices of the batch in
 * order. The track's course lasts until the next call. */
void swim_next_track(const batch *all, const event_work *event, int index, swum_track *track);

/* Appends the track's rows of TABLE_SURFACES. False where memory runs out. */
bool write_surface_rows(const dc_event *event, const swum_track *track, results *out);
