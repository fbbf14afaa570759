/* The time-based fit. First each candidate is fitted with a start time of its own, in rounds, so that a candidate
 * costs a fit only while no better one has explained its segments. Once overlaps are gone and the event's start time
 * is known, the tracks are fitted again. */
#include "reco/engines/fitting/time_based.h"

#include <math.h>

#include "data/prefetch.h"

void start_timed_track(const batch *all, timed_track *track, candidate *origin)
{
    track->drift.fit = origin->fit;
    track->mass = assume_usual_mass(&all->context->masses, &track->drift.fit.estimate);
    track->drift.fit.estimate.held = track->drift.fit.estimate.guided = 1;
    track->drift.map = &origin->event->map;
    track->drift.prior_time = track->drift.prior_weight = 0;
    forget_hits(&track->drift);
    track->origin = origin;
    track->status = 0;
    track->id = 0;
}

static void add_up_reports(const batch *all, timed_track *track)
{
    const track_fit *fit = &track->drift.fit;
    float n_hits = 0;
    track->chi2 = fit->outcome.chi2;
    track->score = -fit->outcome.chi2 / 2 - fit->outcome.pointing - track->drift.shift_cost;
    track->n_superlayers = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const site_report *report = &track->drift.reports[k];
        track->chi2 += report->chi2;
        track->score += report->score;
        track->n_superlayers += report->n_hits >= (float)all->cuts->superlayer_hits;
        n_hits += report->n_hits;
    }
    track->n_hits = (int)n_hits;
    if (!isfinite(track->score + track->chi2 + fit->estimate.start_time_err)) {
        track->score = -1e6F;
        track->n_superlayers = 0;
    }
}

/* The kernel transports the tracks before it reads their hits, which gives those time to arrive. */
static void prefetch_hits(const drift_fit *drift, unsigned choices)
{
    prefetch(&drift->fit, sizeof drift->fit);
    prefetch(drift->picked, sizeof drift->picked);
    if (choices & DRIFT_GUESS_TIME) {
        prefetch(drift->map->words[drift->fit.sector], sizeof drift->map->words[0]);
        prefetch(drift->map->first[drift->fit.sector], sizeof drift->map->first[0]);
    }
}

void iterate_once(batch *all, timed_track *const *tracks, int count, unsigned choices)
{
    const reco_context *context = all->context;
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        drift_fit *fits[MOST_LANES];
        for (int i = 0; i < used; i++) {
            fits[i] = &tracks[done + i]->drift;
            prefetch_hits(fits[i], choices);
        }
        count_lanes(all, used, context->kernels->fit_drift(&context->model, fits, used, choices));
        for (int i = done; i < done + used; i++) {
            add_up_reports(all, tracks[i]);
            tracks[i]->origin->event->work[ENGINE_TIME_BASED]++;
        }
    }
    all->counts[COUNT_ITERATIONS] += (uint64_t)count;
}

/* Whether another iteration would change nothing. The sites and the start time must have come to rest. The states may
 * have moved much further, since the filter is exact as long as the transport and the drift curves stay linear. */
static bool has_converged(const timed_track *track, float tolerance)
{
    const float u_per_ns = 0.03F;             /* so the usual tolerance of 0.03 cm allows 1 ns */
    const float linear_u = 10, linear_y = 80; /* and moves of 0.3 cm across the wires and 2.4 cm along them */
    const fit_outcome *last = &track->drift.fit.outcome;
    return last->sites_moved < tolerance && last->time_moved * u_per_ns < tolerance &&
           last->u_moved < linear_u * tolerance && last->y_moved < linear_y * tolerance;
}

static bool has_hopeless_score(const batch *all, const timed_track *track)
{
    const float reached_at_once = 0.75F; /* further iterations seldom add more than a quarter of the final score */
    return track->score < reached_at_once * all->cuts->min_score;
}

static bool is_hopeless(const batch *all, const timed_track *track)
{
    return track->n_superlayers < all->cuts->min_superlayers - 1 || has_hopeless_score(all, track);
}

typedef enum { SEARCH, REFIT } fit_stage;

/* Iterates each track until it converges or is hopeless. The list is used up. */
static void iterate_to_convergence(batch *all, timed_track **tracks, int count, fit_stage stage)
{
    const float search_roughness = 3; /* the search has only to tell a track from a fake; the refit makes it precise */
    const float rough = search_roughness * all->cuts->tb_tolerance,
                tolerance = stage == SEARCH ? rough : all->cuts->tb_tolerance;
    for (int iteration = 0; count > 0 && iteration < all->cuts->tb_iterations; iteration++) {
        const unsigned at_first = stage == SEARCH ? DRIFT_GUESS_TIME : DRIFT_ONE_PASS;
        iterate_once(all, tracks, count, (stage == SEARCH ? DRIFT_WEIGH_MASS : 0) | (iteration ? 0 : at_first));
        int again = 0;
        for (int i = 0; i < count; i++) {
            timed_track *track = tracks[i];
            track->status &= ~(uint32_t)TRACK_NOT_CONVERGED;
            track->status |= has_converged(track, rough) ? 0 : TRACK_NOT_CONVERGED;
            if (!has_converged(track, tolerance) && !is_hopeless(all, track))
                tracks[again++] = track;
        }
        count = again;
    }
}

