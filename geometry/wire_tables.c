#include "geometry/wire_tables.h"

#include <math.h>
#include <stddef.h>

#include "geometry/material.h"

/* At full scale, the field where tracks cross region 2 stays below this. */
static const double largest_field_in_region_2 = 2.5;

static superlayer_plane mean_plane(const detector *dc, int sector, int superlayer)
{
    const int first = superlayer * SUPERLAYER_LAYERS, last = first + SUPERLAYER_LAYERS - 1;
    double x[2] = {0, 0}, z[2] = {0, 0}, dx_dy = 0, dz_dy = 0;
    for (int layer = first; layer <= last; layer++)
        for (int end = 0; end < 2; end++) {
            const sense_wire *wire = &dc->wires[sector][layer][end ? N_WIRES - 1 : 0];
            x[end] += wire->x / SUPERLAYER_LAYERS;
            z[end] += wire->z / SUPERLAYER_LAYERS;
            dx_dy += wire->dx_dy / (2 * SUPERLAYER_LAYERS);
            dz_dy += wire->dz_dy / (2 * SUPERLAYER_LAYERS);
        }
    const double middle = (dc->layer_z[first] + dc->layer_z[last]) / 2;
    const double pitch = (x[1] - x[0]) / (N_WIRES - 1), dz_du = (z[1] - z[0]) / (x[1] - x[0]);
    return (superlayer_plane){
        .z = (float)middle,
        .layer_gap = (float)(dc->layer_z[first + 1] - dc->layer_z[first]),
        .u0 = (float)(x[0] - pitch / 4), /* half of the layers are shifted by half a pitch */
        .pitch = (float)pitch,
        .dx_dy = (float)dx_dy,
        .dz = (float)(z[0] - middle - dz_du * x[0]),
        .dz_du = (float)dz_du,
        .dz_dy = (float)dz_dy,
        .delay_per_y = (float)((dc->wires[sector][first][0].read_at_high_y ? -1 : 1) / SIGNAL_SPEED),
    };
}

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

/* The wires must come in their order. Each shares the entries of the wire before it, or of the one below, if it can. */
static void set_timing(wire_tables *wires, wire_timing *timing, const sense_wire *wire, bool ignore_times)
{
    const wire_delay delay = {.t0 = wire->t0, .board = wire->board};
    const wire_window window = {.tdc_min = wire->dead     ? INFINITY
                                           : ignore_times ? -INFINITY
                                                          : wire->tdc_min,
                                .tdc_max = ignore_times ? INFINITY : wire->tdc_max};
    const ptrdiff_t number = timing - (const wire_timing *)wires->timing, steps[] = {1, N_WIRES};
    *timing = (wire_timing){.delay = (uint16_t)wires->n_delays, .window = (uint16_t)wires->n_windows};
    for (int i = 0; i < 2 && steps[i] <= number; i++) {
        const wire_timing other = timing[-steps[i]];
        if (wires->delays[other.delay].t0 == delay.t0 && wires->delays[other.delay].board == delay.board)
            timing->delay = other.delay;
        if (wires->windows[other.window].tdc_min == window.tdc_min &&
            wires->windows[other.window].tdc_max == window.tdc_max)
            timing->window = other.window;
    }
    if (timing->delay == wires->n_delays)
        wires->delays[wires->n_delays++] = delay;
    if (timing->window == wires->n_windows)
        wires->windows[wires->n_windows++] = window;
}

static void copy_layer(wire_tables *wires, const detector *dc, int sector, int layer, bool ignore_times)
{
    const superlayer_plane *plane = &wires->superlayers[sector][layer / SUPERLAYER_LAYERS];
    wires->dead[sector][layer] = 0;
    for (int w = 0; w < N_WIRES; w++) {
        const sense_wire *wire = &dc->wires[sector][layer][w];
        wires->lines[sector][layer][w] = (wire_line){
            .u = (float)wire->x,
            .du_dy = (float)(wire->dx_dy - plane->dx_dy),
            .dz = (float)(wire->z - plane->z),
            .dz_dy = (float)(wire->dz_dy - plane->dz_dy),
            .delay = (float)((wire->read_at_high_y ? wire->y_high : -wire->y_low) / SIGNAL_SPEED),
        };
        set_timing(wires, &wires->timing[sector][layer][w], wire, ignore_times);
        wires->dead[sector][layer] |= (wire_bits)wire->dead << (w + WIRE_BIT_0);
    }
}

void wire_tables_init(wire_tables *wires, const detector *dc, const wire_table_choices *choices)
{
    const double largest_field = largest_field_in_region_2 * fabs(choices->torus_scale);
    const vec3 target = sector_to_tilted((vec3){0, 0, (choices->target_from + choices->target_to) / 2});
    wires->target = (target_place){.x = (float)target.x,
                                   .z = (float)target.z,
                                   .half_length = (float)(choices->target_to - choices->target_from) / 2,
                                   .upstream = choices->target_from < 0 ? (float)-choices->target_from : 0};
    wires->polarity = (float)((choices->torus_scale > 0) - (choices->torus_scale < 0));
    wires->has_beam_term = false;
    wires->n_delays = wires->n_windows = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        for (int k = 0; k < N_SUPERLAYERS; k++) {
            const drift_cell *cell = &dc->cells[sector][k];
            wires->superlayers[sector][k] = mean_plane(dc, sector, k);
            wires->superlayers[sector][k].time_window =
                (float)drift_time(cell, cell->d_max, PI / 6, k / 2 == 1 ? largest_field : 0, 1);
            wires->drift[sector][k] = constants_of(cell, &wires->superlayers[sector][k]);
            wires->has_beam_term |= cell->sigma_beam != 0;
        }
        for (int layer = 0; layer < N_LAYERS; layer++)
            copy_layer(wires, dc, sector, layer, choices->ignore_times);
    }
}
