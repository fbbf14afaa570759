#include "geometry/detector.h"

#include <math.h>
#include <stdlib.h>

#include "geometry/layout.h"

detector *detector_create_nominal(void)
{
    detector *dc = calloc(1, sizeof *dc);
    if (!dc)
        return NULL;
    dc->n_boards = 1;
    const chamber_layout layout = layout_nominal();
    layout_place_wires(&layout, dc);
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
