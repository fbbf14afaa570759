#include "geometry/constants/tables.h"

#include <limits.h>

#define GLOBAL "sector layer component "
#define T0_COLUMNS "sector superlayer slot cable T0Correction T0Error?"
#define PRESSURE_COLUMNS                                                                                               \
    "sector superlayer component v0_a0 v0_a1 v0_a2? vmid_a0 vmid_a1 vmid_a2? tmax_a0 tmax_a1 tmax_a2? distbeta_a0 "    \
    "distbeta_a1 distbeta_a2? delta_bfield_a0 delta_bfield_a1 delta_bfield_a2? b1_a0 b1_a1 b1_a2? b2_a0 b2_a1 b2_a2? " \
    "b3_a0 b3_a1 b3_a2? b4_a0 b4_a1 b4_a2? c1_a0 c1_a1"

enum { CHAMBERS = N_SECTORS * N_REGIONS, CELLS = N_SECTORS * N_SUPERLAYERS, CABLES = CELLS * N_SLOTS * N_CABLES };

const table_shape constants_shapes[N_CONSTANTS] = {
    [CONSTANTS_ALIGNMENT] = {"/geometry/dc/alignment", "region sector component? dx dy dz dtheta_x dtheta_y dtheta_z",
                             2, CHAMBERS},
    [CONSTANTS_REGION] = {"/geometry/dc/region",
                          "region nsuperlayers? dist2tgt frontgap? midgap backgap? thopen thtilt? xdist", 1, N_REGIONS},
    [CONSTANTS_SUPERLAYER] = {"/geometry/dc/superlayer",
                              "superlayer nsenselayers? nguardlayers? nfieldlayers? thster thmin wpdist cellthickness?",
                              1, N_SUPERLAYERS},
    [CONSTANTS_MINISTAGGER] = {"/geometry/dc/ministagger", "ministagger"},
    [CONSTANTS_FEEDTHROUGHS] = {"/geometry/dc/feedthroughs", "sector superlayer extension length rmin rmax", 2, CELLS,
                                .needs_header = true},
    [CONSTANTS_BOW] = {"/geometry/dc/endplatesbow", "sector region order coefficient", 3, 2 * CHAMBERS,
                       .needs_header = true},
    [CONSTANTS_BEAM] = {"/geometry/beam/position", GLOBAL "x_offset y_offset", 3, .spare_columns = 2},
    [CONSTANTS_SOLENOID] = {"/geometry/shifts/solenoid", GLOBAL "x? y? z", 3},
    [CONSTANTS_RASTER] = {"/calibration/raster/adc_to_position", GLOBAL "p0 p1", 3},
    [CONSTANTS_T0] = {"/calibration/dc/time_corrections/T0Corrections", T0_COLUMNS, 4, CABLES},
    [CONSTANTS_T0_V2] = {"/calibration/dc/v2/t0", T0_COLUMNS, 4, CABLES},
    [CONSTANTS_JITTER] = {"/calibration/dc/time_jitter", GLOBAL "period phase cycles", 3},
    [CONSTANTS_BOARDS] = {"/daq/tt/dc", "crate slot chan sector layer component order?", 3, .needs_folder = true},
    [CONSTANTS_START_TIME] = {"/calibration/dc/time_corrections/start_time", GLOBAL "mean sigma", 3},
    [CONSTANTS_TIMING_CUTS] = {"/calibration/dc/time_corrections/tdctimingcuts",
                               "sector region wire MinEdge MaxEdge LinearCoeff", 3},
    [CONSTANTS_TIMING_CUTS_V2] = {"/calibration/dc/v2/tdc_cuts", "sector region component min max", 3},
    [CONSTANTS_TIME2DIST] =
        {"/calibration/dc/time_to_distance/time2dist",
         "sector superlayer component? v0 deltanm? tmax distbeta delta_bfield_coefficient b1 b2 b3 b4 "
         "delta_T0? c1 c2 c3?",
         2, CELLS},
    [CONSTANTS_T2D_PRESSURE] = {"/calibration/dc/time_to_distance/t2d_pressure", PRESSURE_COLUMNS, 2, CELLS},
    [CONSTANTS_T2D_PRESSURE_V2] = {"/calibration/dc/v2/t2d_pressure", PRESSURE_COLUMNS, 2, CELLS},
    [CONSTANTS_REFERENCE_PRESSURE] = {"/calibration/dc/time_to_distance/ref_pressure", GLOBAL "pressure", 3},
    [CONSTANTS_REFERENCE_PRESSURE_V2] = {"/calibration/dc/v2/ref_pressure", GLOBAL "pressure", 3},
    [CONSTANTS_PRESSURE] = {"/hall/weather/pressure", GLOBAL "value", 3, .spare_columns = 2},
    [CONSTANTS_RESOLUTION] = {"/calibration/dc/signal_generation/doca_resolution",
                              "sector superlayer component? parameter1 parameter2 parameter3 parameter4 scale", 2,
                              CELLS},
    [CONSTANTS_WIRE_STATUS] = {"/calibration/dc/tracking/wire_status", "sector layer component status", 3},
};

