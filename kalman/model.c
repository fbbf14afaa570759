#include "kalman/model.h"

#include <math.h>

#include "geometry/material.h"

static drift_constants constants_of(const drift_cell *cell, const superlayer_plane *plane)
{
    double powers[3];
    drift_powers(cell, powers);
    drift_constants constants = {
        .d_max = (float)cell->d_max,
        .t_max = (float)cell->t_max,
        .dist_beta = (float)cell->dist_beta,
        .dx_dy = plane->dx_dy,
        .powers = {(float)powers[0], (float)powers[1], (float)powers[2]},
        .pitch = plane->pitch,
        .dz_dy = plane->dz_dy,
        .delay_per_y = plane->delay_per_y,
    };
    for (int i = 0; i < 4; i++) {
        constants.delay[i] = (float)(cell->delta_b * cell->t_max * cell->b[i]);
        constants.sigma[i] = (float)(cell->sigma[i] * (i == 2 ? 1 : cell->sigma_scale));
    }
    constants.sigma_beam = (float)(cell->sigma_beam * cell->sigma_scale);
    return constants;
}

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

void fit_model_init(fit_model *model, const detector *dc, const wire_tables *wires, const field_grid *grid,
                    double torus_scale, const fit_cuts *cuts)
{
    const double qp_resolution = 0.002; /* 1/GeV, of a stiff track at full field */
    *model = (fit_model){
        .grid = grid,
        .wires = wires,
        .cuts = *cuts,
        .polarity = (float)((torus_scale > 0) - (torus_scale < 0)),
        .qp_unit = torus_scale != 0 ? (float)(1 / fabs(torus_scale)) : 0,
        .qp_floor = (float)(torus_scale != 0 ? qp_resolution / fabs(torus_scale) : 1 / cuts->straight_momentum),
    };
    const superlayer_plane *planes = wires->superlayers[0];
    for (int k = 0; k < N_LEGS; k++)
        model->legs[k] = plan_leg(&planes[k], &planes[k + 1], k % 2 == 0, cuts->max_step);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int k = 0; k < N_SUPERLAYERS; k++) {
            model->drift[sector][k] = constants_of(&dc->cells[sector][k], &wires->superlayers[sector][k]);
            model->has_beam_term |= dc->cells[sector][k].sigma_beam != 0;
        }
}
