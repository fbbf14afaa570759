/* The event's start time and each track's mass, from the start times that the tracks were first fitted with. The two
 * are decided together, because a slow heavy particle reaches the chambers late. It is later still in region 3, and it
 * scatters more. A cost is -ln of a likelihood; times are in ns. */
#include "reco/engines/fitting/start_time.h"

#include <math.h>

#include "geometry/material.h"

/* A time from the bank or from the user is taken to be good to 0.1 ns, as that of the time-of-flight system is. */
static const float given_time_weight = 100;

/* Superlayers count as miscalibrated if their chi2 is this many standard deviations above its expected value. */
static const float miscalibration_sigmas = 2;

/* The two superlayers of a region have the same gas, field and read-out, so their errors tend to go together. */
static const float superlayers_per_error = 2;

/* The particle that caused the trigger is nearly always the scattered electron, which is the fastest negative track. It
 * costs this much more for that track to belong to another bunch. */
static const float trigger_bonus = 1.5F;

/* Giving up the run's typical start time costs as much as this many tracks from other bunches. A lone track that is far
 * from the typical time is then out of time, but two tracks that agree overrule it. */
static const float tracks_to_overrule = 1.5F;

/* Another candidate for the event's time adds nothing to the error if it costs this much more than the best, which
 * makes it 100,000 times less likely, or if it lies within this many ns, which makes it the same time. */
static const float hopeless_cost = 12, same_time = 0.1F;

/* A measurement of the start time T. Its cost is cost + weight (T - time)^2 / 2. */
typedef struct {
    float time, weight, cost;
} time_measurement;

/* A track's measurements, one for each mass hypothesis. The run's typical start time is treated as one more track. */
typedef struct {
    hypothesis_list masses;
    time_measurement by_mass[MAX_HYPOTHESES];
    float out_of_time_cost; /* with a start time of its own */
} time_source;

/* How well the superlayers of a track agree on the time, for the mass that suits them best. */
typedef struct {
    float chi2, ndf;
    float weight; /* the chi2 grows by this for each ns^2 of variance in the T0s */
} time_agreement;

/* The superlayers' own measurements of the start time, relative to the one that the track was fitted with. */
typedef struct {
    float weights[N_SUPERLAYERS], gradients[N_SUPERLAYERS]; /* a gradient is the time multiplied by its weight */
} superlayer_times;

static superlayer_times superlayer_times_of(const drift_fit *drift, float t0_variance)
{
    superlayer_times times;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const site_report *report = &drift->reports[k];
        const float trust = 1 / (1 + report->time_curvature * t0_variance);
        times.weights[k] = trust * report->time_curvature;
        times.gradients[k] = trust * report->time_slope;
    }
    return times;
}

/* The extra time per cm that a particle of another mass needs. */
static float delay_per_cm(float mass, float fitted_mass, float qp)
{
    return (sqrtf(1 + mass * mass * qp * qp) - sqrtf(1 + fitted_mass * fitted_mass * qp * qp)) *
           (float)(1 / SPEED_OF_LIGHT);
}

static time_measurement measure_with_mass(const drift_fit *drift, const superlayer_times *times, float mass)
{
    const track_estimate *estimate = &drift->fit.estimate;
    float weight = 1e-6F, gradient = 0, cost = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const float qp = estimate->states[k / 2][QP]; /* halfway there */
        const float delay =
            mass == estimate->mass ? 0 : drift->reports[k].path * delay_per_cm(mass, estimate->mass, qp);
        weight += times->weights[k];
        gradient += times->gradients[k] - times->weights[k] * delay;
        cost += (times->weights[k] * delay / 2 - times->gradients[k]) * delay;
    }
    const float shift = gradient / weight;
    return (time_measurement){
        .time = estimate->start_time + shift, .weight = weight, .cost = cost - gradient * shift / 2};
}

static float usual_t0_variance(const batch *all)
{
    return all->cuts->superlayer_time_error * all->cuts->superlayer_time_error;
}

static void measure_with_each_mass(time_source *source, const drift_fit *drift, const superlayer_times *times)
{
    for (int i = 0; i < source->masses.count; i++)
        source->by_mass[i] = measure_with_mass(drift, times, source->masses.of[i].mass);
}

static void add_agreement(time_agreement *sum, const time_measurement *by_mass, int count,
                          const superlayer_times *times)
{
    float least = by_mass[0].cost;
    for (int i = 1; i < count; i++)
        least = by_mass[i].cost < least ? by_mass[i].cost : least;
    sum->chi2 += 2 * least;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        sum->chi2 += times->gradients[k] * times->gradients[k] / (times->weights[k] + 1e-4F);
    sum->ndf += N_SUPERLAYERS - 1;
    sum->weight += by_mass[0].weight * (N_SUPERLAYERS - 1) / N_SUPERLAYERS;
}

