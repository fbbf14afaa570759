#include "kalman/model.h"

#include <math.h>

#include "geometry/material.h"

static leg_plan plan_leg(const superlayer_plane *from, const superlayer_plane *to, bool in_region, float max_step)
{
    const double length = to->z - from->z;
    const double gas = in_region ? length : (from->layer_gap + to->layer_gap) * (SUPERLAYER_LAYERS - 1) / 2;
    const int n_steps = (int)ceil(length / max_step);
    return (leg_plan){
        .z = from->z,
        .step = (float)(length / n_steps),
        .n_steps = n_steps,
        .n_kinks = in_region ? 1 : 2,
        .density = (float)((gas * GAS_DENSITY + (length - gas) * AIR_DENSITY) / length),
        .radiation_per_cm = (float)((gas / GAS_RADIATION_LENGTH + (length - gas) / AIR_RADIATION_LENGTH) / length),
    };
}

void fit_model_init(fit_model *model, const wire_tables *wires, const field_grid *grid, double torus_scale,
                    const fit_cuts *cuts)
{
    const double qp_resolution = 0.002; /* 1/GeV, of a stiff track at full field */
    *model = (fit_model){
        .grid = grid,
        .wires = wires,
        .cuts = *cuts,
        .qp_unit = torus_scale != 0 ? (float)(1 / fabs(torus_scale)) : 0,
        .qp_floor = (float)(torus_scale != 0 ? qp_resolution / fabs(torus_scale) : 1 / cuts->straight_momentum),
    };
    const superlayer_plane *planes = wires->superlayers[0];
    for (int k = 0; k < N_LEGS; k++)
        model->legs[k] = plan_leg(&planes[k], &planes[k + 1], k % 2 == 0, cuts->max_step);
}
