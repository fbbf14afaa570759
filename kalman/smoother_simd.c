/* The two-filter smoother: moments forwards, information backwards, and Cholesky to join them. */
#include <math.h>

#include "kalman/bundle.h"
#include "kalman/cholesky.h"

/* A site as two scalar measurements of the deviation. */
typedef struct {
    vfloat position[QP], slope[QP]; /* the vectors h */
    vfloat position_value, slope_value;
} site_rows;

SIMD_INLINE site_rows rows_of_site(const bundle *tracks, int k)
{
    const crossing *at = &tracks->crossings[k];
    const vfloat dz = tracks->estimate.sites[k].dz, one = splat(1), zero = splat(0);
    return (site_rows){
        .position = {one, -at->dx_dy, dz, -at->dx_dy * dz},
        .slope = {zero, zero, one, -at->dx_dy},
        .position_value = tracks->estimate.sites[k].u - at->u - at->slope * dz,
        .slope_value = tracks->estimate.sites[k].slope - at->slope,
    };
}

SIMD_INLINE void add_site(gaussian *information, const bundle *tracks, int k)
{
    const site_rows rows = rows_of_site(tracks, k);
    add_information(information, rows.position, X, rows.position_value, tracks->estimate.sites[k].u_weight);
    add_information(information, rows.slope, TX, rows.slope_value, tracks->estimate.sites[k].slope_weight);
}

SIMD_INLINE vfloat kink_variance(const bundle *tracks, int k, vfloat squared_mass)
{
    return tracks->legs[k].radiation_lengths *
           scattering_power(tracks->model, tracks->estimate.states[k + 1][QP], squared_mass);
}

void filter_backward(bundle *tracks)
{
    gaussian information = {0};
    for (int k = N_LEGS - 1; k >= 0; k--) {
        tracks->after[k + 1] = information;
        add_site(&information, tracks, k + 1);
        const leg *way = &tracks->legs[k];
        const vfloat variance = kink_variance(tracks, k, tracks->estimate.mean_squared_mass);
        for (int i = 0; i < tracks->model->legs[k].n_kinks; i++)
            UNROLLED(direction, 0, 2)
                sherman_morrison(&information, way->kinks[i][direction], direction, splat(0), variance);
        retrodict(&information, &way->f, way->offset);
    }
    tracks->after[0] = information;
}

void filter_start(const bundle *tracks, forward_filter *filter, vfloat squared_mass)
{
    *filter = (forward_filter){.squared_mass = squared_mass};
    UNROLLED(i, 0, N_STATE)
        filter->moments.matrix[packed(i, i)] = tracks->prior_variance[i];
}

void filter_hold(const bundle *tracks, forward_filter *filter, vfloat held)
{
    const pointing *to = &tracks->to_target;
    UNROLLED(i, 0, N_MISSES)
        filter->chi2 += sherman_morrison(&filter->moments, to->h[i], X, -to->miss[i], held * to->weight[i]).chi2;
}

/* Sets the covariance and the pointing. Returns the part of the filter's chi2 that holding the tracks added. */
static vfloat describe_first_state(bundle *tracks, const vfloat factor[N_PACKED], const vfloat change[N_STATE])
{
    const pointing *to = &tracks->to_target;
    cholesky_invert(N_STATE, factor, tracks->outcome.cov);
    tracks->outcome.pointing = pointing_penalty(to, change, tracks->outcome.cov);
    vfloat chi2 = splat(0);
    UNROLLED(i, 0, N_MISSES)
        chi2 += to->weight[i] * miss_after(to, i, change) * miss_after(to, i, change);
    return tracks->estimate.held * chi2;
}

void filter_note(bundle *tracks, const forward_filter *filter, int k)
{
    vfloat factor[N_PACKED];
    gaussian *information = &tracks->before[k];
    tracks->sound &= cholesky_factor(N_STATE, filter->moments.matrix, factor);
    cholesky_invert(N_STATE, factor, information->matrix);
    UNROLLED(i, 0, N_STATE)
        information->vector[i] = filter->moments.vector[i];
    cholesky_solve(N_STATE, factor, information->vector);
}

