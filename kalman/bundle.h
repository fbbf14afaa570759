/* A bundle: LANES tracks with their reference trajectory, and the filter and the smoother that run along it.
 * Tilted frame; cm, ns, GeV and tesla. */
#pragma once

#include "geometry/material.h"
#include "kalman/filter.h"
#include "kalman/fit.h"
#include "kalman/pointing.h"

typedef ESTIMATE_OF(vfloat) lane_estimate;
typedef OUTCOME_OF(vfloat) lane_outcome;

/* The deviation at the next superlayer is f deviation + offset + scattering. */
typedef struct {
    jacobian f;
    vfloat offset[N_STATE];   /* where this state arrives, minus the next state */
    vfloat kinks[2][2][QP];   /* scattering_directions() of each thin scatterer */
    vfloat radiation_lengths; /* of each */
} leg;

/* The reference trajectory in the middle of a superlayer. */
typedef struct {
    vfloat dx_dy;               /* of the wires */
    vfloat u, slope, curvature; /* u and its first two derivatives in z */
    vfloat b_field;             /* the magnitude */
    vfloat path, flight_time;   /* from the target */
    vfloat per_beta;
} crossing;

typedef struct {
    const fit_model *model;
    int sectors[LANES];
    lane_estimate estimate;
    lane_outcome outcome;

    crossing crossings[N_SUPERLAYERS];
    leg legs[N_LEGS];
    pointing to_target;
    vfloat prior_variance[N_STATE]; /* of the deviation at superlayer 1 */
    /* What the sites before, and after, each superlayer say of the deviation there, in information form. */
    gaussian before[N_SUPERLAYERS], after[N_SUPERLAYERS];
    vmask sound; /* the lanes whose covariance has stayed positive definite */
} bundle;

/* The forward filter on its way. */
typedef struct {
    gaussian moments;
    vfloat squared_mass;
    vfloat chi2, log_determinant; /* -2 ln likelihood is their sum, but for a constant */
} forward_filter;

/* What all the other sites predict at a superlayer: the deviations of u and of du/dz, and their covariance. */
typedef struct {
    vfloat u, slope;
    vfloat uu, us, ss;
} line_prediction;

/* The variance of the scattering angle, for each radiation length. */
SIMD_INLINE vfloat scattering_power(const fit_model *model, vfloat qp, vfloat squared_mass)
{
    const vfloat qp2 = qp * qp + model->qp_floor * model->qp_floor;
    return (float)(SCATTERING_SCALE * SCATTERING_SCALE) * qp2 * (1 + squared_mass * qp2);
}

/* Loads one track into each lane and transports them. `looseness` scales the prior, which is centred on the present
 * states: it damps the step and keeps floats accurate, and biases nothing. Returns the field look-ups of each. */
#define bundle_load SIMD_NAME(bundle_load)
int bundle_load(bundle *tracks, const fit_model *model, track_fit *const fits[LANES], float looseness);

/* Writes the estimate and the outcome back. */
#define bundle_store SIMD_NAME(bundle_store)
void bundle_store(const bundle *tracks, track_fit *const fits[LANES]);

/* Runs the backward filter, which sets `after`. */
#define filter_backward SIMD_NAME(filter_backward)
void filter_backward(bundle *tracks);

/* The forward filter goes one site at a time, so that a caller can renew each site just before it is used:
 * start, then for each superlayer optionally filter_note() and predict_line(), and filter_advance(). */
#define filter_start SIMD_NAME(filter_start)
void filter_start(const bundle *tracks, forward_filter *filter, vfloat squared_mass);

/* Takes in the pointing at the target, in the lanes where `held` is 1. It comes right after filter_start(). */
#define filter_hold SIMD_NAME(filter_hold)
void filter_hold(const bundle *tracks, forward_filter *filter, vfloat held);

/* Sets before[k] from the filter, which must have reached superlayer k. */
#define filter_note SIMD_NAME(filter_note)
void filter_note(bundle *tracks, const forward_filter *filter, int k);

/* Takes in site k and goes on to the next superlayer. */
#define filter_advance SIMD_NAME(filter_advance)
void filter_advance(const bundle *tracks, forward_filter *filter, int k);

/* Joins before[k] and after[k]. */
#define predict_line SIMD_NAME(predict_line)
line_prediction predict_line(bundle *tracks, int k);

/* Runs both filters, joins them with each site, moves the states to the result, and fills the outcome. */
#define smooth_sites SIMD_NAME(smooth_sites)
void smooth_sites(bundle *tracks);
