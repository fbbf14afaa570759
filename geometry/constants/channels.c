#include "geometry/constants/channels.h"

#include <limits.h>
#include <math.h>

int wire_cable(int layer, int wire)
{
    static const char cables[SUPERLAYER_LAYERS][SLOT_WIRES + 1] = {
        "1112233344455666", "1112223344455566", "1122233344555666",
        "1112223344455566", "1122233344555666", "1112233344455666",
    };
    return cables[layer % SUPERLAYER_LAYERS][wire % SLOT_WIRES] - '1';
}

static bool read_t0(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS);
        const int first_layer = SUPERLAYER_LAYERS * row_index(&row, "superlayer", N_SUPERLAYERS);
        const int first_wire = SLOT_WIRES * row_index(&row, "slot", N_SLOTS);
        const int cable = row_index(&row, "cable", N_CABLES);
        const double t0 = row_number(&row, "T0Correction", -10000, 10000);
        for (int layer = first_layer; layer < first_layer + SUPERLAYER_LAYERS; layer++)
            for (int wire = first_wire; wire < first_wire + SLOT_WIRES; wire++)
                if (wire_cable(layer, wire) == cable)
                    dc->wires[sector][layer][wire].t0 = (float)t0;
    }
    return !row.failed;
}

static bool read_jitter(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    if (find_global_row(&row, 0)) {
        dc->jitter_period = row_number(&row, "period", -100, 100);
        dc->jitter_phase = row_integer(&row, "phase", -1000, 1000);
        dc->jitter_cycles = row_integer(&row, "cycles", 0, 100);
    }
    return !row.failed;
}

/* What coatjava adds to MaxEdge for a wire (from 1), since the tables are tuned to it. Its division is an integer one.
 */
static double late_allowance(int region, int wire, double linear_coefficient, double torus_scale)
{
    enum { HALF = N_WIRES / 2, REGION_3_NS = 25 };
    if (region != 1)
        return region == 2 ? REGION_3_NS : 0;
    const int steps = (wire < HALF ? HALF : N_WIRES) - wire / HALF;
    return linear_coefficient * steps * torus_scale * torus_scale;
}

/* A row holds for the wires after its own, or for all where that is 0 or 1, and for all sectors where its own is 0.
 * The most specific row wins. */
static bool read_timing_cuts(const constants_table *table, double torus_scale, detector *dc, dc_error *error)
{
    enum { REGION_LAYERS = N_LAYERS / N_REGIONS };
    int winner[N_SECTORS][N_REGIONS][N_WIRES] = {0};
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int own_sector = row_integer(&row, "sector", 0, N_SECTORS), region = row_index(&row, "region", N_REGIONS);
        const int after = row_integer(&row, "wire", 0, N_WIRES), rank = (own_sector ? 2 * N_WIRES : 1) + after;
        const double min = row_number(&row, "MinEdge", -1e6, 1e6), max = row_number(&row, "MaxEdge", -1e6, 1e6);
        const double linear_coefficient = row_number(&row, "LinearCoeff", -1000, 1000);
        if (max <= min)
            row_fail(&row, "MaxEdge is not above MinEdge, so no hit would pass");
        for (int sector = 0; sector < N_SECTORS; sector++)
            for (int wire = after > 1 ? after : 0; wire < N_WIRES; wire++) {
                if ((own_sector && own_sector != sector + 1) || rank < winner[sector][region][wire])
                    continue;
                winner[sector][region][wire] = rank;
                const double latest = max + late_allowance(region, wire + 1, linear_coefficient, torus_scale);
                for (int layer = region * REGION_LAYERS; layer < (region + 1) * REGION_LAYERS; layer++) {
                    /* A time on an edge is cut. */
                    dc->wires[sector][layer][wire].tdc_min = nextafterf((float)min, INFINITY);
                    dc->wires[sector][layer][wire].tdc_max = nextafterf((float)latest, -INFINITY);
                }
            }
    }
    return !row.failed;
}

static bool read_wire_status(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS), layer = row_index(&row, "layer", N_LAYERS);
        const int wire = row_index(&row, "component", N_WIRES);
        dc->wires[sector][layer][wire].dead = row_integer(&row, "status", INT_MIN, INT_MAX) != 0;
    }
    return !row.failed;
}

bool apply_channels(const detector_constants *constants, detector *dc, dc_error *error)
{
    return read_t0(chosen_table(constants, CONSTANTS_T0), dc, error) &&
           read_jitter(constants->tables[CONSTANTS_JITTER], dc, error) &&
           read_timing_cuts(constants->tables[CONSTANTS_TIMING_CUTS], constants->torus_scale, dc, error) &&
           read_wire_status(constants->tables[CONSTANTS_WIRE_STATUS], dc, error);
}
