/* From an event's segments to its candidates: the combinations of five or six that may be tracks. A search starts
 * from two crosses with good evidence, and follows their track into the third region.
 *
 * The first search is quick. It starts only from regions 2 and 3, which have the least background, and keeps only the
 * best combination of each group of rivals. That finds nearly all tracks. The second search is thorough, but it only
 * sees what the convincing tracks of the first have left: it starts from any two regions, and keeps variants too. */
#include <string.h>

#include "reco/engines/batch.h"

typedef struct {
    track_seed seed;
    int8_t segments[N_SUPERLAYERS];
    float evidence, rank;
} combination;

/* The search in one sector. */
typedef struct {
    const reco_cuts *cuts;
    const following_kernels *kernels;
    sector_view view;
    search_id which;
    const uint32_t *claimed;                /* the sector's row of event_work.claimed */
    const candidate *earlier, *earlier_end; /* the event's candidates from the first search */
    int sector;
    float min_pair_evidence, rank_margin;
    combination best[MAX_SECTOR_CANDIDATES]; /* in the order of their ranks */
    int count;
    bool busy;
} search;

/* Whether a combination has been found before. The first search keeps only the best of each group of rivals, so there a
 * rival whose rank is beyond its reach rules it out instead. */
static bool is_superfluous(const search *in, const combination *next)
{
    const uint64_t bytes = segment_bytes(next->segments);
    bool found = false;
    if (in->which == FIRST_SEARCH) {
        for (const combination *known = in->best; known < in->best + in->count && known->rank >= next->evidence;
             known++)
            found |= segments_in_common(next->segments, known->segments) >= in->cuts->rival_segments;
        return found;
    }
    for (const combination *known = in->best; known < in->best + in->count; known++)
        found |= segment_bytes(known->segments) == bytes;
    for (const candidate *known = in->earlier; known < in->earlier_end; known++)
        found |= known->fit.sector == in->sector && segment_bytes(known->segments) == bytes;
    return found;
}

/* Whether losing a combination may lose a track: it is a good one, and no mere variant of one that is kept. */
static bool is_a_loss(const search *in, const combination *dropped)
{
    const int most_in_common = count_segments(dropped->segments) - in->cuts->own_segments;
    for (const combination *kept = in->best; kept < in->best + in->count; kept++)
        if (segments_in_common(dropped->segments, kept->segments) > most_in_common)
            return false;
    return in->which == SECOND_SEARCH && dropped->rank > in->cuts->convincing_rank;
}

static void keep_combination(search *in, const combination *next)
{
    if (in->count == in->cuts->max_candidates) {
        const bool is_better = next->rank > in->best[in->count - 1].rank;
        in->count -= is_better;
        in->busy = in->busy || is_a_loss(in, is_better ? &in->best[in->count] : next);
        if (!is_better)
            return;
    }
    int place = in->count++;
    for (; place > 0 && in->best[place - 1].rank < next->rank; place--)
        in->best[place] = in->best[place - 1];
    in->best[place] = *next;
}

static void try_points(void *receiver, const cross *const points[N_REGIONS])
{
    search *in = receiver;
    combination next;
    next.evidence = points[0]->evidence + points[1]->evidence + points[2]->evidence;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        next.segments[k] = points[k / 2]->segments[k % 2];
    if (count_unclaimed(next.segments, in->claimed) < in->cuts->own_segments || is_superfluous(in, &next) ||
        !seed_track(&next.seed, &in->view, points))
        return;
    next.rank =
        next.evidence - next.seed.chi2 / 2 - COST_OF_MISS(sqrtf, next.seed.miss * next.seed.miss / in->view.miss_var);
    if (next.rank >= in->cuts->min_rank)
        keep_combination(in, &next);
}

