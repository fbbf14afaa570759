/* The kernels of kalman/fit.h. Lanes beyond the last track repeat the first, and store the same values again. */
#include <stddef.h>

#include "kalman/drift/left_right.h"
#include "kalman/transport/swim.h"
#include "kalman/vertex/approach.h"

/* How much wider the prior is for a fit to wire positions than for one to drift distances. */
static const float hit_based_looseness = 8;

static int fit_sites(const fit_model *model, track_fit *const *list, int count)
{
    track_fit *fits[LANES];
    EACH_LANE(lane)
        fits[lane] = list[lane < count ? lane : 0];
    bundle tracks;
    const int lookups = bundle_load(&tracks, model, fits, hit_based_looseness);
    smooth_sites(&tracks);
    bundle_store(&tracks, fits);
    return lookups;
}

typedef struct {
    bundle tracks;
    site_hits hits[N_SUPERLAYERS];
    lane_report reports[N_SUPERLAYERS];
    vfloat prior_time, prior_weight;
    vfloat shift_cost;
} drift_bundle;

/* The variance of the superlayers' T0 errors, from how much more their times disagree than chance explains. It is 0
 * for nearly every track of a calibrated detector. */
static vfloat miscalibration(const drift_bundle *all)
{
    vfloat slope = splat(0), curvature = splat(1e-6F), chi2 = splat(0);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const lane_report *report = &all->reports[k];
        slope += report->time_slope;
        curvature += report->time_curvature;
        chi2 += report->time_slope * report->time_slope / (report->time_curvature + 1e-3F);
    }
    const vfloat excess = chi2 - slope * slope / curvature - all->tracks.model->cuts.miscalibrated_chi2;
    return clamp(2 * excess / curvature, 0, 30 * 30);
}

/* One Newton step in the start time and the superlayers' shifts. The sites move with it, so that the filter need not
 * wait for the next pass. The reports are left as of the new start time, without shifts. */
static void improve_times(drift_bundle *all, const vfloat u_by_time[N_SUPERLAYERS])
{
    lane_estimate *estimate = &all->tracks.estimate;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        all->reports[k].time_slope += all->reports[k].time_curvature * estimate->time_shifts[k];
    const vfloat shift_var = miscalibration(all);

    const float guess_error = all->tracks.model->cuts.guess_error;
    vfloat slope = all->prior_weight * (all->prior_time - estimate->start_time), trust[N_SUPERLAYERS];
    vfloat curvature = all->prior_weight + 0.25F / (guess_error * guess_error);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        trust[k] = 1 / (1 + all->reports[k].time_curvature * shift_var);
        slope += trust[k] * all->reports[k].time_slope;
        curvature += trust[k] * all->reports[k].time_curvature;
    }
    const vfloat step = slope / curvature;
    estimate->start_time += step;
    /* A long step has not arrived: keep the hits blurred until the steps are short. */
    estimate->start_time_err = vsqrt(1 / curvature + 0.1F * step * step);

    all->tracks.outcome.time_moved = all->shift_cost = splat(0);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const vfloat pull = all->reports[k].time_slope -= all->reports[k].time_curvature * step;
        const vfloat shift = shift_var * trust[k] * pull, moved = step + shift - estimate->time_shifts[k];
        estimate->time_shifts[k] = shift;
        estimate->time_shift_vars[k] = shift_var * trust[k];
        estimate->sites[k].u += u_by_time[k] * moved;
        all->shift_cost += 0.5F * (shift * trust[k] * pull - rough_log(trust[k]));
        all->tracks.outcome.time_moved = vmax(all->tracks.outcome.time_moved, vabs(step + trust[k] * (moved - step)));
    }
}

static vfloat site_in_middle(const bundle *tracks, int k)
{
    return tracks->estimate.sites[k].u - tracks->crossings[k].slope * tracks->estimate.sites[k].dz;
}

