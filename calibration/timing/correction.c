#include "calibration/timing/correction.h"

#include <math.h>

int cell_cable(int layer, int wire)
{
    return wire / SLOT_WIRES * N_CABLES + wire_cable(layer, wire);
}

void timing_from_detector(timing_constants *timing, const detector *dc)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++) {
            const int superlayer = layer / SUPERLAYER_LAYERS;
            timing->cells[sector][superlayer] = dc->cells[sector][superlayer];
            for (int wire = 0; wire < N_WIRES; wire++)
                timing->t0[sector][superlayer][cell_cable(layer, wire)] = dc->wires[sector][layer][wire].t0;
        }
}

void timing_to_detector(const timing_constants *timing, detector *dc)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++) {
            const int superlayer = layer / SUPERLAYER_LAYERS;
            dc->cells[sector][superlayer] = timing->cells[sector][superlayer];
            for (int wire = 0; wire < N_WIRES; wire++)
                dc->wires[sector][layer][wire].t0 = (float)timing->t0[sector][superlayer][cell_cable(layer, wire)];
        }
}

bool timing_equal(const timing_constants *a, const timing_constants *b)
{
    bool equal = true;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            drift_cell ours = a->cells[sector][superlayer], theirs = b->cells[sector][superlayer];
            equal &= ours.d_max == theirs.d_max && ours.sigma_beam == theirs.sigma_beam;
            for (int term = TERM_V0; term < N_COMMON_TERMS; term++)
                equal &= *term_parameter(&ours, term) == *term_parameter(&theirs, term);
            for (int i = 0; i < 4; i++)
                equal &= ours.b[i] == theirs.b[i] &&
                         ours.sigma[i] * ours.sigma_scale == theirs.sigma[i] * theirs.sigma_scale;
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                equal &= a->t0[sector][superlayer][cable] == b->t0[sector][superlayer][cable];
        }
    return equal;
}

double *term_parameter(drift_cell *cell, int term)
{
    double *const parameters[N_COMMON_TERMS] = {
        [TERM_V0] = &cell->v0,       [TERM_V_MID] = &cell->v_mid,         [TERM_INFLECTION] = &cell->r,
        [TERM_T_MAX] = &cell->t_max, [TERM_DIST_BETA] = &cell->dist_beta, [TERM_DELTA_B] = &cell->delta_b,
    };
    return parameters[term];
}

void timing_correct(timing_constants *timing, const superlayer_correction corrections[N_SUPERLAYERS])
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            const double *terms = corrections[superlayer].terms[sector];
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                timing->t0[sector][superlayer][cable] += terms[TERM_T0] + terms[N_COMMON_TERMS + cable];
            drift_cell *cell = &timing->cells[sector][superlayer];
            for (int term = TERM_V0; term < N_COMMON_TERMS; term++)
                *term_parameter(cell, term) *= exp(terms[term]);
            clamp_drift_parameters(cell);
        }
}
