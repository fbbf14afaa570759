/* The hit-based fit: candidates fitted to their segments, which need no start time, and put in order of promise. */
#include <math.h>

#include "reco/engines/batch.h"

float pointing_penalty(const reco_context *context, const track_fit *fit)
{
    /* Angular momentum about the beam is the same before and after the solenoid, so a track from the beam line still
     * points back at it, if not quite at its vertex. Slow tracks point less well, in proportion to q/p. */
    const reco_cuts *cuts = &context->settings.cuts;
    const float *state = fit->estimate.states[0], *cov = fit->outcome.cov, z = context->model.legs[0].z;
    const float x = state[X] - state[TX] * z, y = state[Y] - state[TY] * z, qp = fabsf(state[QP]);
    const float outwards = (float)COS_TILT * state[TX] + (float)SIN_TILT;
    const float across = y * outwards - (float)COS_TILT * x * state[TY], spread = cuts->pointing_across + 0.5F * qp;
    const float y_var = cov[packed(Y, Y)] + z * (z * cov[packed(TY, TY)] - 2 * cov[packed(TY, Y)]);
    const float across_var = (outwards * outwards + state[TY] * state[TY] + 1e-6F) * (spread * spread + fabsf(y_var));
    const float along = x / (cuts->pointing_along + 3 * qp);
    return 3 * logf(1 + (across * across / across_var + along * along) / 3);
}

/* The limits on y and q/p are the moves that go with one of `tolerance` in u. */
static bool has_converged(const track_fit *fit, float tolerance)
{
    const fit_outcome *last = &fit->outcome;
    return last->u_moved < tolerance && last->y_moved < tolerance * (10.0F / 3) &&
           last->qp_moved < tolerance * (1 + 3 * fabsf(fit->estimate.states[0][QP])) / 75;
}

static bool is_acceptable(const batch *all, const track_fit *fit, float slack)
{
    return fit->outcome.chi2 < slack * all->cuts->hb_chi2 && is_fast_enough(all, fit);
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

/* By insertion, which leaves equals in the order in which they were found. */
static void rank_candidates(batch *all, event_work *event)
{
    event->ranked = all->free.ranked;
    event->n_ranked = 0;
    for (candidate *next = event->candidates; next < event->candidates + event->n_candidates; next++) {
        if (!is_acceptable(all, &next->fit, 1)) {
            next->fate = FATE_HIT_BASED;
            continue;
        }
        next->rank -= next->fit.outcome.chi2 / 2 + pointing_penalty(all->context, &next->fit);
        int place = event->n_ranked++;
        for (; place > 0 && event->ranked[place - 1]->rank < next->rank; place--)
            event->ranked[place] = event->ranked[place - 1];
        event->ranked[place] = next;
    }
    all->free.ranked += event->n_ranked;
}

void fit_hit_based(batch *all)
{
    candidate **queue = all->free.hit_based_queue;
    int count = 0;
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        for (int i = 0; i < event->n_candidates; i++)
            queue[count++] = &event->candidates[i];
    for (int iteration = 0; count > 0 && iteration < all->cuts->hb_iterations; iteration++) {
        iterate(all, queue, count);
        int again = 0;
        for (int i = 0; i < count; i++)
            if (!has_converged(&queue[i]->fit, all->cuts->hb_tolerance) && is_acceptable(all, &queue[i]->fit, 2))
                queue[again++] = queue[i];
        count = again;
    }
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        rank_candidates(all, event);
}

/* The hit-based tracks are those that the tracks grew from, then the best of the rest that are no rivals. */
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
        bool distinct = !next->hb_id && next->fate != FATE_OUTRANKED;
        for (int j = 0; j < count && distinct; j++)
            distinct = !are_rivals(all, next, chosen[j]);
        if (distinct) {
            chosen[count++] = next;
            next->hb_id = (int16_t)count;
        }
    }
    event->n_hb_tracks = count;
}
