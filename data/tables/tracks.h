/* The rows of the tables that are always written: events and tracks.
 * Units are cm, ns, GeV, tesla and radians. Sectors, layers, wires and ids count from 1, as users see them. An id is
 * unique within one event and table, and 0 means "none". */
#pragma once

#include <stdint.h>

#include "data/event.h"
#include "data/tables/layout.h"

typedef struct {
    int32_t run, event;
    int32_t n_hits, n_tracks, n_hb_tracks;
    float start_time, start_time_err; /* both 0 where the event has no track */
    uint32_t status;                  /* EVENT_ bits */
} event_row;

/* Bits of a track's status. 0 is an ordinary track. */
enum {
    TRACK_FIVE_SUPERLAYERS = 1 << 0, /* it has fewer than three hits in one superlayer */
    TRACK_NO_MOMENTUM = 1 << 1,      /* torus off: q and p_err are 0, and (px, py, pz) is a unit vector */
    TRACK_SHARED_HITS = 1 << 2,      /* a better track has some of its hits */
    TRACK_RESCUED = 1 << 3,          /* the first fit failed, and the rescue found it */
    TRACK_NOT_CONVERGED = 1 << 4,    /* the last iteration still moved it by more than its error */
    TRACK_OFF_BEAM = 1 << 5,         /* it does not come from the beam line, so the beam constraint is not valid */
    TRACK_OUT_OF_TIME = 1 << 6,      /* its hits do not fit the event's start time, so it was fitted with its own */
    TRACK_NO_VERTEX = 1 << 7,        /* too slow to be followed back through the solenoid: it is given at region 1 */
};

enum { TRACK_COVARIANCES = 21 };

/* A track at its closest approach to the beam line, in the lab frame. */
typedef struct {
    int32_t run, event;
    int16_t id;    /* the same with and without the beam constraint */
    int16_t hb_id; /* the hit-based track that its fit started from; its own id for a hit-based track */
    int8_t sector, q;
    int32_t pid; /* PDG code of the likeliest species, or of the pion if the chambers cannot tell */
    float px, py, pz, vx, vy, vz;
    float p_err, chi2;
    float proton_prob;                /* that it is a proton or an antiproton, from its times and its scattering */
    float start_time, start_time_err; /* from its own hits; both 0 for a hit-based track */
    float edges[N_REGIONS];           /* the distance to the edge of each chamber, positive inside */
    int16_t ndf, n_hits;
    uint32_t status;              /* TRACK_ bits */
    float cov[TRACK_COVARIANCES]; /* of (vx, vy, vz, px, py, pz): the lower triangle, row by row */
} track_row;

extern const table_layout events_table, tracks_table, beam_tracks_table, hb_tracks_table;
