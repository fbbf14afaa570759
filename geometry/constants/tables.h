/* The CCDB tables that describe the drift chambers. docs/constants.md says what each column does. */
#pragma once

#include "data/ccdb/table.h"
#include "geometry/detector.h"

/* Of the tables that say the same thing, the newer kind comes later. */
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

/* The first of the tables that can stand in for this one, which may be itself. */
constants_id constants_family(constants_id table);

/* Takes the rank of the source that has each table, or 0 where none has it, and sets to 0 those that go unused: in a
 * family, the highest rank wins, and then the newest kind; pressures count only with a table that depends on them. */
void constants_choose(int ranks[N_CONSTANTS]);

/* Whether a TDC's jitter comes from the trigger's timestamp, or from that of its own read-out board. */
typedef enum { BOARD_JITTER_OFF, BOARD_JITTER_ON, BOARD_JITTER_SWAPPED } board_jitter_mode;

/* A displacement of one region in all sectors, on top of the alignment. Tilted frame; cm and degrees. */
typedef struct {
    vec3 shift, turn;
} region_displacement;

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

/* Whichever table of a family was chosen, or NULL. */
const constants_table *chosen_table(const detector_constants *constants, constants_id family);

/* Moves to the row with the indices 0, 0 and `component`, or to the only row. False where the table is NULL, and where
 * it has no such row, which fails the cursor. */
bool find_global_row(table_cursor *row, int component);
