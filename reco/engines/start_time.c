/* The event's start time, and each track's mass, from the times that the tracks found for themselves. The two go
 * together: a slow proton arrives late, and later still in region 3, and it scatters more. */
#include "reco/engines/start_time.h"

#include <math.h>

#include "geometry/material.h"

enum { PION, PROTON, N_MASSES };

/* -ln likelihood of a start time T, under one mass: cost + weight (T - time)^2 / 2. */
typedef struct {
    float time, weight, cost;
} time_claim;

typedef struct {
    time_claim claims[N_MASSES];
    float own_cost; /* with a start time of its own */
} track_claims;

static time_claim claim_for_mass(const batch *all, const drift_fit *drift, double mass)
{
    const track_estimate *estimate = &drift->fit.estimate;
    const float floor = all->cuts->superlayer_time_error * all->cuts->superlayer_time_error;
    float weight = 1e-6F, slope = 0, cost = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const site_report *report = &drift->reports[k];
        const float qp = estimate->states[k / 2][QP]; /* halfway there */
        const float delay =
            (float)(report->path * (per_beta(mass, qp) - per_beta(estimate->mass, qp)) / SPEED_OF_LIGHT);
        const float trust = 1 / (1 + report->time_curvature * floor);
        const float curvature = trust * report->time_curvature, gradient = trust * report->time_slope;
        weight += curvature;
        slope += gradient - curvature * delay;
        cost += (curvature * delay / 2 - gradient) * delay;
    }
    return (time_claim){estimate->start_time + slope / weight, weight, cost - slope * slope / (2 * weight)};
}

measured_time own_start_time(const batch *all, const timed_track *track)
{
    const time_claim own = claim_for_mass(all, &track->drift, track->drift.fit.estimate.mass);
    return (measured_time){.time = own.time, .error = 1 / sqrtf(own.weight)};
}

static track_claims claims_of(const batch *all, const timed_track *track)
{
    const drift_fit *drift = &track->drift;
    const float share = proton_prior(all, &drift->fit);
    track_claims of = {{claim_for_mass(all, drift, PION_MASS), claim_for_mass(all, drift, PROTON_MASS)}, 0};
    const float never = 1e-30F;
    of.claims[PION].cost -= logf(1 - share + never);
    of.claims[PROTON].cost += share > 0 ? -logf(share) - drift->proton_evidence : 1e6F;
    of.own_cost = fminf(of.claims[PION].cost, of.claims[PROTON].cost) + all->cuts->out_of_time;
    return of;
}

/* `variance` is that of the start time itself. */
static float cost_at(const time_claim *claim, float time, float variance)
{
    return claim->cost + (time - claim->time) * (time - claim->time) / (2 * (1 / claim->weight + variance));
}

/* The claim that suits a start time best, or NULL where the track is out of time. Adds its cost to *cost. */
static const time_claim *best_claim(const track_claims *track, float time, float *cost)
{
    const float pion = cost_at(&track->claims[PION], time, 0), proton = cost_at(&track->claims[PROTON], time, 0);
    const float least = proton < pion ? proton : pion;
    *cost += least < track->own_cost ? least : track->own_cost;
    return least < track->own_cost ? &track->claims[proton < pion ? PROTON : PION] : NULL;
}

/* The weighted mean of the claims that suit a trial time, leaving one track out. */
static time_claim agree_near(const track_claims *tracks, int count, int left_out, float trial)
{
    float sum = 0, weight = 0, cost = 0;
    for (int i = 0; i < count; i++) {
        const time_claim *claim = i == left_out ? NULL : best_claim(&tracks[i], trial, &cost);
        if (claim) {
            sum += claim->weight * (claim->time - trial);
            weight += claim->weight;
        }
    }
    return weight > 0 ? (time_claim){trial + sum / weight, weight, cost - sum * sum / (2 * weight)}
                      : (time_claim){trial, 0, cost};
}

/* Tries the time that each track claims under each mass. Sets *error, which includes the chance that the masses, and
 * with them the time, are otherwise. */
static time_claim fit_event_time(const track_claims *tracks, int count, float *error)
{
    time_claim trials[N_MASSES * MAX_EVENT_FITS], best = {0, 0, INFINITY};
    int n_trials = 0;
    for (int i = 0; i < count; i++)
        for (int mass = 0; mass < N_MASSES; mass++) {
            if (tracks[i].claims[mass].cost > tracks[i].own_cost)
                continue;
            const time_claim trial = trials[n_trials++] = agree_near(tracks, count, -1, tracks[i].claims[mass].time);
            best = trial.cost < best.cost ? trial : best;
        }
    float doubt_var = 0;
    for (const time_claim *trial = trials; trial < trials + n_trials; trial++) {
        const float gap = trial->time - best.time;
        doubt_var = fmaxf(doubt_var, gap * gap / (1 + expf(fminf(trial->cost - best.cost, 40))));
    }
    *error = best.weight > 0 ? sqrtf(1 / best.weight + doubt_var) : 0;
    return best;
}

/* Gives a track its mass and, as a prior, what `others` say of the start time. */
static void prepare_refit(timed_track *track, const track_claims *own, time_claim others, bool may_differ)
{
    float costs[N_MASSES];
    for (int mass = 0; mass < N_MASSES; mass++)
        costs[mass] = cost_at(&own->claims[mass], others.time, 1 / (others.weight + 1e-12F));
    if (may_differ && fminf(costs[PION], costs[PROTON]) > own->own_cost) {
        track->status |= TRACK_OUT_OF_TIME;
        others.weight = 0;
        for (int mass = 0; mass < N_MASSES; mass++)
            costs[mass] = own->claims[mass].cost;
    }
    const bool is_proton = costs[PROTON] < costs[PION];
    const time_claim *claim = &own->claims[is_proton ? PROTON : PION];
    track_estimate *estimate = &track->drift.fit.estimate;
    estimate->mass = (float)(is_proton ? PROTON_MASS : PION_MASS);
    estimate->proton_share = costs[PROTON] - costs[PION] < 20 ? 1 / (1 + expf(costs[PROTON] - costs[PION])) : 0;
    estimate->start_time = claim->time + (others.time - claim->time) * others.weight / (others.weight + claim->weight);
    estimate->start_time_err = 1 / sqrtf(others.weight + claim->weight);
    track->drift.prior_time = others.time;
    track->drift.prior_weight = others.weight;
}

/* Where the user or the bank gives the start time. */
static bool given_time(const reco_settings *settings, event_work *event, float *time)
{
    if (settings->start_time_from == START_TIME_FIT)
        return false;
    const bool from_bank = settings->start_time_from == START_TIME_BANK;
    *time = from_bank ? event->input->start_time : settings->start_time;
    if (from_bank && !event->input->has_start_time && event->map.count > 0)
        event->status |= EVENT_NO_START_TIME;
    return !from_bank || event->input->has_start_time;
}

void share_start_time(const batch *all, event_work *event)
{
    track_claims tracks[MAX_EVENT_FITS];
    const int count = event->n_tracks;
    for (int i = 0; i < count; i++)
        tracks[i] = claims_of(all, event->tracks[i]);

    time_claim common = {.weight = 100}; /* a given time is good to 0.1 ns, as that of the time-of-flight system is */
    const bool given = given_time(&all->context->settings, event, &common.time);
    event->start_time_err = 0;
    if (!given)
        common = fit_event_time(tracks, count, &event->start_time_err);
    event->start_time = common.time;
    for (int i = 0; i < count; i++)
        prepare_refit(event->tracks[i], &tracks[i], given ? common : agree_near(tracks, count, i, common.time), !given);
}
