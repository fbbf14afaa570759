/* The rows of the tables that --detail adds: what each track was made from, and where it went.
 * Units are cm, ns, GeV, tesla and radians. Sectors, layers, wires and ids count from 1, as users see them. An id is
 * unique within one event and table, and 0 means "none". */
#pragma once

#include <stdint.h>

#include "data/event.h"
#include "data/tables/layout.h"

/* How far a hit got in the reconstruction. */
enum { HIT_REJECTED, HIT_PRUNED, HIT_UNCLUSTERED, HIT_CLUSTERED, HIT_ON_TRACK };

/* Every decoded hit. HIT_REJECTED is a dead wire, a time outside the timing cuts, or a later hit of the same wire.
 * The fields from `side` on are 0 unless the hit is on a track. */
typedef struct {
    int32_t run, event;
    int32_t id; /* its row of DC::tdc or DC::tot */
    int8_t sector, layer, wire, status;
    int32_t tdc;
    int16_t cluster, track;
    int8_t side;      /* +1 where the track passes at larger x than the wire, in the tilted frame, else -1 */
    float time;       /* drift time: TDC minus jitter, T0, start time, flight and propagation */
    float doca;       /* the distance that the drift time gives; negative for a negative time */
    float doca_err;   /* its resolution */
    float track_doca; /* the fitted track's distance from the wire, never negative */
    float residual;   /* doca - track_doca; the fit includes this hit */
    float weight;     /* the probability that the hit belongs to the track, 0..1 */
    float path;       /* from the vertex */
    float t_flight, t_propagation;
    float alpha, b_field, beta; /* the arguments of drift_time() in geometry/drift.h */
    float y;                    /* where along the wire the track passes, tilted frame */
} hit_row;

/* A segment: the hits of one superlayer that lie on a line. In the tilted frame at y = 0, the line is
 * x + slope (z' - z). */
typedef struct {
    int32_t run, event;
    int16_t id;
    int8_t sector, superlayer, n_layers;
    int16_t track;
    float x, z, slope, x_err, slope_err;
    int32_t hits[SUPERLAYER_LAYERS]; /* the hit id in each layer */
} cluster_row;

/* A point and a direction in a region, tilted frame. With track = 0 it is made of two segments alone; otherwise it is
 * that track's fitted state in the middle of the region, and a cluster may be 0. */
typedef struct {
    int32_t run, event;
    int16_t id;
    int8_t sector, region;
    int16_t track, clusters[2];
    float x, y, z, ux, uy, uz;
    float x_err, y_err;
} cross_row;

/* What ended a candidate. */
enum {
    FATE_TRACK,      /* nothing: it is a track */
    FATE_HIT_BASED,  /* the hit-based fit rejected it */
    FATE_OUTRANKED,  /* better hit-based tracks have its segments */
    FATE_TIME_BASED, /* the time-based fit rejected it */
    FATE_OVERLAP,    /* a better track has its hits */
};

typedef struct {
    int32_t run, event;
    int16_t id;
    int8_t sector, fate;
    int16_t track, hb_track;
    int16_t clusters[N_SUPERLAYERS];
    float hb_chi2; /* of the hit-based fit */
    float score;   /* of the time-based fit: the log likelihood ratio of track to background */
} candidate_row;

/* A track where it crosses a layer, lab frame: 36 rows per track. */
typedef struct {
    int32_t run, event;
    int16_t track;
    int8_t sector, layer;
    float x, y, z, ux, uy, uz;
    float path;    /* from the vertex */
    float b_field; /* magnitude */
} trajectory_row;

enum { STATE_COVARIANCES = 15 };

/* A track's fitted state, in the tilted frame at the middle of superlayer 1. */
typedef struct {
    int32_t run, event;
    int16_t track;
    int8_t sector;
    float z, x, y, tx, ty, q_over_p;
    float cov[STATE_COVARIANCES]; /* of (x, y, tx, ty, q/p): the lower triangle, row by row */
} state_row;

/* A hit-based or time-based track where it crosses a detector's surface, in the lab frame. */
typedef struct {
    int32_t run, event;
    int16_t track, hb_track; /* one of the two is 0 */
    int8_t sector, detector, layer;
    float x, y, z, ux, uy, uz;
    float path, field_integral; /* from the vertex */
    float dx, edge;
} surface_row;

extern const table_layout hits_table, clusters_table, crosses_table, candidates_table, trajectory_table, states_table,
    surfaces_table;