/* Goes through the superlayers in order, and resolves each against the newest word of all the others. */
static void anneal(drift_bundle *all)
{
    bundle *tracks = &all->tracks;
    filter_backward(tracks);
    forward_filter filter;
    filter_start(tracks, &filter, tracks->estimate.mean_squared_mass);
    filter_hold(tracks, &filter, tracks->estimate.guided);
    vfloat u_by_time[N_SUPERLAYERS], u_before[N_SUPERLAYERS];
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const lane_estimate *estimate = &tracks->estimate;
        const vfloat time_err =
            vsqrt(estimate->start_time_err * estimate->start_time_err + estimate->time_shift_vars[k]);
        measure_distances(&all->hits[k], estimate->start_time + estimate->time_shifts[k]);
        u_before[k] = site_in_middle(tracks, k);
        filter_note(tracks, &filter, k);
        const line_prediction expected = predict_line(tracks, k);
        u_by_time[k] = resolve_site(tracks, k, &all->hits[k], &expected, time_err, &all->reports[k]);
        filter_advance(tracks, &filter, k);
    }
    improve_times(all, u_by_time);
    tracks->outcome.sites_moved = splat(0);
    for (int k = 0; k < N_SUPERLAYERS; k++)
        tracks->outcome.sites_moved =
            vmax(tracks->outcome.sites_moved,
                 only_if(all->reports[k].n_hits > 0, vabs(site_in_middle(tracks, k) - u_before[k])));
}

/* The log likelihood of the sites, if the particle scatters as one of this mass does. */
static vfloat scattering_likelihood(const bundle *tracks, float squared_mass)
{
    forward_filter filter;
    filter_start(tracks, &filter, splat(squared_mass));
    for (int k = 0; k < N_SUPERLAYERS; k++)
        filter_advance(tracks, &filter, k);
    return -0.5F * (filter.chi2 + filter.log_determinant);
}

static int fit_drift(const fit_model *model, drift_fit *const *list, int count, unsigned choices)
{
    drift_bundle all;
    drift_fit *drifts[LANES];
    track_fit *fits[LANES];
    EACH_LANE(lane) {
        drifts[lane] = list[lane < count ? lane : 0];
        fits[lane] = &drifts[lane]->fit;
        all.prior_time[lane] = drifts[lane]->prior_time;
        all.prior_weight[lane] = drifts[lane]->prior_weight;
    }
    bundle *tracks = &all.tracks;
    const int lookups = bundle_load(tracks, model, fits, choices & DRIFT_GUESS_TIME ? 3 : 1);
    for (int k = 0; k < N_SUPERLAYERS; k++)
        pick_up_hits(&all.hits[k], tracks, drifts, k);
    if (choices & DRIFT_GUESS_TIME) {
        tracks->estimate.start_time = guess_start_time(all.hits);
        tracks->estimate.start_time_err = splat(model->cuts.guess_error);
    }
    all.shift_cost = splat(0);
    for (int pass = 0; pass < (choices & DRIFT_ONE_PASS ? 1 : model->cuts.annealing_passes); pass++)
        anneal(&all);

    for (int i = 0; choices & DRIFT_WEIGH_MASS && i < model->n_trial_masses; i++) {
        const vfloat likelihood = scattering_likelihood(tracks, model->trial_squared_masses[i]);
        store_lanes((char *const *)drifts, offsetof(drift_fit, scattering_likelihoods) + i * sizeof(float), &likelihood,
                    1);
    }
    smooth_sites(tracks);
    bundle_store(tracks, fits);
    store_lanes((char *const *)drifts, offsetof(drift_fit, shift_cost), &all.shift_cost, 1);
    store_lanes((char *const *)drifts, offsetof(drift_fit, reports), (const vfloat *)all.reports,
                N_SUPERLAYERS * sizeof(site_report) / sizeof(float));
    return lookups;
}

static int to_vertex(const fit_model *model, vertex_fit *list, int count)
{
    vertex_fit *vertices[LANES];
    EACH_LANE(lane)
        vertices[lane] = &list[lane < count ? lane : 0];
    return approach_beam(model, vertices);
}

const fit_kernels SIMD_NAME(kernels) = {LANES, fit_sites, fit_drift, to_vertex, swim_tracks};