/* Half the chi2 of its superlayers against each other and against the target. */
static float disagreement(const timed_track *track)
{
    return track->drift.fit.outcome.chi2 / 2 + track->drift.fit.outcome.pointing;
}

/* Background makes tracks too: the more often, the more combinations of segments a sector offers, and most easily
 * where only five superlayers must agree. Both raise the score that a track needs. */
static float score_needed(const batch *all, const timed_track *track)
{
    const float usual_disagreement = 5; /* a real track with five superlayers seldom has more */
    float doubt = track->origin->crowding;
    if (track->n_superlayers < N_SUPERLAYERS && disagreement(track) > usual_disagreement)
        doubt += disagreement(track) - usual_disagreement;
    return all->cuts->min_score + all->cuts->doubt_score * doubt;
}

bool is_good_track(const batch *all, const timed_track *track)
{
    return track->n_superlayers >= all->cuts->min_superlayers && track->score >= score_needed(all, track) &&
           is_fast_enough(all, &track->drift.fit);
}

/* Whether its superlayers agree with each other and with the target, so that it has no stray segment. */
static bool is_sound(const batch *all, const timed_track *track)
{
    return 2 * disagreement(track) <= all->cuts->convincing_chi2;
}

static bool is_convincing(const batch *all, const timed_track *track)
{
    return track->n_superlayers == N_SUPERLAYERS && track->score >= all->cuts->convincing_score && is_sound(all, track);
}

bool track_has_segment(const reco_context *context, const timed_track *track, int k, const segment *line)
{
    return track->drift.reports[k].n_hits > 0 && lies_on_fit(context, &track->drift.fit, k, line);
}

void accept_track(const batch *all, timed_track *track)
{
    event_work *event = track->origin->event;
    const int s = track->drift.fit.sector;
    const sector_clusters *sector = &event->sectors[s];
    const bool claims = is_convincing(all, track);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        track->segments[k] = 0;
        for (int i = 0; i < sector->n_segments[k]; i++)
            track->segments[k] |= (uint32_t)track_has_segment(all->context, track, k, &sector->segments[k][i]) << i;
        event->claimed[s][k] |= claims ? track->segments[k] : 0;
    }
    track->origin->fate = FATE_TRACK;
    event->tracks[event->n_tracks++] = track;
}

/* Whether a candidate is only a variant of the tracks that were found, with no prospect of bettering them. */
static bool is_outranked(const batch *all, const event_work *event, const candidate *next)
{
    if (count_unclaimed(next->segments, event->claimed[next->fit.sector]) < all->cuts->own_segments)
        return true;
    for (int i = 0; i < event->n_tracks; i++) {
        const timed_track *track = event->tracks[i];
        if (track->drift.fit.sector != next->fit.sector || !is_sound(all, track))
            continue;
        const int own = count_unclaimed(next->segments, track->segments);
        if (own == 0 || (own < all->cuts->own_segments && next->rank < track->origin->rank - all->cuts->tb_margin))
            return true;
    }
    return false;
}

void drop_outranked(batch *all)
{
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        for (candidate *next = event->candidates; next < event->candidates + event->n_candidates; next++)
            if (next->fate == FATE_UNDECIDED && is_outranked(all, event, next))
                next->fate = FATE_OUTRANKED;
}

/* Starts a fit for each undecided candidate that is not a mere variant of a better one in this round. */
static void start_round(batch *all, event_work *event)
{
    const candidate *started[MAX_EVENT_FITS];
    int count = 0;
    for (int i = 0; i < event->n_ranked; i++) {
        candidate *next = event->ranked[i];
        if (next->fate != FATE_UNDECIDED || !next->is_fitted || blocking_rival(all, next, started, count))
            continue;
        if (event->n_fits == MAX_EVENT_FITS) {
            event->status |= EVENT_BUSY;
            return;
        }
        event->n_fits++;
        started[count++] = next;
        next->timed = all->free.timed++;
        start_timed_track(all, next->timed, next);
    }
}

/* Whether the fit kept a fair score, but gave up one of its candidate's segments. */
static bool has_lost_a_segment(const batch *all, const timed_track *track)
{
    return track->score >= all->cuts->min_score && track->n_superlayers < count_segments(track->origin->segments);
}

/* The target guides the choice of sides. It can lead a daughter of a decay astray, to a track that points at the target
 * but misses the hits of a superlayer or two. Such tracks get a second fit without the target, and keep the better. */
