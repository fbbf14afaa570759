/* A batch of events on its way through the engines, and the engines themselves. All of its memory is taken once, for
 * the worst case; the pages that ordinary events never reach cost nothing. */
#pragma once

#include <math.h>

#include "reco/engines/context.h"

enum {
    MAX_EVENT_CANDIDATES = N_SECTORS * MAX_SECTOR_CANDIDATES,
    MAX_EVENT_FITS = 64, /* time-based */
    MAX_EVENT_PAIRS = (MAX_EVENT_FITS / 2) * (MAX_EVENT_FITS / 2),
    FATE_UNDECIDED = -1,
};

typedef struct event_work event_work;
typedef struct timed_track timed_track;
typedef struct swim_queue swim_queue; /* in trajectories.h */

/* Five or six segments that may be a track. */
typedef struct {
    track_fit fit; /* hit-based */
    event_work *event;
    int8_t segments[N_SUPERLAYERS]; /* the index of one in each superlayer, or -1 */
    int8_t fate;                    /* a FATE_ */
    int16_t hb_id;                  /* 0 unless it is written as a hit-based track */
    float rank;                     /* a log likelihood, for choosing which to try first */
    timed_track *timed;             /* NULL unless it had a time-based fit */
} candidate;

struct timed_track {
    drift_fit drift;
    candidate *origin;
    mass_choice mass;
    float score;    /* the log likelihood ratio of track to background */
    float chi2;     /* of its hits and its scattering */
    float pointing; /* the pointing_penalty() in the score */
    int n_hits, n_superlayers;
    uint32_t status; /* TRACK_ bits */
    int16_t id;      /* 0 unless it is written as a track */
};

struct event_work {
    const dc_event *input;
    uint32_t status;
    hit_map map;
    sector_clusters sectors[N_SECTORS];
    candidate *candidates;
    candidate **ranked; /* those that passed the hit-based fit, best first */
    int n_candidates, n_ranked, n_fits;
    timed_track *tracks[MAX_EVENT_FITS]; /* those that passed the time-based fit; in the end, those that are kept */
    int n_tracks, n_hb_tracks;
    vertex_fit *vertices; /* of the tracks, then of the hit-based tracks */
    pair_fit *pairs;
    int n_pairs;
    float start_time, start_time_err;
    float work[N_ENGINES]; /* its share of each engine's time, in any unit */
};

/* Storage that is handed out in order, and all taken back with the next batch. */
typedef struct {
    mapped_hit *hits;
    segment *segments;
    cross *crosses;
    candidate *candidates, **ranked;
    timed_track *timed, *trials;
    vertex_fit *vertices;
    pair_fit *pairs;
    candidate **hit_based_queue; /* those that wait for an iteration */
    timed_track **time_based_queue;
} batch_memory;

typedef struct {
    const reco_context *context;
    const reco_cuts *cuts;
    event_work *events;
    int n_events;
    batch_memory free; /* the unused rest of each array */
    uint64_t *counts;  /* N_COUNTS */
    swim_queue *swims;
} batch;

/* The engines, in order. Those that take one event are scalar; the others fill SIMD lanes from the whole batch. */
void find_event_segments(batch *all, event_work *event);
void find_event_candidates(batch *all, event_work *event);
void fit_hit_based(batch *all);
void fit_time_based(batch *all);
void rescue_failed_fits(batch *all);
void remove_overlaps(const batch *all, event_work *event);
void share_start_time(const batch *all, event_work *event);
void refit_with_start_time(batch *all);
void choose_hit_based_tracks(const batch *all, event_work *event);
void fit_vertices(batch *all);
void refit_with_reference(const batch *all, event_work *event);
bool write_rows(const batch *all, const event_work *event, results *out);

/* Counts one call of a kernel on `used` tracks. */
static inline void count_lanes(const batch *all, int used, int lookups_each)
{
    all->counts[COUNT_LANES_USED] += (uint64_t)used;
    all->counts[COUNT_LANES_RUN] += (uint64_t)all->context->kernels->lanes;
    all->counts[COUNT_FIELD_LOOKUPS] += (uint64_t)used * (uint64_t)lookups_each;
}

/* How many of the `left` tracks the next call of a kernel takes. */
static inline int next_lanes(const batch *all, int left)
{
    return left < all->context->kernels->lanes ? left : all->context->kernels->lanes;
}

/* Whether two candidates share too many segments for both to be tried at once, or both to be hit-based tracks. */
static inline bool are_rivals(const batch *all, const candidate *a, const candidate *b)
{
    int shared = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        shared += a->segments[k] >= 0 && a->segments[k] == b->segments[k];
    return a->fit.sector == b->fit.sector && shared >= all->cuts->rival_segments;
}

static inline bool is_fast_enough(const batch *all, const track_fit *fit)
{
    return fabsf(fit->estimate.states[0][QP]) * all->cuts->min_momentum < 1;
}

/* The log likelihood that a track loses for not pointing at the target. Its tail is long, to admit decays. */
float pointing_penalty(const reco_context *context, const track_fit *fit);
