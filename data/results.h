/* What reconstruction gives: one row type for each output table. Units are cm, ns, GeV, tesla and radians.
 * Rows are as users see them, so sectors, layers, wires and ids count from 1, and an id of 0 means "none". Ids are
 * unique within one event and table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "data/event.h"

typedef struct {
    int32_t run, event;
    int32_t n_hits, n_tracks, n_hb_tracks;
    float start_time, start_time_err; /* both 0 where the event has no track */
    uint32_t status;                  /* EVENT_ bits */
} event_row;

/* Bits of a track's status. 0 is an ordinary track. */
enum {
    TRACK_FIVE_SUPERLAYERS = 1 << 0, /* one superlayer has fewer than three of its hits */
    TRACK_NO_MOMENTUM = 1 << 1,      /* torus off: q and p_err are 0, and (px, py, pz) is a unit vector */
    TRACK_SHARED_HITS = 1 << 2,      /* a better track has some of its hits */
    TRACK_RESCUED = 1 << 3,          /* the first fit failed, and the rescue found it */
    TRACK_NOT_CONVERGED = 1 << 4,    /* the last iteration still moved it by more than its error */
    TRACK_OFF_BEAM = 1 << 5,         /* it does not come from the beam line, so the beam constraint is unsound */
    TRACK_OUT_OF_TIME = 1 << 6,      /* its hits do not fit the event's start time, so it was fitted with its own */
    TRACK_NO_VERTEX = 1 << 7,        /* too slow to be followed back through the solenoid: it is given at region 1 */
};

enum { TRACK_COVARIANCES = 21, STATE_COVARIANCES = 15 };

/* A track at its closest approach to the beam line, in the lab frame. */
typedef struct {
    int32_t run, event;
    int16_t id;    /* a beam-constrained track has the id of its free twin */
    int16_t hb_id; /* the hit-based track that it grew from; its own id for a hit-based track */
    int8_t sector, q;
    int16_t pid; /* the mass hypothesis of the fit, as a PDG code: +-211 or 2212 */
    float px, py, pz, vx, vy, vz;
    float p_err, chi2;
    float proton_prob; /* by its times and its scattering, against a pion; 0 for a negative or a hit-based track */
    int16_t ndf, n_hits;
    uint32_t status;              /* TRACK_ bits */
    float cov[TRACK_COVARIANCES]; /* of (vx, vy, vz, px, py, pz): the lower triangle, row by row */
} track_row;

/* How far a hit came. */
enum { HIT_REJECTED, HIT_PRUNED, HIT_UNCLUSTERED, HIT_CLUSTERED, HIT_ON_TRACK };

/* Every decoded hit. HIT_REJECTED is a dead wire, a time outside the timing cuts, or a later hit of the same wire.
 * The fields from `side` on are 0 unless the hit is on a track. */
typedef struct {
    int32_t run, event;
    int32_t id; /* its row of DC::tdc */
    int8_t sector, layer, wire, status;
    int32_t tdc;
    int16_t cluster, track;
    int8_t side;      /* +1 where the track passes at larger x than the wire, in the tilted frame, else -1 */
    float time;       /* drift time: TDC less jitter, T0, start time, flight and propagation */
    float doca;       /* the distance that the drift time gives; negative for a negative time */
    float doca_err;   /* its resolution */
    float track_doca; /* the fitted track's distance from the wire, never negative */
    float residual;   /* doca - track_doca; the fit includes this hit */
    float weight;     /* the probability that the hit is the track's, 0..1 */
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

/* A track where it crosses a layer, lab frame: 36 rows a track. */
typedef struct {
    int32_t run, event;
    int16_t track;
    int8_t sector, layer;
    float x, y, z, ux, uy, uz;
    float path;    /* from the vertex */
    float b_field; /* magnitude */
} trajectory_row;

/* A track as the filter leaves it, in the tilted frame at the middle of superlayer 1. */
typedef struct {
    int32_t run, event;
    int16_t track;
    int8_t sector;
    float z, x, y, tx, ty, q_over_p;
    float cov[STATE_COVARIANCES]; /* of (x, y, tx, ty, q/p): the lower triangle, row by row */
} state_row;

/* The tables from TABLE_HITS on are filled only where detail is asked for. */
typedef enum {
    TABLE_EVENTS,      /* event_row */
    TABLE_TRACKS,      /* track_row */
    TABLE_BEAM_TRACKS, /* track_row */
    TABLE_HB_TRACKS,   /* track_row */
    TABLE_HITS,        /* hit_row */
    TABLE_CLUSTERS,    /* cluster_row */
    TABLE_CROSSES,     /* cross_row */
    TABLE_CANDIDATES,  /* candidate_row */
    TABLE_TRAJECTORY,  /* trajectory_row */
    TABLE_STATES,      /* state_row */
    N_TABLES,
} table_id;

typedef struct {
    void *rows;
    size_t count, capacity;
} row_table;

/* The rows of consecutive events, in their order. A zeroed struct is empty and ready for use. */
typedef struct {
    row_table tables[N_TABLES];
    /* For each event, the row count of every table once that event was complete: size_t[N_TABLES]. */
    row_table ends;
} results;

size_t results_row_size(table_id table);

/* Appends `count` zeroed rows and returns the first, or NULL where memory runs out. Earlier rows may move. */
void *results_append(results *all, table_id table, size_t count);

/* Closes an event: the rows appended since the last call are its own. False where memory runs out. */
bool results_end_event(results *all);

/* The rows that the closed event number `index` (from 0) has in a table, and their count. */
const void *results_of_event(const results *all, table_id table, size_t index, size_t *count);

/* Empties the tables and keeps their memory. */
void results_clear(results *all);
void results_free(results *all);