void filter_advance(const bundle *tracks, forward_filter *filter, int k)
{
    gaussian moments = filter->moments;
    const site_rows rows = rows_of_site(tracks, k);
    const innovation position =
        sherman_morrison(&moments, rows.position, X, rows.position_value, tracks->estimate.sites[k].u_weight);
    const innovation slope =
        sherman_morrison(&moments, rows.slope, TX, rows.slope_value, tracks->estimate.sites[k].slope_weight);
    filter->chi2 += position.chi2 + slope.chi2;
    filter->log_determinant += rough_log(position.shrink * slope.shrink);
    if (k < N_LEGS) {
        const leg *way = &tracks->legs[k];
        const vfloat variance = kink_variance(tracks, k, filter->squared_mass);
        predict(&moments, &way->f, way->offset);
        for (int i = 0; i < tracks->model->legs[k].n_kinks; i++)
            UNROLLED(direction, 0, 2)
                add_outer_product(&moments, way->kinks[i][direction], direction, variance);
    }
    filter->moments = moments;
}

SIMD_INLINE gaussian join(const gaussian *a, const gaussian *b)
{
    gaussian both;
    UNROLLED(i, 0, N_STATE)
        both.vector[i] = a->vector[i] + b->vector[i];
    UNROLLED(i, 0, N_PACKED)
        both.matrix[i] = a->matrix[i] + b->matrix[i];
    return both;
}

line_prediction predict_line(bundle *tracks, int k)
{
    gaussian both = join(&tracks->before[k], &tracks->after[k]);
    const vfloat dx_dy = tracks->crossings[k].dx_dy, one = splat(1), zero = splat(0);
    vfloat factor[N_PACKED], u[N_STATE] = {one, -dx_dy, zero, zero, zero},
                             slope[N_STATE] = {zero, zero, one, -dx_dy, zero};
    tracks->sound &= cholesky_factor(N_STATE, both.matrix, factor);
    cholesky_forward(N_STATE, factor, both.vector);
    cholesky_forward(N_STATE, factor, u);
    cholesky_forward(N_STATE, factor, slope);
    return (line_prediction){
        .u = cholesky_dot(N_STATE, factor, u, both.vector),
        .slope = cholesky_dot(N_STATE, factor, slope, both.vector),
        .uu = cholesky_dot(N_STATE, factor, u, u),
        .us = cholesky_dot(N_STATE, factor, u, slope),
        .ss = cholesky_dot(N_STATE, factor, slope, slope),
    };
}

/* No track that crosses the chambers is near these; a state beyond them is a fit that has run away. */
static const float state_limits[N_STATE] = {500, 500, 4, 4, 20};

void smooth_sites(bundle *tracks)
{
    forward_filter filter;
    filter_start(tracks, &filter, tracks->estimate.mean_squared_mass);
    filter_hold(tracks, &filter, tracks->estimate.held);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        filter_note(tracks, &filter, k);
        filter_advance(tracks, &filter, k);
    }
    filter_backward(tracks);

    lane_outcome *outcome = &tracks->outcome;
    outcome->u_moved = outcome->y_moved = outcome->qp_moved = splat(0);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        gaussian all = join(&tracks->before[k], &tracks->after[k]);
        add_site(&all, tracks, k);
        vfloat factor[N_PACKED], *change = all.vector, *state = tracks->estimate.states[k];
        tracks->sound &= cholesky_factor(N_STATE, all.matrix, factor);
        cholesky_solve(N_STATE, factor, change);
        if (k == 0)
            outcome->chi2 = vmax(filter.chi2 - describe_first_state(tracks, factor, change), splat(0));
        if (tracks->model->qp_unit == 0)
            change[QP] = splat(0);
        UNROLLED(i, 0, N_STATE) {
            tracks->sound &= vabs(state[i] + change[i]) < state_limits[i];
            state[i] = clamp(state[i] + change[i], -state_limits[i], state_limits[i]);
        }
        outcome->u_moved = vmax(outcome->u_moved, vabs(change[X] - tracks->crossings[k].dx_dy * change[Y]));
        outcome->y_moved = vmax(outcome->y_moved, vabs(change[Y]));
        outcome->qp_moved = vmax(outcome->qp_moved, vabs(change[QP]));
    }
    outcome->chi2 = pick(tracks->sound & (filter.chi2 >= 0), outcome->chi2, splat(INFINITY));
}
