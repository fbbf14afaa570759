/* The hit-based fit: candidates fitted to their segments, which need no start time, and put in order of promise. */
#include <math.h>

#include "reco/engines/batch.h"

/* Few candidates of the second search become tracks, so their fits may end this many times sooner. */
static const float second_search_roughness = 2;

/* A fit goes on while its chi2 is within this many times the cut, because another iteration may still bring it down. */
static const float unconverged_slack = 2;

static bool has_converged(const track_fit *fit, float tolerance)
{
    /* The moves in y and q/p that go with one of 1 cm in u. The second grows for slow tracks. */
    const float y_per_u = 10.0F / 3, qp_per_u = (1 + 3 * fabsf(fit->estimate.states[0][QP])) / 75;
    const fit_outcome *last = &fit->outcome;
    return last->u_moved < tolerance && last->y_moved < tolerance * y_per_u && last->qp_moved < tolerance * qp_per_u;
}

/* The chi2 for the segments' wide errors, which allow for the tails that background makes. */
static float tolerant_chi2(const track_fit *fit)
{
    return SEGMENT_ERROR_SCALE * SEGMENT_ERROR_SCALE * fit->outcome.chi2;
}

static bool is_acceptable(const batch *all, const track_fit *fit, float slack)
{
    return tolerant_chi2(fit) < slack * all->cuts->hb_chi2 && is_fast_enough(all, fit);
}

/* One iteration on each candidate of a list. */
static void iterate(batch *all, candidate *const *list, int count)
{
    const reco_context *context = all->context;
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        track_fit *fits[MOST_LANES];
        for (int i = 0; i < used; i++) {
            fits[i] = &list[done + i]->fit;
            list[done + i]->event->work[ENGINE_HIT_BASED]++;
        }
        count_lanes(all, used, context->kernels->fit_sites(&context->model, fits, used));
    }
    all->counts[COUNT_ITERATIONS] += (uint64_t)count;
}

static void start_candidate(const reco_context *context, candidate *next)
{
    const int sector = next->fit.sector;
    track_estimate *estimate = &next->fit.estimate;
    start_fit(estimate, &next->seed, context->wires.superlayers[sector], &next->event->sectors[sector], next->segments);
    const float furthest = 10; /* cm; no raster is so wide, and a wilder position would hold tracks to nonsense */
    const vec3 beam = lab_to_sector(beam_position(context->dc, next->event->input), sector);
    estimate->beam_x = limited((float)beam.x, -furthest, furthest);
    estimate->beam_y = limited((float)beam.y, -furthest, furthest);
    /* Five segments have no redundancy, and measure the way back to the beam poorly. */
    estimate->held = count_segments(next->segments) < N_SUPERLAYERS;
    next->is_fitted = true;
}

static void judge(const batch *all, candidate *next)
{
    if (is_acceptable(all, &next->fit, 1))
        next->rank = next->evidence - tolerant_chi2(&next->fit) / 2 - next->fit.outcome.pointing;
    if (!is_acceptable(all, &next->fit, 1) || next->rank < all->cuts->min_rank)
        next->fate = FATE_HIT_BASED;
}

/* Fits the candidates of a list, which is used up, and gives each its rank or its fate. */
static void fit_candidates(batch *all, candidate **queue, int count)
{
    for (int i = 0; i < count; i++)
        start_candidate(all->context, queue[i]);
    const float tolerance = all->cuts->hb_tolerance * (all->search == FIRST_SEARCH ? 1 : second_search_roughness);
    for (int iteration = 1; count > 0; iteration++) {
        iterate(all, queue, count);
        int again = 0;
        for (int i = 0; i < count; i++) {
            candidate *next = queue[i];
            if (iteration < all->cuts->hb_iterations && !has_converged(&next->fit, tolerance) &&
                is_acceptable(all, &next->fit, unconverged_slack))
                queue[again++] = next;
            else
                judge(all, next);
        }
        count = again;
    }
}

/* By insertion, which leaves equals in the order in which they were found. */
static void rank_candidates(event_work *event)
{
    event->n_ranked = 0;
    for (candidate *next = event->candidates; next < event->candidates + event->n_candidates; next++) {
        if (next->fate == FATE_HIT_BASED)
            continue;
        int place = event->n_ranked++;
        for (; place > 0 && event->ranked[place - 1]->rank < next->rank; place--)
            event->ranked[place] = event->ranked[place - 1];
        event->ranked[place] = next;
    }
}

/* Adds to `queue` the undecided candidates that have had no fit, but for those that enough rivals clearly outrank. */
static int list_promising(const batch *all, const event_work *event, candidate **queue)
{
    const candidate *leaders[MAX_EVENT_CANDIDATES];
    int count = 0, n_leaders = 0;
    for (int i = 0; i < event->n_ranked; i++) {
        candidate *next = event->ranked[i];
        if (next->fate != FATE_UNDECIDED)
            continue;
        const candidate *blocker = blocking_rival(all, next, leaders, n_leaders);
        if (!blocker)
            leaders[n_leaders++] = next;
        if (!next->is_fitted && (!blocker || next->rank >= blocker->rank - all->cuts->hb_margin))
            queue[count++] = next;
    }
    return count;
}