/* The crosses of a region that have a segment that no track has claimed, and enough evidence for some partner. */
static cross_set usable_crosses(const search *in, int region, float least_evidence)
{
    const sector_clusters *sector = in->view.sector;
    const uint32_t *claimed = &in->claimed[region + region];
    cross_set usable = 0;
    for (int i = 0; i < sector->n_crosses[region]; i++) {
        const cross *point = &sector->crosses[region][i];
        const bool is_claimed = claimed[0] >> point->segments[0] & claimed[1] >> point->segments[1] & 1;
        usable |= (cross_set)(!is_claimed && point->evidence >= least_evidence) << i;
    }
    return usable;
}

static float most_evidence(const sector_clusters *sector, int region)
{
    float most = -INFINITY;
    for (int i = 0; i < sector->n_crosses[region]; i++)
        most = sector->crosses[region][i].evidence > most ? sector->crosses[region][i].evidence : most;
    return most;
}

/* Follows every plausible pair of crosses from the two regions other than `third`. */
static void pair_regions(search *in, int third)
{
    const int a = third == 0 ? 1 : 0, b = third == 2 ? 1 : 2;
    const following_plan plan = {
        .third = third,
        .inners = usable_crosses(in, a, in->min_pair_evidence - most_evidence(in->view.sector, b)),
        .outers = usable_crosses(in, b, in->min_pair_evidence - most_evidence(in->view.sector, a)),
        .min_pair_evidence = in->min_pair_evidence,
        .min_rank = in->cuts->min_rank,
        .rank_margin = in->rank_margin,
        .take = try_points,
        .receiver = in,
    };
    if (plan.inners && plan.outers)
        in->kernels->follow(&in->view, &plan);
}

static void make_crosses(batch *all, sector_clusters *sector, int s, int region)
{
    sector->crosses[region] = all->free.crosses;
    sector->n_crosses[region] = all->context->clustering->cross(sector, all->context->wires.superlayers[s], region,
                                                                &all->cuts->crosses, all->free.crosses);
    all->free.crosses += sector->n_crosses[region];
    all->counts[COUNT_CROSSES] += (uint64_t)sector->n_crosses[region];
}

/* A segment that a track has claimed is explained, so it is little evidence for a second track. */
static void discount_claimed(sector_clusters *sector, const uint32_t claimed[N_SUPERLAYERS], float shared_evidence)
{
    for (int k = 0; k < N_SUPERLAYERS; k++)
        EACH_BIT(i, claimed[k])
            sector->segments[k][i].evidence = limited(sector->segments[k][i].evidence, -INFINITY, shared_evidence);
    for (int k = 0; k < N_SUPERLAYERS; k += 2)
        for (int i = 0; i < sector->n_crosses[k / 2]; i++) {
            cross *point = &sector->crosses[k / 2][i];
            point->evidence =
                sector->segments[k][point->segments[0]].evidence + sector->segments[k + 1][point->segments[1]].evidence;
        }
}

/* Whether a sector has enough segments, and enough that are unclaimed, for another track. */
static bool may_have_track(const reco_cuts *cuts, const sector_clusters *sector, const uint32_t claimed[N_SUPERLAYERS])
{
    int superlayers = 0, with_unclaimed = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        superlayers += sector->n_segments[k] > 0;
        with_unclaimed += claimed[k] != (UINT64_C(1) << sector->n_segments[k]) - 1;
    }
    return superlayers >= cuts->min_superlayers && with_unclaimed >= cuts->own_segments;
}

/* The solenoid is a lens. Slow tracks from upstream of it seem to come from much further away than they do. */
static const float miss_per_cm_upstream = 1;

static void start_search(search *in, const batch *all, const event_work *event, int sector)
{
    const reco_context *context = all->context;
    const reco_cuts *cuts = in->cuts = all->cuts;
    const float reach = target_reach(&context->wires.target);
    in->view = (sector_view){
        .bends = &context->bends,
        .target = &context->wires.target,
        .planes = context->wires.superlayers[sector],
        .sector = &event->sectors[sector],
        .max_chi2 = cuts->candidate_chi2,
        .max_pair_chi2 = cuts->two_cross_chi2,
        .max_miss = cuts->max_miss + reach + miss_per_cm_upstream * context->wires.target.upstream,
        .miss_var = cuts->fit.pointing_along * cuts->fit.pointing_along + reach * reach / 3,
        .missing_segment = cuts->missing_segment,
    };
    in->kernels = context->following;
    in->which = all->search;
    in->claimed = event->claimed[sector];
    in->earlier = event->candidates;
    in->earlier_end = event->candidates + event->n_candidates;
    in->sector = sector;
    in->min_pair_evidence = all->search == FIRST_SEARCH ? cuts->first_pair_evidence : cuts->min_pair_evidence;
    in->rank_margin = all->search == FIRST_SEARCH ? 0 : cuts->rank_margin;
    in->count = 0;
    in->busy = false;
}

