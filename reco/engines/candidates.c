/* From an event's hits to its candidates: segments, crosses, and their combinations that may be tracks. */
#include <math.h>
#include <string.h>

#include "reco/engines/batch.h"

void find_event_segments(batch *all, event_work *event)
{
    const reco_context *context = all->context;
    dc_event usable = *event->input;
    if (event->status & EVENT_NOT_RECONSTRUCTED)
        usable.n_hits = 0;
    event_jitter jitter;
    event_jitter_init(&jitter, context->dc, &usable);
    hit_map_fill(&event->map, all->free.hits, &usable, &context->wires, &jitter);
    all->free.hits += event->map.count;
    all->counts[COUNT_HITS] += (uint64_t)usable.n_hits;

    bool busy = false;
    for (int s = 0; s < N_SECTORS; s++) {
        sector_clusters *sector = &event->sectors[s];
        *sector = (sector_clusters){0};
        /* Region 1 has most of the background, so it comes last: most sectors are known to be empty before then. */
        for (int k = N_SUPERLAYERS - 1, empty = 0; k >= 0; k--) {
            if (N_SUPERLAYERS - empty < all->cuts->min_superlayers && !context->settings.detail)
                break;
            bool crowded = false;
            sector->segments[k] = all->free.segments;
            sector->n_segments[k] = find_segments(&context->finder, &event->map, s, k, all->free.segments, &crowded);
            busy |= crowded && N_SUPERLAYERS - empty >= all->cuts->min_superlayers;
            empty += sector->n_segments[k] == 0;
            all->free.segments += sector->n_segments[k];
            all->counts[COUNT_CLUSTERS] += (uint64_t)sector->n_segments[k];
        }
    }
    event->status |= busy ? EVENT_BUSY : 0;
}

typedef struct {
    track_seed seed;
    int8_t segments[N_SUPERLAYERS];
    uint64_t word; /* the same, as_word() */
    float rank;
} combination;

/* The search in one sector. */
typedef struct {
    const batch *all;
    const superlayer_plane *planes;
    const sector_clusters *sector;
    combination best[MAX_SECTOR_CANDIDATES];
    int count, n_complete; /* the complete ones, of six segments, are found first */
    int lone_region;       /* that is being tried with one segment */
    int seeds_left;
    bool busy;
} search;

/* Bounds the work for a sector to a few milliseconds. */
enum { MAX_SEEDS = 20000 };

/* Each layer of a segment makes it some ten times likelier to be a track's. */
static float segment_credit(const sector_clusters *sector, const int8_t segments[N_SUPERLAYERS])
{
    float credit = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        credit += segments[k] < 0 ? -3.0F : 2.0F * (float)(sector->segments[k][segments[k]].n_layers - 3);
    return credit;
}

/* A byte for each superlayer, so that combinations compare in one operation. */
static uint64_t as_word(const int8_t segments[N_SUPERLAYERS])
{
    uint64_t word = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        word |= (uint64_t)(uint8_t)segments[k] << 8 * k;
    return word;
}

/* Whether five segments need no fit of their own: their two crosses are in a convincing six, or all five are in any.
 * The time-based fit drops a wrong segment by itself. */
static bool is_part_of_known(const search *in, const combination *five)
{
    const int missing = 2 * in->lone_region + (five->segments[2 * in->lone_region] >= 0);
    const uint64_t present = ~(UINT64_C(0xff) << 8 * missing), crosses = ~(UINT64_C(0xffff) << 16 * in->lone_region);
    for (const combination *known = in->best; known < in->best + in->n_complete; known++)
        if (!((known->word ^ five->word) & (known->seed.chi2 < in->all->cuts->candidate_chi2 / 3 ? crosses : present)))
            return true;
    return false;
}

/* Whether too few of its segments are its own for it to be another track than one that is kept. */
static bool is_variant_of_kept(const search *in, const combination *dropped)
{
    for (const combination *kept = in->best; kept < in->best + in->count; kept++) {
        int own = 0;
        for (int k = 0; k < N_SUPERLAYERS; k++)
            own += dropped->segments[k] >= 0 && dropped->segments[k] != kept->segments[k];
        if (own < in->all->cuts->own_segments)
            return true;
    }
    return false;
}

static void try_points(search *in, const cross *first, const cross *second, const cross *third)
{
    const cross *const points[N_REGIONS] = {first, second, third};
    const reco_cuts *cuts = in->all->cuts;
    if (in->seeds_left-- <= 0) {
        in->busy = true;
        return;
    }
    combination next;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        next.segments[k] = points[k / 2]->segments[k % 2];
    next.word = as_word(next.segments);
    if (is_part_of_known(in, &next) || !seed_track(&next.seed, &in->all->context->bends, in->planes, in->sector, points,
                                                   cuts->candidate_chi2, cuts->max_miss))
        return;
    next.rank = segment_credit(in->sector, next.segments) - next.seed.chi2 / 2 - fabsf(next.seed.miss) / 5;
    if (in->count < cuts->max_candidates) {
        in->best[in->count++] = next;
        return;
    }
    combination *worst = in->best;
    for (combination *other = in->best; other < in->best + in->count; other++)
        worst = other->rank < worst->rank ? other : worst;
    const combination dropped = next.rank > worst->rank ? *worst : next;
    if (next.rank > worst->rank)
        *worst = next;
    in->busy = in->busy || !is_variant_of_kept(in, &dropped);
}