void fit_waiting_candidates(batch *all)
{
    event_work *const end = all->events + all->n_events;
    drop_outranked(all);
    candidate **queue = all->free.hit_based_queue;
    event_work *changed[RECO_BATCH_EVENTS];
    int n_changed = 0;
    for (event_work *event = all->events; event < end; event++)
        changed[n_changed++] = event;
    /* A fit can lower a rank, and so bring a waiting rival to the front. */
    while (n_changed > 0) {
        int count = 0, again = 0;
        for (int i = 0; i < n_changed; i++) {
            const int listed = list_promising(all, changed[i], queue + count);
            changed[again] = changed[i];
            again += listed > 0;
            count += listed;
        }
        fit_candidates(all, queue, count);
        n_changed = again;
        for (int i = 0; i < n_changed; i++)
            rank_candidates(changed[i]);
    }
}

void fit_hit_based(batch *all)
{
    all->rivals_at_once = 1;
    for (event_work *event = all->events; event < all->events + all->n_events; event++) {
        event->ranked = all->free.ranked;
        all->free.ranked += event->n_candidates;
        rank_candidates(event);
    }
    fit_waiting_candidates(all);
}

bool lies_on_fit(const reco_context *context, const track_fit *fit, int k, const segment *line)
{
    const superlayer_plane *plane = &context->wires.superlayers[fit->sector][k];
    const float *state = fit->estimate.states[k];
    const float u = state[X] - plane->dx_dy * state[Y] + state[TX] * superlayer_dz(plane, line->u, state[Y]);
    const float off = u - line->u, reach = context->finder.cuts.same_position * plane->pitch;
    return fabsf(off) < reach || off * off < 4 * line->u_var;
}

static void claim_segments(const batch *all, candidate *track)
{
    const int s = track->fit.sector;
    const sector_clusters *sector = &track->event->sectors[s];
    for (int k = 0; k < N_SUPERLAYERS; k++)
        for (int i = 0; i < sector->n_segments[k]; i++)
            track->event->claimed[s][k] |=
                (uint32_t)(i == track->segments[k] ||
                           lies_on_fit(all->context, &track->fit, k, &sector->segments[k][i]))
                << i;
}

/* With no drift times to tell a track from a chance combination, the ranks decide. Returns how many were accepted. */
static int accept_by_rank(const batch *all, event_work *event)
{
    const float least = all->search == FIRST_SEARCH ? all->cuts->convincing_rank : all->cuts->hb_min_rank;
    int accepted = 0;
    for (int i = 0; i < event->n_ranked && event->ranked[i]->rank >= least; i++) {
        candidate *next = event->ranked[i];
        if (next->fate != FATE_UNDECIDED || !next->is_fitted)
            continue;
        /* A rank of the first search still counts the evidence of segments that have since been claimed. */
        if (count_unclaimed(next->segments, event->claimed[next->fit.sector]) <= all->cuts->own_segments) {
            next->fate = FATE_OUTRANKED;
            continue;
        }
        next->fate = FATE_TRACK;
        claim_segments(all, next);
        accepted++;
    }
    return accepted;
}

void accept_hit_based(batch *all)
{
    for (int round = 0, accepted = 1; round < all->cuts->max_rounds && accepted; round++) {
        if (round > 0)
            fit_waiting_candidates(all);
        accepted = 0;
        for (event_work *event = all->events; event < all->events + all->n_events; event++)
            accepted += accept_by_rank(all, event);
    }
}

/* The hit-based tracks are those that the tracks grew from, under the same ids, and then the best of the rest that
 * are no rivals. In a hit-based run they are those that accept_hit_based() took. */
void choose_hit_based_tracks(const batch *all, event_work *event)
{
    candidate *chosen[MAX_EVENT_CANDIDATES];
    int count = 0;
    for (int i = 0; i < event->n_tracks; i++) {
        chosen[count++] = event->tracks[i]->origin;
        event->tracks[i]->origin->hb_id = (int16_t)count;
    }
    for (int i = 0; i < event->n_ranked; i++) {
        candidate *next = event->ranked[i];
        if (next->fate == FATE_UNDECIDED)
            next->fate = FATE_OUTRANKED;
        bool distinct = !next->hb_id && next->fate != FATE_OUTRANKED && next->rank >= all->cuts->hb_min_rank;
        for (int j = 0; j < count && distinct && next->fate != FATE_TRACK; j++)
            distinct = !are_rivals(all, next, chosen[j]);
        if (distinct) {
            chosen[count++] = next;
            next->hb_id = (int16_t)count;
        }
    }
    event->n_hb_tracks = count;
}
