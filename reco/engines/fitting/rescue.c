/* A second chance for candidates whose time-based fit failed, and whose segments no track has taken.
 *
 * Both methods fit a population of starts, scattered about the hit-based track, in the lanes of the ordinary kernel.
 * Multi-start lets each find its own way. Sequential Monte Carlo resamples them by their scores between iterations,
 * and scatters them again, less each time. The random numbers are seeded from the event and the candidate. */
#include <math.h>
#include <string.h>

#include "reco/engines/fitting/time_based.h"

enum { GENERATIONS = 3, METROPOLIS_TESTS = 16, WEIGHT_BITS = 16 };

/* Resampled starts are already near a peak, so they get only this share of the first scatter, and less each time. */
static const float resampled_scatter = 0.3F;

/* Marsaglia's xorshift. */
static uint32_t next_random(uint32_t *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return *state;
}

/* From -1 to 1. */
static float next_uniform(uint32_t *state)
{
    return (float)(next_random(state) >> 8) / (float)(1 << 23) - 1;
}

static uint32_t seed_of(const candidate *failed)
{
    const event_work *event = failed->event;
    const uint32_t mixed = (uint32_t)event->input->run * 0x9e3779b9U + (uint32_t)event->input->event * 0x85ebca6bU +
                           (uint32_t)(failed - event->candidates) * 0xc2b2ae35U;
    return mixed | 1;
}

/* At a `reach` of 1, moves each superlayer by up to half a cell, and the start time by twice the error of its guess. */
static void scatter_start(const batch *all, timed_track *trial, float reach, uint32_t *random)
{
    track_estimate *estimate = &trial->drift.fit.estimate;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const float shift = reach * next_uniform(random) * all->context->wires.superlayers[0][k].pitch / 2;
        estimate->states[k][X] += shift;
        estimate->sites[k].u += shift;
    }
    estimate->start_time += reach * next_uniform(random) * 2 * all->cuts->fit.guess_error;
    estimate->start_time_err = reach * all->cuts->fit.guess_error;
}

/* Metropolis resampling in integers: a move from k to j is taken where u w[k] < w[j], with no division and no sum
 * over the weights. */
static void resample(timed_track *to, const timed_track *from, int count, uint32_t *random)
{
    const float temperature = 5; /* scores differ by tens, and the population must not collapse at once */
    float best = from[0].score;
    for (int i = 1; i < count; i++)
        best = fmaxf(best, from[i].score);
    uint32_t weights[MAX_RESCUE_STARTS];
    for (int i = 0; i < count; i++)
        weights[i] = (uint32_t)(((1 << WEIGHT_BITS) - 1) * expf((from[i].score - best) / temperature));
    for (int i = 0; i < count; i++) {
        uint32_t k = (uint32_t)i;
        for (int test = 0; test < METROPOLIS_TESTS; test++) {
            const uint32_t u = next_random(random) >> (32 - WEIGHT_BITS), j = next_random(random) % (uint32_t)count;
            if ((weights[k] * u + weights[j]) >> WEIGHT_BITS < weights[j])
                k = j;
        }
        to[i] = from[k];
    }
}

static const timed_track *search_from_many_starts(batch *all, candidate *failed)
{
    const int count = all->cuts->rescue_starts;
    timed_track *population = all->free.trials, *spare = population + MAX_RESCUE_STARTS, *list[MAX_RESCUE_STARTS];
    const float own_time = failed->timed->drift.fit.estimate.start_time;
    const event_work *event = failed->event;
    uint32_t random = seed_of(failed);
    for (int i = 0; i < count; i++) {
        start_timed_track(all, &population[i], failed);
        const bool borrow = event->n_tracks > 0 && i % 2 == 0;
        population[i].drift.fit.estimate.start_time =
            borrow ? event->tracks[0]->drift.fit.estimate.start_time : own_time;
        scatter_start(all, &population[i], 1, &random);
    }
    for (int generation = 1;; generation++) {
        for (int i = 0; i < count; i++)
            list[i] = &population[i];
        iterate_once(all, list, count, DRIFT_WEIGH_MASS);
        if (generation == GENERATIONS)
            break;
        if (all->context->settings.rescue == RESCUE_SMC) {
            timed_track *parents = population;
            population = spare;
            spare = parents;
            resample(population, parents, count, &random);
            for (int i = 0; i < count; i++)
                scatter_start(all, &population[i], resampled_scatter / (float)generation, &random);
        }
    }
    const timed_track *best = population;
    for (int i = 1; i < count; i++)
        best = population[i].score > best->score ? &population[i] : best;
    return best;
}

static int segments_on_no_track(const candidate *failed)
{
    const event_work *event = failed->event;
    uint32_t taken[N_SUPERLAYERS] = {0};
    for (int i = 0; i < event->n_tracks; i++)
        for (int k = 0; k < N_SUPERLAYERS && event->tracks[i]->drift.fit.sector == failed->fit.sector; k++)
            taken[k] |= event->tracks[i]->segments[k];
    return count_unclaimed(failed->segments, taken);
}

void rescue_failed_fits(batch *all)
{
    if (all->context->settings.rescue == RESCUE_NONE)
        return;
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        for (int i = 0, tried = 0; i < event->n_ranked && tried < all->cuts->max_rescues; i++) {
            candidate *failed = event->ranked[i];
            if (failed->fate != FATE_TIME_BASED || segments_on_no_track(failed) < all->cuts->min_superlayers)
                continue;
            tried++;
            all->counts[COUNT_RESCUES]++;
            const timed_track *best = search_from_many_starts(all, failed);
            if (!is_good_track(all, best))
                continue;
            *failed->timed = *best;
            failed->timed->status |= TRACK_RESCUED;
            accept_track(all, failed->timed);
        }
}
