/* The CCDB tables that describe the drift chambers. docs/constants.md says what each column does. */
#pragma once

#include "data/ccdb/table.h"
#include "geometry/detector.h"

/* The tables under /geometry/dc come first. Of the tables that do the same job, the newer kind comes later. */
typedef enum {
    CONSTANTS_ALIGNMENT,
    CONSTANTS_REGION,
    CONSTANTS_SUPERLAYER,
    CONSTANTS_MINISTAGGER,
    CONSTANTS_FEEDTHROUGHS,
    CONSTANTS_BOW,
    CONSTANTS_BEAM,
    CONSTANTS_SOLENOID,
    CONSTANTS_RASTER,
    CONSTANTS_T0,
    CONSTANTS_T0_V2,
    CONSTANTS_JITTER,
    CONSTANTS_BOARDS,
    CONSTANTS_START_TIME,
    CONSTANTS_TIMING_CUTS,
    CONSTANTS_TIMING_CUTS_V2,
    CONSTANTS_TIME2DIST,
    CONSTANTS_T2D_PRESSURE,
    CONSTANTS_T2D_PRESSURE_V2,
    CONSTANTS_REFERENCE_PRESSURE,
    CONSTANTS_REFERENCE_PRESSURE_V2,
    CONSTANTS_PRESSURE,
    CONSTANTS_RESOLUTION,
    CONSTANTS_WIRE_STATUS,
    N_CONSTANTS,
} constants_id;

extern const table_shape constants_shapes[N_CONSTANTS];

/* The T0 tables divide a layer into slots of wires, and each slot of a superlayer into cables. */
enum { N_SLOTS = 7, SLOT_WIRES = 16, N_CABLES = 6 };

/* Tables that do the same job form a family. This is the first table of a table's family, which may be itself. */
constants_id constants_family(constants_id table);

/* Whether a table is under /geometry/dc. coatjava looks those up in a way of their own. */
bool constants_is_wire_geometry(constants_id table);

/* The claim of a table to be used. */
typedef struct {
    int source;      /* higher for a source that takes precedence; 0 where no source has the table */
    int specificity; /* within a source: 0 for a table that was made for the run, and negative for a catch-all */
} table_rank;

/* Zeroes the ranks of the tables that go unused. In a family the higher source wins, then the more specific table, and
 * then the newer kind. The pressures are kept only for a drift table that depends on them. */
void constants_choose(table_rank ranks[N_CONSTANTS]);

/* Whether a TDC's jitter comes from the trigger's timestamp, or from that of its own read-out board. */
typedef enum { BOARD_JITTER_OFF, BOARD_JITTER_ON, BOARD_JITTER_SWAPPED } board_jitter_mode;

/* All that a detector is built from. */
typedef struct {
    /* NULL keeps the built-in values, and so does a missing row. */
    const constants_table *tables[N_CONSTANTS];
    stagger_convention stagger;
    feedthrough_convention feedthrough_effect;
    region_displacement displacements[N_REGIONS];
    board_jitter_mode board_jitter;
    bool beam_resolution; /* a cell that has no row in doca_resolution takes coatjava's curve for beam data */
    double torus_scale;   /* it widens the timing cuts of region 2 */
} detector_constants;

/* The newest kind of table that was chosen in a family, or NULL. */
const constants_table *chosen_table(const detector_constants *constants, constants_id family);

/* Moves to the row with the indices 0, 0 and `component`, or to the only row. False where the table is NULL, and where
 * it has no such row, which fails the cursor. */
bool find_global_row(table_cursor *row, int component);
