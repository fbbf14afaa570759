/* What the fits know of the detector and the field. Built once, then read-only. Units: cm, ns, GeV and tesla. */
#pragma once

#include "bfield/grid.h"
#include "geometry/wire_tables.h"

enum { N_LEGS = N_SUPERLAYERS - 1, MAX_TRIAL_MASSES = 6 };

/* reco/engines/settings.c gives the unit and the reason of each. */
typedef struct {
    float max_step;
    float early_hits, late_hits;
    float missing_hit, missing_superlayer;
    float guess_error, miscalibrated_chi2;
    float pointing_across, pointing_along;
    float straight_momentum;
    int annealing_passes;
} fit_cuts;

/* The way from the middle of one superlayer to the middle of the next. */
typedef struct {
    float z, step; /* where it starts, and the length of its equal steps */
    int n_steps;
    int n_kinks;                     /* thin scatterers that stand for its material */
    float density, radiation_per_cm; /* means over its gas and air */
} leg_plan;

typedef struct {
    const field_grid *grid;
    const wire_tables *wires;
    fit_cuts cuts;
    leg_plan legs[N_LEGS];
    float qp_unit;  /* 1/GeV: the q/p that bends as 1/GeV does at full field; 0 where momentum cannot be measured */
    float qp_floor; /* the least |q/p| to assume for scattering, since a poorly measured one may come out near 0 */

    /* The caller sets these after fit_model_init(). */
    int n_trial_masses;
    float trial_squared_masses[MAX_TRIAL_MASSES];
} fit_model;

/* `grid` and `wires` must outlive the model. A `torus_scale` of 0 makes the tracks straight. */
void fit_model_init(fit_model *model, const wire_tables *wires, const field_grid *grid, double torus_scale,
                    const fit_cuts *cuts);
