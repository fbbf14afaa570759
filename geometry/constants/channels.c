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

/* The number that a board has in the detector; a board that is met for the first time gets the next free one. */
static uint16_t number_of_board(table_cursor *row, detector *dc)
{
    const int crate = row_integer(row, "crate", 0, MAX_CRATES - 1);
    const int slot = row_integer(row, "slot", 0, MAX_CRATE_SLOTS - 1);
    uint16_t *number = &dc->board_at[crate][slot];
    if (*number == NO_BOARD && dc->n_boards == MAX_BOARDS) {
        row_fail(row, "the table names more than %d read-out boards", MAX_BOARDS - 1);
    } else if (*number == NO_BOARD) {
        dc->boards[dc->n_boards] = (board_address){.crate = (uint8_t)crate, .slot = (uint8_t)slot};
        *number = (uint16_t)dc->n_boards++;
    }
    return *number;
}

/* The DAQ's translation table, which says which wire each channel of each board reads. */
static bool read_boards(const detector_constants *constants, detector *dc, dc_error *error)
{
    if (constants->board_jitter == BOARD_JITTER_OFF)
        return true;
    dc->stamps_swapped = constants->board_jitter == BOARD_JITTER_SWAPPED;
    table_cursor row = table_begin(constants->tables[CONSTANTS_BOARDS], error);
    while (table_next(&row)) {
        if (row_integer(&row, "sector", -1, N_SECTORS) < 1) /* a channel that is not connected */
            continue;
        const int sector = row_index(&row, "sector", N_SECTORS), layer = row_index(&row, "layer", N_LAYERS);
        /* coatjava takes the last row of a wire that has several. */
        dc->wires[sector][layer][row_index(&row, "component", N_WIRES)].board = number_of_board(&row, dc);
    }
    return !row.failed;
}

static bool read_start_time(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    if (find_global_row(&row, 0)) {
        dc->typical_start_time = row_number(&row, "mean", -1e5, 1e5);
        dc->start_time_spread = row_number(&row, "sigma", 0, 1e4);
    }
    return !row.failed;
}

/* What coatjava adds to MaxEdge for a wire, which counts from 1 here. The tables are tuned to this formula, so it is
 * kept exactly, with its integer division. */
static double late_allowance(int region, int wire, double linear_coefficient, double torus_scale)
{
    enum { HALF = N_WIRES / 2, REGION_3_NS = 25 };
    if (region != 1)
        return region == 2 ? REGION_3_NS : 0;
    const int steps = (wire < HALF ? HALF : N_WIRES) - wire / HALF;
    return linear_coefficient * steps * torus_scale * torus_scale;
}

/* One row of either table of timing cuts. */
typedef struct {
    int sector; /* from 1, or 0 for all sectors */
    int region, first_wire, end_wire;
    int specificity; /* among the rows that cover a wire, the highest wins */
    double min, max, linear_coefficient;
    bool has_allowance;
} timing_cut;

enum { MAX_CUT_NS = 1000000 };

/* A row of tdctimingcuts holds for the wires after its own, or for all wires where its own is 0 or 1. */
static timing_cut older_cut(table_cursor *row)
{
    const int after = row_integer(row, "wire", 0, N_WIRES);
    timing_cut cut = {
        .first_wire = after > 1 ? after : 0, .end_wire = N_WIRES, .specificity = after, .has_allowance = true};
    cut.min = row_number(row, "MinEdge", -MAX_CUT_NS, MAX_CUT_NS);
    cut.max = row_number(row, "MaxEdge", -MAX_CUT_NS, MAX_CUT_NS);
    cut.linear_coefficient = row_number(row, "LinearCoeff", -1000, 1000);
    if (cut.max <= cut.min)
        row_fail(row, "MaxEdge is not above MinEdge, so no hit would pass");
    return cut;
}

/* A row of v2/tdc_cuts holds for its own wire, or for all wires where that is 0. */
static timing_cut v2_cut(table_cursor *row)
{
    const int wire = row_integer(row, "component", 0, N_WIRES);
    timing_cut cut = {.first_wire = wire ? wire - 1 : 0, .end_wire = wire ? wire : N_WIRES, .specificity = wire};
    cut.min = row_number(row, "min", -MAX_CUT_NS, MAX_CUT_NS);
    cut.max = row_number(row, "max", -MAX_CUT_NS, MAX_CUT_NS);
    if (cut.max <= cut.min)
        row_fail(row, "max is not above min, so no hit would pass");
    return cut;
}

static void set_cut(const timing_cut *cut, int sector, int wire, double torus_scale, detector *dc)
{
    enum { REGION_LAYERS = N_LAYERS / N_REGIONS };
    const double allowance =
        cut->has_allowance ? late_allowance(cut->region, wire + 1, cut->linear_coefficient, torus_scale) : 0;
    for (int layer = cut->region * REGION_LAYERS; layer < (cut->region + 1) * REGION_LAYERS; layer++) {
        /* A time that lies exactly on an edge is cut. */
        dc->wires[sector][layer][wire].tdc_min = nextafterf((float)cut->min, INFINITY);
        dc->wires[sector][layer][wire].tdc_max = nextafterf((float)(cut->max + allowance), -INFINITY);
    }
}

static bool read_timing_cuts(const detector_constants *constants, detector *dc, dc_error *error)
{
    int winner[N_SECTORS][N_REGIONS][N_WIRES] = {0};
    table_cursor row = table_begin(chosen_table(constants, CONSTANTS_TIMING_CUTS), error);
    while (table_next(&row)) {
        timing_cut cut = row.table == constants->tables[CONSTANTS_TIMING_CUTS_V2] ? v2_cut(&row) : older_cut(&row);
        cut.sector = row_integer(&row, "sector", 0, N_SECTORS);
        cut.region = row_index(&row, "region", N_REGIONS);
        cut.specificity += cut.sector ? 2 * N_WIRES : 0;
        for (int sector = 0; sector < N_SECTORS; sector++)
            for (int wire = cut.first_wire; wire < cut.end_wire; wire++)
                if ((!cut.sector || cut.sector == sector + 1) && cut.specificity >= winner[sector][cut.region][wire]) {
                    winner[sector][cut.region][wire] = cut.specificity;
                    set_cut(&cut, sector, wire, constants->torus_scale, dc);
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
           read_jitter(constants->tables[CONSTANTS_JITTER], dc, error) && read_boards(constants, dc, error) &&
           read_start_time(constants->tables[CONSTANTS_START_TIME], dc, error) &&
           read_timing_cuts(constants, dc, error) &&
           read_wire_status(constants->tables[CONSTANTS_WIRE_STATUS], dc, error);
}
