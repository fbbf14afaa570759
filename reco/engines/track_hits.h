/* A fitted track hit by hit and layer by layer, in scalar doubles. The SIMD fit keeps none of this, since only the
 * detailed output and the reference fitter want it. Tilted frame; cm, ns and tesla. */
#pragma once

#include "reco/engines/batch.h"

typedef struct {
    vec3 position;
    double tx, ty;
    double path; /* from the middle of superlayer 1 */
} track_point;

/* The track at a z within superlayer k, or between it and its neighbour in the region. */
track_point track_at(const reco_context *context, const timed_track *track, int k, double z);

typedef struct {
    int source; /* the index in the dc_event */
    double weight;
    track_point point;          /* in the wire's plane */
    double doca;                /* of the track from the wire; positive on the side of larger x */
    double flight, propagation; /* taken off the hit's time, with the start time, to give `time` */
    double time, alpha, b_field, beta;
    double distance, resolution; /* what the time gives */
} track_hit;

/* Hit number `slot` of those that superlayer k offered to the track. */
track_hit measure_track_hit(const reco_context *context, const timed_track *track, int k, int slot);