static void retry_without_target(batch *all, timed_track *next, const timed_track *end)
{
    while (next < end) {
        timed_track *first_fits[MAX_RESCUE_STARTS], *queue[MAX_RESCUE_STARTS], *retries = all->free.trials;
        int count = 0;
        for (; next < end && count < MAX_RESCUE_STARTS; next++)
            if (has_lost_a_segment(all, next)) {
                timed_track *retry = queue[count] = &retries[count];
                start_timed_track(all, retry, next->origin);
                retry->drift.fit.estimate.held = retry->drift.fit.estimate.guided = 0;
                first_fits[count++] = next;
            }
        iterate_to_convergence(all, queue, count, SEARCH);
        for (int i = 0; i < count; i++)
            if (retries[i].n_superlayers > first_fits[i]->n_superlayers && retries[i].score > first_fits[i]->score)
                *first_fits[i] = retries[i];
    }
}

/* A fit with a few wrong segments keeps the score of the right ones. Where hardly any score is left, the drift times
 * of most segments are not those of one track, and candidates that have the same ones need not be tried. */
static void reject_track(const batch *all, const timed_track *track)
{
    enum { MOST_SEGMENTS = 4 };
    candidate *failed = track->origin;
    failed->fate = FATE_TIME_BASED;
    if (!has_hopeless_score(all, track))
        return;
    event_work *event = failed->event;
    for (candidate *next = event->candidates; next < event->candidates + event->n_candidates; next++)
        if (next->fate == FATE_UNDECIDED && next->fit.sector == failed->fit.sector &&
            segments_in_common(next->segments, failed->segments) >= MOST_SEGMENTS)
            next->fate = FATE_OUTRANKED;
}

void fit_time_based(batch *all)
{
    enum { MORE_RIVALS = 3 }; /* in each round; few sectors are left by then, so SIMD lanes are free */
    event_work *const end = all->events + all->n_events;
    timed_track **queue = all->free.time_based_queue;
    for (int round = 0; round < (all->search == FIRST_SEARCH ? 1 : all->cuts->max_rounds); round++) {
        all->rivals_at_once = round == 0 ? 1 : MORE_RIVALS * round;
        if (round > 0)
            fit_waiting_candidates(all);
        timed_track *const started = all->free.timed;
        for (event_work *event = all->events; event < end; event++)
            start_round(all, event);
        const int count = (int)(all->free.timed - started);
        for (int i = 0; i < count; i++)
            queue[i] = &started[i];
        iterate_to_convergence(all, queue, count, SEARCH);
        retry_without_target(all, started, started + count);
        all->counts[COUNT_TB_FITS] += (uint64_t)count;

        if (count == 0)
            break;
        for (timed_track *track = started; track < started + count; track++)
            if (is_good_track(all, track))
                accept_track(all, track);
            else
                reject_track(all, track);
    }
}

/* A track that was good with a start time of its own is not given up because the event's, or the user's, is wrong. */
static void fall_back_on_own_times(batch *all)
{
    timed_track **queue = all->free.time_based_queue;
    int count = 0;
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        for (int i = 0; i < event->n_tracks; i++) {
            timed_track *track = event->tracks[i];
            if (is_good_track(all, track))
                continue;
            const uint32_t status = track->status;
            start_timed_track(all, track, track->origin);
            track->status = status | TRACK_OUT_OF_TIME;
            queue[count++] = track;
        }
    iterate_to_convergence(all, queue, count, SEARCH);
}

void refit_with_start_time(batch *all)
{
    event_work *const end = all->events + all->n_events;
    timed_track **queue = all->free.time_based_queue;
    int count = 0;
    for (event_work *event = all->events; event < end; event++)
        for (int i = 0; i < event->n_tracks; i++) {
            /* Five superlayers have no redundancy, and measure the way back to the beam poorly. Six are left free. */
            event->tracks[i]->drift.fit.estimate.held = event->tracks[i]->n_superlayers < N_SUPERLAYERS;
            queue[count++] = event->tracks[i];
        }
    iterate_to_convergence(all, queue, count, REFIT);
    fall_back_on_own_times(all);

    for (event_work *event = all->events; event < end; event++) {
        int kept = 0;
        for (int i = 0; i < event->n_tracks; i++) {
            timed_track *track = event->tracks[i];
            if (!is_good_track(all, track)) {
                track->origin->fate = FATE_TIME_BASED;
                continue;
            }
            event->tracks[kept++] = track;
            track->id = (int16_t)kept;
            event->status |= track->status & TRACK_OUT_OF_TIME ? EVENT_OUT_OF_TIME : 0;
        }
        event->n_tracks = kept;
        all->counts[COUNT_TRACKS] += (uint64_t)kept;
    }
}