/* Wrong T0s can make a pion look as late as a proton. They also make the superlayers of every track disagree in ways
 * that no mass explains. The event's own tracks thus show how far the T0s can be trusted. */
static float extra_t0_variance(const time_agreement *sum)
{
    const float excess = sum->chi2 - sum->ndf;
    return excess > miscalibration_sigmas * sqrtf(2 * sum->ndf) ? superlayers_per_error * excess / sum->weight : 0;
}

static void add_priors(const batch *all, time_source *source, const drift_fit *drift)
{
    float least = INFINITY;
    for (int i = 0; i < source->masses.count; i++) {
        const mass_hypothesis *mass = &source->masses.of[i];
        if (source->masses.count > 1)
            source->by_mass[i].cost += mass->cost - drift->scattering_likelihoods[mass->trial];
        least = source->by_mass[i].cost < least ? source->by_mass[i].cost : least;
    }
    for (int i = 0; i < source->masses.count; i++)
        source->by_mass[i].cost -= least;
    source->out_of_time_cost = all->cuts->out_of_time;
}

static void measure_tracks(const batch *all, event_work *event, time_source *sources)
{
    const reco_context *context = all->context;
    time_agreement agreement = {0};
    for (int i = 0; i < event->n_tracks; i++) {
        const drift_fit *drift = &event->tracks[i]->drift;
        const bool asks_bank = context->settings.particles.from_bank && measures_momentum(context);
        if (!asks_bank || !hypothesis_from_bank(event->input, &drift->fit, &sources[i].masses))
            sources[i].masses = *hypotheses_for(&context->masses, &drift->fit.estimate);
        const superlayer_times times = superlayer_times_of(drift, usual_t0_variance(all));
        measure_with_each_mass(&sources[i], drift, &times);
        add_agreement(&agreement, sources[i].by_mass, sources[i].masses.count, &times);
    }
    const float extra = extra_t0_variance(&agreement);
    for (int i = 0; i < event->n_tracks; i++) {
        const drift_fit *drift = &event->tracks[i]->drift;
        if (extra > 0) {
            const superlayer_times times = superlayer_times_of(drift, usual_t0_variance(all) + extra);
            measure_with_each_mass(&sources[i], drift, &times);
        }
        add_priors(all, &sources[i], drift);
    }
}

static void favour_trigger(const event_work *event, time_source *sources)
{
    int fastest = -1;
    float qp = -INFINITY;
    for (int i = 0; i < event->n_tracks; i++) {
        const float next = event->tracks[i]->drift.fit.estimate.states[0][QP];
        if (next < 0 && next > qp) {
            fastest = i;
            qp = next;
        }
    }
    if (fastest >= 0)
        sources[fastest].out_of_time_cost += trigger_bonus;
}

static time_source typical_time_of(const batch *all)
{
    const detector *dc = all->context->dc;
    const float weight = (float)(1 / (dc->start_time_spread * dc->start_time_spread));
    return (time_source){
        .masses.count = 1,
        .by_mass = {{.time = (float)dc->typical_start_time, .weight = fminf(weight, given_time_weight)}},
        .out_of_time_cost = tracks_to_overrule * all->cuts->out_of_time};
}

/* `variance` is that of the start time itself. */
static float cost_at(const time_measurement *measured, float time, float variance)
{
    const float off = time - measured->time;
    return measured->cost + off * off * measured->weight / (2 * (1 + measured->weight * variance));
}

/* The measurement that suits a start time best, or NULL if the source is out of time. Adds its cost to *cost. */
static const time_measurement *best_at(const time_source *source, float time, float *cost)
{
    const time_measurement *best = NULL;
    float least = source->out_of_time_cost;
    for (const time_measurement *next = source->by_mass; next < source->by_mass + source->masses.count; next++) {
        const float off = time - next->time, its_cost = next->cost + off * off * next->weight / 2;
        best = its_cost < least ? next : best;
        least = its_cost < least ? its_cost : least;
    }
    *cost += least;
    return best;
}

/* The weighted mean of the measurements that suit a trial time. One source may be left out. */
static time_measurement mean_near(const time_source *sources, int count, int left_out, float trial)
{
    float sum = 0, weight = 0, cost = 0;
    for (int i = 0; i < count; i++) {
        const time_measurement *measured = i == left_out ? NULL : best_at(&sources[i], trial, &cost);
        if (measured) {
            sum += measured->weight * (measured->time - trial);
            weight += measured->weight;
        }
    }
    const float shift = weight > 0 ? sum / weight : 0;
    return (time_measurement){.time = trial + shift, .weight = weight, .cost = cost - sum * shift / 2};
}

