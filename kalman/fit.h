/* The SIMD fits, as the engines see them: each call makes one iteration on a list of tracks, which may come from any
 * events and sectors. The caller lists only the tracks that have not converged, so lanes stay full.
 * Tilted frame; cm, ns, GeV and tesla.
 *
 * A track is a state in the middle of each superlayer. An iteration transports each state to the next superlayer,
 * and filters the deviations from that reference in both directions. Within a superlayer the deviation is a straight
 * line, so its hits reduce, without loss, to two independent scalars: a position and a slope. */
#pragma once

#include "geometry/hit_map.h"
#include "geometry/simd/isa.h"
#include "kalman/model.h"
#include "kalman/packed.h"
#include "kalman/transport/trajectory.h"
#include "kalman/vertex/results.h"

/* A superlayer offers a track the two nearest wires of each layer. */
enum { SITE_HITS = 2 * SUPERLAYER_LAYERS };

/* Each of these lists is declared for one track, with `real` a float, and in the kernels for a vector of tracks. */

/* A superlayer's measurement: the track's u at `dz` from its middle, and du/dz. Weights are inverse variances. */
#define SITE_OF(real)                                                                                                  \
    struct {                                                                                                           \
        real u, dz, u_weight;                                                                                          \
        real slope, slope_weight;                                                                                      \
    }

/* What an iteration starts from, and improves. */
#define ESTIMATE_OF(real)                                                                                              \
    struct {                                                                                                           \
        real states[N_SUPERLAYERS][N_STATE];                                                                           \
        SITE_OF(real) sites[N_SUPERLAYERS];                                                                            \
        real start_time, start_time_err;                                                                               \
        real time_shifts[N_SUPERLAYERS]; /* what each superlayer's hits are late by, if miscalibrated */               \
        real time_shift_vars[N_SUPERLAYERS];                                                                           \
        real mass;              /* for flight time and energy loss */                                                  \
        real mean_squared_mass; /* over the species that it may be, for scattering */                                  \
        real beam_x, beam_y;    /* in the sector's untilted frame */                                                   \
        real held;              /* 1 where pointing at the target counts in the fit (kalman/pointing.h), else 0 */     \
        real guided;            /* the same, for the choice of hits and their sides */                                 \
    }

/* What every iteration reports. */
#define OUTCOME_OF(real)                                                                                               \
    struct {                                                                                                           \
        real cov[N_PACKED];              /* of states[0] */                                                            \
        real chi2;                       /* of the sites; infinite where the fit broke down */                         \
        real pointing;                   /* the log likelihood that it loses for missing the target */                 \
        real u_moved, y_moved, qp_moved; /* the largest changes to the states */                                       \
        real sites_moved, time_moved;    /* by the last annealing pass */                                              \
        real padding[2];                 /* lanes store four floats at a time */                                       \
    }

/* What a time-based iteration reports of each superlayer. */
#define SITE_REPORT_OF(real)                                                                                           \
    struct {                                                                                                           \
        real weights[SITE_HITS];         /* the probability that each hit is the track's */                            \
        real n_hits, chi2;               /* of the hits that probably are, about their own line */                     \
        real score;                      /* the log likelihood ratio of a segment to background */                     \
        real time_slope, time_curvature; /* of that log likelihood, as the hits are taken to start later */            \
        real path, b_field;                                                                                            \
    }

typedef ESTIMATE_OF(float) track_estimate;
typedef OUTCOME_OF(float) fit_outcome;
typedef SITE_REPORT_OF(float) site_report;

typedef struct {
    int sector;
    track_estimate estimate;
    fit_outcome outcome;
} track_fit;

/* The hits that a track has picked up in one superlayer. They are kept until the track has moved by a fair part of a
 * cell. u, dz and time are carried to y = 0 along the superlayer's mean plane, so they hold as the track moves in y. */
#define PICKED_HITS_OF(real)                                                                                           \
    struct {                                                                                                           \
        real track_u, track_slope; /* where the track was when it picked them up */                                    \
        real count;                                                                                                    \
        real empty_layers; /* whose wire under the track is live, and that have no hit near it */                      \
        real u[SITE_HITS], dz[SITE_HITS], time[SITE_HITS];                                                             \
    }
typedef PICKED_HITS_OF(float) picked_hits;

/* A time-based fit. */
typedef struct {
    track_fit fit;
    const hit_map *map;
    float prior_time, prior_weight; /* what else is known of the start time; a weight of 0 for nothing */

    site_report reports[N_SUPERLAYERS];
    float shift_cost;                               /* the log likelihood that the time shifts cost */
    float scattering_likelihoods[MAX_TRIAL_MASSES]; /* the logarithm, for each of the model's trial masses */
    picked_hits picked[N_SUPERLAYERS];
    uint16_t hits[N_SUPERLAYERS][SITE_HITS]; /* indices in the map, in the order of `weights` */
    uint8_t n_offered[N_SUPERLAYERS];        /* how many of those are set */
} drift_fit;

/* Makes the next iteration pick up the hits afresh. A new fit must start with this. */
static inline void forget_hits(drift_fit *fit)
{
    for (int k = 0; k < N_SUPERLAYERS; k++)
        fit->picked[k].track_u = 1e9F;
}

/* Whether a hit that superlayer k offered is more likely the track's than not. */
static inline bool is_on_track(const drift_fit *fit, int k, int slot)
{
    return fit->reports[k].weights[slot] > 0.5F;
}

/* Choices for a time-based iteration. */
enum {
    DRIFT_GUESS_TIME = 1 << 0, /* the start time is unknown: begin with an estimate from the hits */
    DRIFT_WEIGH_MASS = 1 << 1, /* set scattering_likelihoods */
    DRIFT_ONE_PASS = 1 << 2,   /* the sides are all but settled, so one annealing pass will do */
};

/* A track at its closest approach to the beam line. */
#define APPROACH_OF(real)                                                                                              \
    struct {                                                                                                           \
        real state[N_STATE], z;                                                                                        \
        real cov[N_PACKED];                                                                                            \
        real b[3];                                                                                                     \
        real path; /* from there to superlayer 1 */                                                                    \
    }
typedef APPROACH_OF(float) beam_approach;

typedef struct vertex_fit {
    const track_fit *fit;
    float beam_x, beam_y; /* in the sector's untilted frame */
    beam_approach approach;
    lab_description lab;
} vertex_fit;

enum { MOST_LANES = 16 }; /* of any instruction set */

/* The kernels of one instruction set. Each takes from 1 to `lanes` tracks, and returns the field look-ups made for
 * each track. */
typedef struct {
    int lanes;
    /* Fits the states to the sites as they are. */
    int (*fit_sites)(const fit_model *model, track_fit *const *tracks, int count);
    /* Picks up the hits along the track, settles their sides and the start time, renews the sites and fits them. */
    int (*fit_drift)(const fit_model *model, drift_fit *const *tracks, int count, unsigned choices);
    /* Takes a fitted track back through the solenoid and the target. */
    int (*to_vertex)(const fit_model *model, vertex_fit *tracks, int count);
    /* Follows a fitted track from the target to beyond the calorimeters. */
    int (*swim)(const fit_model *model, const track_fit *const *fits, trajectory *tracks, int count);
} fit_kernels;

const fit_kernels *fit_kernels_for(simd_isa isa);