constants_id constants_family(constants_id table)
{
    switch (table) {
    case CONSTANTS_T0_V2:
        return CONSTANTS_T0;
    case CONSTANTS_TIMING_CUTS_V2:
        return CONSTANTS_TIMING_CUTS;
    case CONSTANTS_T2D_PRESSURE:
    case CONSTANTS_T2D_PRESSURE_V2:
        return CONSTANTS_TIME2DIST;
    case CONSTANTS_REFERENCE_PRESSURE_V2:
        return CONSTANTS_REFERENCE_PRESSURE;
    default:
        return table;
    }
}

bool constants_is_wire_geometry(constants_id table)
{
    return table <= CONSTANTS_BOW;
}

static void keep_one(table_rank ranks[N_CONSTANTS], constants_id preferred, constants_id other)
{
    const table_rank a = ranks[preferred], b = ranks[other];
    const bool preferred_wins = a.source != b.source ? a.source > b.source : a.specificity >= b.specificity;
    ranks[preferred_wins ? other : preferred] = (table_rank){0};
}

static void demote_catch_all(table_rank *rank)
{
    if (rank->specificity < 0)
        rank->specificity = INT_MIN;
}

void constants_choose(table_rank ranks[N_CONSTANTS])
{
    const table_rank time2dist = ranks[CONSTANTS_TIME2DIST];
    const table_rank t0_v2 = ranks[CONSTANTS_T0_V2];
    keep_one(ranks, CONSTANTS_T0_V2, CONSTANTS_T0);
    if (t0_v2.source && t0_v2.source == ranks[CONSTANTS_T0].source) {
        /* The run was calibrated with the older tables, so those also win among catch-alls. */
        demote_catch_all(&ranks[CONSTANTS_TIMING_CUTS_V2]);
        demote_catch_all(&ranks[CONSTANTS_T2D_PRESSURE_V2]);
    }
    keep_one(ranks, CONSTANTS_TIMING_CUTS_V2, CONSTANTS_TIMING_CUTS);
    keep_one(ranks, CONSTANTS_T2D_PRESSURE_V2, CONSTANTS_T2D_PRESSURE);
    keep_one(ranks, CONSTANTS_T2D_PRESSURE_V2, CONSTANTS_TIME2DIST);
    keep_one(ranks, CONSTANTS_T2D_PRESSURE, CONSTANTS_TIME2DIST);
    if (ranks[CONSTANTS_T2D_PRESSURE].source == time2dist.source)
        ranks[CONSTANTS_TIME2DIST] = time2dist; /* it still supplies distbeta */

    /* A reference pressure belongs to the drift table of its own kind, whichever runs it was assigned to. */
    table_rank *reference = &ranks[CONSTANTS_REFERENCE_PRESSURE],
               *reference_v2 = &ranks[CONSTANTS_REFERENCE_PRESSURE_V2];
    reference->specificity = reference_v2->specificity = 0;
    if (ranks[CONSTANTS_T2D_PRESSURE_V2].source)
        keep_one(ranks, CONSTANTS_REFERENCE_PRESSURE_V2, CONSTANTS_REFERENCE_PRESSURE);
    else if (ranks[CONSTANTS_T2D_PRESSURE].source)
        keep_one(ranks, CONSTANTS_REFERENCE_PRESSURE, CONSTANTS_REFERENCE_PRESSURE_V2);
    else
        *reference = *reference_v2 = ranks[CONSTANTS_PRESSURE] = (table_rank){0};
}

const constants_table *chosen_table(const detector_constants *constants, constants_id family)
{
    const constants_table *newest = NULL;
    for (constants_id table = family; table < N_CONSTANTS; table++)
        if (constants_family(table) == family && constants->tables[table])
            newest = constants->tables[table];
    return newest;
}

bool find_global_row(table_cursor *row, int component)
{
    while (table_next(row))
        if (table_rows(row->table) == 1 ||
            (row_integer(row, "sector", 0, INT_MAX) == 0 && row_integer(row, "layer", 0, INT_MAX) == 0 &&
             row_integer(row, "component", 0, INT_MAX) == component))
            return !row->failed;
    if (row->table)
        row_fail(row, "the table ends without a row whose indices are 0 0 %d", component);
    return false;
}