/* Starts from every measurement in turn, and keeps the mean that costs least. The error includes the chance that one
 * of the other means is the right one. */
static measured_time fit_event_time(const time_source *sources, int count)
{
    time_measurement trials[MAX_HYPOTHESES * (MAX_EVENT_FITS + 1)], best = {.cost = INFINITY};
    int n_trials = 0;
    for (const time_source *source = sources; source < sources + count; source++)
        for (int i = 0; i < source->masses.count; i++)
            if (source->by_mass[i].cost <= source->out_of_time_cost) {
                const time_measurement trial = trials[n_trials++] =
                    mean_near(sources, count, -1, source->by_mass[i].time);
                best = trial.cost < best.cost ? trial : best;
            }
    float doubt = 0;
    for (const time_measurement *trial = trials; trial < trials + n_trials; trial++) {
        const float gap = trial->time - best.time, worse_by = trial->cost - best.cost;
        if (worse_by < hopeless_cost && gap * gap > 2 * doubt + same_time * same_time)
            doubt = fmaxf(doubt, gap * gap / (1 + expf(worse_by)));
    }
    return (measured_time){.time = best.time, .error = best.weight > 0 ? sqrtf(1 / best.weight + doubt) : 0};
}

/* Gives a track its mass and, as a prior for its refit, what the `others` say about the start time. */
static void prepare_refit(const batch *all, timed_track *track, const time_source *own, time_measurement others,
                          bool may_be_out_of_time)
{
    float costs[MAX_HYPOTHESES], least = INFINITY;
    for (int i = 0; i < own->masses.count; i++) {
        costs[i] = cost_at(&own->by_mass[i], others.time, 1 / (others.weight + 1e-12F));
        least = costs[i] < least ? costs[i] : least;
    }
    if (may_be_out_of_time && least > own->out_of_time_cost) {
        track->status |= TRACK_OUT_OF_TIME;
        others.weight = 0;
        for (int i = 0; i < own->masses.count; i++)
            costs[i] = own->by_mass[i].cost;
    }
    track_estimate *estimate = &track->drift.fit.estimate;
    const time_measurement *chosen =
        &own->by_mass[choose_mass(&own->masses, costs, all->cuts->min_mass_probability, estimate, &track->mass)];
    const float weight = others.weight + chosen->weight;
    estimate->start_time = chosen->time + (others.time - chosen->time) * others.weight / weight;
    estimate->start_time_err = 1 / sqrtf(weight);
    track->drift.prior_time = others.time;
    track->drift.prior_weight = others.weight;
}

/* Whether the user or the bank gives the start time. */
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

/* If no track agrees with a given time, the T0s are the likely cause, and calibration needs that time to be imposed. If
 * one does, then those that do not are from other bunches. */
static bool is_confirmed(const time_source *sources, int count, float time)
{
    return mean_near(sources, count, -1, time).weight > 0;
}

void share_start_time(const batch *all, event_work *event)
{
    time_source sources[MAX_EVENT_FITS + 1];
    int count = event->n_tracks;
    measure_tracks(all, event, sources);

    measured_time common = {0};
    const bool given = given_time(&all->context->settings, event, &common.time);
    if (!given) {
        favour_trigger(event, sources);
        if (all->context->dc->start_time_spread > 0)
            sources[count++] = typical_time_of(all);
        common = fit_event_time(sources, count);
    }
    event->start_time = common.time;
    event->start_time_err = common.error;
    const bool may_be_out_of_time = !given || is_confirmed(sources, count, common.time);
    for (int i = 0; i < event->n_tracks; i++) {
        const time_measurement others = given ? (time_measurement){.time = common.time, .weight = given_time_weight}
                                              : mean_near(sources, count, i, common.time);
        prepare_refit(all, event->tracks[i], &sources[i], others, may_be_out_of_time);
    }
}

measured_time own_start_time(const batch *all, const timed_track *track)
{
    const superlayer_times times = superlayer_times_of(&track->drift, usual_t0_variance(all));
    const time_measurement own = measure_with_mass(&track->drift, &times, track->mass.mass);
    time_agreement agreement = {0};
    add_agreement(&agreement, &own, 1, &times);
    const float variance = 1 / own.weight + extra_t0_variance(&agreement) / N_SUPERLAYERS;
    return (measured_time){.time = own.time, .error = sqrtf(variance)};
}
