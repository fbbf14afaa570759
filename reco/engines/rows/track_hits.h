/* A fitted track hit by hit and layer by layer, in scalar doubles. The SIMD fit keeps none of this, because only the
 * detailed output, the HIPO banks and the reference fitter need it. Tilted frame; cm, ns, tesla and radians. */
#pragma once

#include "reco/engines/batch.h"

typedef struct {
    vec3 position;
    double tx, ty;
    double path; /* from the middle of superlayer 1 */
} track_point;

/* A time-based track within one superlayer, where it is taken to be a parabola. */
typedef struct {
    const reco_context *context;
    const timed_track *track;
    int k; /* the superlayer */
    track_point middle;
    double tx_rate, ty_rate; /* the derivatives of the slopes by z */
    double beta, flight;     /* the time of flight is that from the vertex to the middle */
    double twist;            /* of the drift lines, by the field */
} superlayer_track;

superlayer_track track_in_superlayer(const reco_context *context, const timed_track *track, int k);

/* The track at a z within the superlayer, or between it and its neighbour in the region. */
track_point superlayer_track_at(const superlayer_track *local, double z);

typedef struct {
    int source; /* the index in the dc_event */
    double weight;
    track_point point;          /* in the wire's plane */
    double doca;                /* of the track from the wire; positive on the side of larger x */
    double x_per_doca;          /* the distance along x that corresponds to a unit distance of closest approach */
    double flight, propagation; /* these and the start time are subtracted from the hit's time to give `time` */
    double time, b_field, beta;
    double signed_alpha, alpha;  /* the angle in the cell, before and after it is folded into 0..pi/6 */
    double distance, resolution; /* what the time gives */
} track_hit;

/* Measures the superlayer's hits that are on the track, and returns their number. */
int measure_track_hits(const superlayer_track *local, track_hit hits[SITE_HITS]);

/* Hit number `slot` of those that superlayer k offered to the track, whether or not it is on the track. */
track_hit measure_track_hit(const reco_context *context, const timed_track *track, int k, int slot);

/* The time that the signal takes from a point of a wire to the end that is read out. */
double propagation_time(const sense_wire *wire, double y);
