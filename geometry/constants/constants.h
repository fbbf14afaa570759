/* The CCDB tables that describe the drift chambers, and the detector that they give. docs/constants.md says what each
 * column does. */
#pragma once

#include "data/ccdb/table.h"
#include "geometry/layout.h"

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
    CONSTANTS_T0,
    CONSTANTS_T0_V2,
    CONSTANTS_JITTER,
    CONSTANTS_TIMING_CUTS,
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

/* The first of the tables that can stand in for this one, which may be itself. */
constants_id constants_family(constants_id table);

/* Takes the rank of the source that has each table, or 0 where none has it, and sets to 0 those that go unused: in a
 * family, the highest rank wins, and then the newest kind; pressures count only with a table that depends on them. */
void constants_choose(int ranks[N_CONSTANTS]);

typedef struct {
    const constants_table
        *tables[N_CONSTANTS]; /* as chosen. NULL keeps the built-in values, and so does a missing row */
    stagger_convention stagger;
    feedthrough_convention feedthrough_effect;
    double torus_scale; /* it widens the timing cuts of region 2 */
} detector_constants;

/* NULL where a value is absurd; the message names the table and the row. */
detector *detector_create(const detector_constants *constants, dc_error *error);

/* Brings each parameter of the drift time into the range that a table may hold. */
void clamp_drift_parameters(drift_cell *cell);

enum { MAX_SOLENOID_SHIFT = 100 }; /* cm */
enum { N_SLOTS = 7, SLOT_WIRES = 16, N_CABLES = 6 };

/* Which cable of its slot, wire / SLOT_WIRES, carries a wire. All count from 0. */
int wire_cable(int layer, int wire);
