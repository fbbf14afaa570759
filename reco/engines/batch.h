/* A batch of events on its way through the engines, and the engines themselves. All of its memory is taken once, for
 * the worst case; the pages that ordinary events never reach cost nothing. */
#pragma once

#include <math.h>
#include <string.h>

#include "reco/engines/context.h"

enum {
    MAX_FIRST_CANDIDATES = 8, /* of the first search, in a sector */
    MAX_EVENT_CANDIDATES = N_SECTORS * (MAX_FIRST_CANDIDATES + MAX_SECTOR_CANDIDATES),
    MAX_EVENT_FITS = 64, /* time-based */
    MAX_EVENT_PAIRS = (MAX_EVENT_FITS / 2) * (MAX_EVENT_FITS / 2),
    FATE_UNDECIDED = -1,
};

/* reco/engines/finding/candidates.c explains the two searches. */
typedef enum { FIRST_SEARCH, SECOND_SEARCH, N_SEARCHES } search_id;

typedef struct event_work event_work;
typedef struct timed_track timed_track;
typedef struct swim_queue swim_queue; /* in trajectories.h */

/* Five or six segments that may be a track. */
typedef struct {
    track_seed seed;
    track_fit fit; /* hit-based; until it is fitted, only the sector and the chi2 (of the seed) are set */
    event_work *event;
    int8_t segments[N_SUPERLAYERS]; /* the index of one in each superlayer, or -1 */
    int8_t fate;                    /* a FATE_ */
    bool is_fitted;
    int16_t hb_id;  /* 0 unless it is written as a hit-based track */
    float crowding; /* the logarithm of how many more combinations of segments its sector has than usual; 0 or more */
    float evidence; /* of its segments */
    float rank;     /* a log likelihood, for choosing which to try first */
    timed_track *timed; /* NULL unless it had a time-based fit */
} candidate;

struct timed_track {
    drift_fit drift;
    candidate *origin;
    mass_choice mass;
    float score; /* the log likelihood ratio of track to background */
    float chi2;  /* of its hits and its scattering */
    int n_hits, n_superlayers;
    uint32_t segments[N_SUPERLAYERS]; /* a bit for each that lies on it, once the search has accepted it */
    uint32_t status;                  /* TRACK_ bits */
    int16_t id;                       /* 0 unless it is written as a track */
};

struct event_work {
    const dc_event *input;
    uint32_t status;
    hit_map map;
    sector_clusters sectors[N_SECTORS];
    uint32_t claimed[N_SECTORS][N_SUPERLAYERS]; /* a bit for each segment that lies on a convincing track */
    candidate *candidates;
    candidate **ranked; /* best first, without those that the hit-based fit rejected */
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
    search_id search;   /* that is under way */
    int rivals_at_once; /* how many candidates that share segments are tried in this round of it */
    batch_memory free;  /* the unused rest of each array */
    uint64_t *counts;   /* N_COUNTS */
    swim_queue *swims;
} batch;

/* The engines, in order. Those that take one event are scalar; the others fill SIMD lanes from the whole batch. */
void find_event_segments(batch *all, event_work *event);
void find_event_candidates(batch *all, event_work *event);
void fit_hit_based(batch *all);
void drop_outranked(batch *all);
void fit_waiting_candidates(batch *all);
void accept_hit_based(batch *all); /* in place of the time-based fit */
void fit_time_based(batch *all);
void rescue_failed_fits(batch *all);
void remove_overlaps(const batch *all, event_work *event);
void share_start_time(const batch *all, event_work *event);
void refit_with_start_time(batch *all);
void choose_hit_based_tracks(const batch *all, event_work *event);
void fit_vertices(batch *all);
void refit_with_reference(const batch *all, event_work *event);
bool write_rows(const batch *all, const event_work *event, results *out);

/* Whether a fitted track passes along a segment of superlayer k. */
bool lies_on_fit(const reco_context *context, const track_fit *fit, int k, const segment *line);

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

static inline uint64_t segment_bytes(const int8_t segments[N_SUPERLAYERS])
{
    uint32_t front;
    uint16_t back;
    memcpy(&front, segments, sizeof front);
    memcpy(&back, segments + sizeof front, sizeof back);
    return front | (uint64_t)back << 32;
}

/* All six superlayers are compared at once, as the bytes of a word. The top bit of a byte is set where it is -1. */
static inline int segments_in_common(const int8_t a[N_SUPERLAYERS], const int8_t b[N_SUPERLAYERS])
{
    const uint64_t ones = 0x010101010101, tops = ones << 7, first = segment_bytes(a);
    const uint64_t differ = ((first ^ segment_bytes(b)) | tops) - ones; /* keeps the top bit where the rest differs */
    const uint64_t same = ~(differ | first | segment_bytes(b)) & tops;
    return (int)((same >> 7) * ones >> 40 & 0xff);
}

static inline int count_segments(const int8_t segments[N_SUPERLAYERS])
{
    return segments_in_common(segments, segments);
}

/* How many of a candidate's segments have no bit in `claimed`. */
static inline int count_unclaimed(const int8_t segments[N_SUPERLAYERS], const uint32_t claimed[N_SUPERLAYERS])
{
    int count = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        count += segments[k] >= 0 && !(claimed[k] >> segments[k] & 1);
    return count;
}

/* Whether two candidates share too many segments for both to be tried at once, or both to be hit-based tracks. */
static inline bool are_rivals(const batch *all, const candidate *a, const candidate *b)
{
    return a->fit.sector == b->fit.sector && segments_in_common(a->segments, b->segments) >= all->cuts->rival_segments;
}

/* Of the better candidates that are tried in this round, the one that takes the last place that `next` could have had.
 * NULL if there is a place for it. */
static inline const candidate *blocking_rival(const batch *all, const candidate *next, const candidate *const *better,
                                              int n_better)
{
    for (int i = 0, rivals = 0; i < n_better; i++)
        if (are_rivals(all, next, better[i]) && ++rivals == all->rivals_at_once)
            return better[i];
    return NULL;
}

static inline bool is_fast_enough(const batch *all, const track_fit *fit)
{
    return fabsf(fit->estimate.states[0][QP]) * all->cuts->min_momentum < 1;
}