/* Whether one track can pass two neighbouring regions at these points. Its slope changes one way only, and the chord's
 * has a fixed share of the change: about a third up to region 2, and two thirds after it. A lone segment's x is
 * uncertain by the stereo slope times the sector's width. */
static inline bool can_follow(const cross *first, const cross *second, float share, float max_chi2)
{
    const float chord = (second->x - first->x) / (second->z - first->z), change = second->slope - first->slope;
    const float off = chord - first->slope - share * change;
    const float leeway = (is_lone(first) || is_lone(second) ? 0.035F : 0.01F) + 0.06F * fabsf(change);
    const float variance = (1 - share) * (1 - share) * first->slope_var + share * share * second->slope_var;
    return off * off < max_chi2 * (variance + leeway * leeway);
}

static void combine(search *in, const cross *const lists[N_REGIONS], const int counts[N_REGIONS])
{
    const float max_chi2 = in->all->cuts->candidate_chi2 / 3;
    for (const cross *second = lists[1]; second < lists[1] + counts[1]; second++) {
        const cross *firsts[MAX_CROSSES];
        int n_firsts = 0;
        for (const cross *first = lists[0]; first < lists[0] + counts[0]; first++)
            if (can_follow(first, second, 0.35F, max_chi2))
                firsts[n_firsts++] = first;
        for (const cross *third = lists[2]; n_firsts && third < lists[2] + counts[2]; third++) {
            if (!can_follow(second, third, 0.65F, max_chi2))
                continue;
            for (int i = 0; i < n_firsts; i++)
                try_points(in, firsts[i], second, third);
        }
    }
}

static void combine_with_lone_segments(search *in, int region)
{
    const sector_clusters *sector = in->sector;
    if (!sector->n_crosses[(region + 1) % N_REGIONS] || !sector->n_crosses[(region + 2) % N_REGIONS])
        return;
    _Static_assert(2 * MAX_SEGMENTS <= MAX_CROSSES, "combine() has room for MAX_CROSSES points");
    cross lone[2 * MAX_SEGMENTS];
    const cross *lists[N_REGIONS];
    int counts[N_REGIONS];
    memcpy(lists, sector->crosses, sizeof lists);
    memcpy(counts, sector->n_crosses, sizeof counts);
    in->lone_region = region;
    lists[region] = lone;
    counts[region] = 0;
    for (int k = 2 * region; k < 2 * region + 2; k++)
        for (int i = 0; i < sector->n_segments[k]; i++)
            lone[counts[region]++] = lone_point(in->planes, sector, k, i);
    combine(in, lists, counts);
}

static void find_sector_candidates(batch *all, event_work *event, int s)
{
    sector_clusters *sector = &event->sectors[s];
    search in;
    in.all = all;
    in.planes = all->context->wires.superlayers[s];
    in.sector = sector;
    in.count = in.n_complete = in.lone_region = 0;
    in.seeds_left = MAX_SEEDS;
    in.busy = false;
    int regions = 0, superlayers = 0;
    for (int region = 0; region < N_REGIONS; region++) {
        sector->crosses[region] = all->free.crosses;
        const int count = find_crosses(sector, in.planes, region, &all->cuts->crosses, all->free.crosses, &in.busy);
        all->free.crosses += sector->n_crosses[region] = count;
        all->counts[COUNT_CROSSES] += (uint64_t)count;
        regions += count > 0;
    }
    for (int k = 0; k < N_SUPERLAYERS; k++)
        superlayers += sector->n_segments[k] > 0;
    if (regions < N_REGIONS - 1 || superlayers < all->cuts->min_superlayers)
        return;

    combine(&in, sector->crosses, sector->n_crosses);
    in.n_complete = in.count;
    for (int region = 0; region < N_REGIONS; region++)
        combine_with_lone_segments(&in, region);

    for (const combination *found = in.best; found < in.best + in.count; found++) {
        candidate *next = &event->candidates[event->n_candidates++];
        next->fit.sector = s;
        next->event = event;
        memcpy(next->segments, found->segments, sizeof next->segments);
        next->fate = FATE_UNDECIDED;
        next->hb_id = 0;
        next->rank = segment_credit(sector, found->segments);
        next->timed = NULL;
        start_fit(&next->fit.estimate, &found->seed, in.planes, sector, found->segments);
    }
    event->status |= in.busy ? EVENT_BUSY : 0;
}

void find_event_candidates(batch *all, event_work *event)
{
    event->candidates = all->free.candidates;
    event->n_candidates = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        find_sector_candidates(all, event, sector);
    all->free.candidates += event->n_candidates;
    all->counts[COUNT_CANDIDATES] += (uint64_t)event->n_candidates;
}