static void drop_rivals(search *in)
{
    int kept = 0;
    for (int i = 0; i < in->count && kept < MAX_FIRST_CANDIDATES; i++) {
        int rival = 0;
        while (rival < kept &&
               segments_in_common(in->best[i].segments, in->best[rival].segments) < in->cuts->rival_segments)
            rival++;
        if (rival == kept)
            in->best[kept++] = in->best[i];
    }
    in->count = kept;
}

static void search_first(search *in, batch *all, sector_clusters *sector)
{
    make_crosses(all, sector, in->sector, 1);
    make_crosses(all, sector, in->sector, 2);
    pair_regions(in, 0);
    drop_rivals(in);
}

static void search_second(search *in, batch *all, sector_clusters *sector)
{
    if (!(usable_crosses(in, 1, -INFINITY) | usable_crosses(in, 2, -INFINITY)))
        return;
    make_crosses(all, sector, in->sector, 0);
    discount_claimed(sector, in->claimed, in->cuts->shared_evidence);
    for (int third = 0; third < N_REGIONS; third++)
        pair_regions(in, third);
}

/* An event's candidates lie side by side, so those of the first search move to where the second can add to them. */
static void make_room(batch *all, event_work *event)
{
    if (event->candidates + event->n_candidates == all->free.candidates)
        return;
    event->candidates = memcpy(all->free.candidates, event->candidates, event->n_candidates * sizeof(candidate));
    all->free.candidates += event->n_candidates;
    for (candidate *moved = event->candidates; moved < all->free.candidates; moved++)
        if (moved->timed)
            moved->timed->origin = moved;
}

static float crowding_of(const sector_clusters *sector)
{
    const float usual_combinations = 150; /* few sectors have more at nominal background */
    float combinations = 1;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        combinations *= sector->n_segments[k] > 0 ? (float)sector->n_segments[k] : 1;
    return combinations > usual_combinations ? logf(combinations / usual_combinations) : 0;
}

static void add_candidate(batch *all, event_work *event, int sector, const combination *found)
{
    make_room(all, event);
    candidate *next = all->free.candidates++;
    event->n_candidates++;
    all->counts[COUNT_CANDIDATES]++;
    next->seed = found->seed;
    next->event = event;
    memcpy(next->segments, found->segments, sizeof next->segments);
    next->fate = FATE_UNDECIDED;
    next->is_fitted = false;
    next->hb_id = 0;
    next->crowding = crowding_of(&event->sectors[sector]);
    next->evidence = found->evidence;
    next->rank = found->rank;
    next->timed = NULL;
    next->fit.sector = sector;
    next->fit.outcome.chi2 = found->seed.chi2;
}

void find_event_candidates(batch *all, event_work *event)
{
    for (int s = 0; s < N_SECTORS; s++) {
        sector_clusters *sector = &event->sectors[s];
        if (may_have_track(all->cuts, sector, event->claimed[s])) {
            search in;
            start_search(&in, all, event, s);
            (all->search == FIRST_SEARCH ? search_first : search_second)(&in, all, sector);
            for (int i = 0; i < in.count; i++)
                add_candidate(all, event, s, &in.best[i]);
            event->status |= in.busy ? EVENT_BUSY : 0;
        }
        /* The detailed output lists the crosses that no search needed as well. */
        for (int region = 0; region < N_REGIONS && all->search == SECOND_SEARCH && all->context->settings.detail;
             region++)
            if (!sector->crosses[region])
                make_crosses(all, sector, s, region);
    }
}
