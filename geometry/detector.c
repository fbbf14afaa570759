#include "geometry/detector.h"

#include <math.h>
#include <stdlib.h>

static void set_line(sense_wire *wire, vec3 low, vec3 high)
{
    wire->dx_dy = (high.x - low.x) / (high.y - low.y);
    wire->dz_dy = (high.z - low.z) / (high.y - low.y);
    wire->x = low.x - wire->dx_dy * low.y;
    wire->z = low.z - wire->dz_dy * low.y;
    wire->y_low = low.y;
    wire->y_high = high.y;
}

static bool read_at_high_y(int sector, int superlayer)
{
    return superlayer / 2 == 1 ? sector >= 2 && sector <= 4 : superlayer != 1;
}

void detector_place_wires(detector *dc, const chamber_layout *layout)
{
    dc->layout = *layout;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++) {
            const int superlayer = layer / SUPERLAYER_LAYERS;
            wire_span spans[N_WIRES];
            dc->layer_z[layer] = layout_layer(layout, sector, layer, spans);
            dc->cells[sector][superlayer].d_max = 2 * layout->superlayers[superlayer].wpdist;
            for (int index = 0; index < N_WIRES; index++) {
                sense_wire *wire = &dc->wires[sector][layer][index];
                set_line(wire, spans[index].low, spans[index].high);
                wire->read_at_high_y = read_at_high_y(sector, superlayer);
            }
        }
}

detector *detector_create_nominal(void)
{
    detector *dc = calloc(1, sizeof *dc);
    if (!dc)
        return NULL;
    dc->n_boards = 1;
    const chamber_layout layout = layout_nominal();
    detector_place_wires(dc, &layout);
    for (int sector = 0; sector < N_SECTORS; sector++) {
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            dc->cells[sector][superlayer] = drift_cell_nominal(superlayer, dc->cells[sector][superlayer].d_max);
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                dc->wires[sector][layer][wire].tdc_min = -INFINITY;
                dc->wires[sector][layer][wire].tdc_max = INFINITY;
            }
    }
    return dc;
}

void detector_destroy(detector *dc)
{
    free(dc);
}

double detector_jitter(const detector *dc, int64_t timestamp)
{
    const int64_t cycles = dc->jitter_cycles;
    if (cycles <= 0)
        return 0;
    /* Reducing each term first keeps any timestamp from overflowing. */
    const int64_t tick = (timestamp % cycles + dc->jitter_phase % cycles) % cycles;
    return dc->jitter_period * (double)(tick < 0 ? tick + cycles : tick);
}
