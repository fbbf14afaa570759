/* The drift chambers as they were during one run: wires, timing and beam position. Built once, then read-only.
 * Positions are in the tilted frame of each sector, in cm; times are in ns. Indices count from 0. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "data/event.h"
#include "geometry/drift.h"
#include "geometry/layout.h"

/* The chambers have 252 read-out boards. The limits on crates and slots are those of DC::jitter and of a VME crate. */
enum { MAX_BOARDS = 512, MAX_CRATES = 128, MAX_CRATE_SLOTS = 32 };

/* Board 0 is no real board. It stands for the wires whose jitter follows from the trigger's timestamp alone. */
enum { NO_BOARD = 0 };

typedef struct {
    uint8_t crate, slot; /* as the DAQ numbers them */
} board_address;

/* One coordinate of the raster is offset + gain * ADC, in cm. */
typedef struct {
    double offset, gain;
} raster_axis;

/* A sense wire: the line (x + dx_dy y, y, z + dz_dy y) for y_low <= y <= y_high. */
typedef struct {
    double x, z, dx_dy, dz_dy;
    double y_low, y_high;
    float t0;               /* the constant delay of this wire's TDC */
    float tdc_min, tdc_max; /* the timing cuts on TDC minus jitter; infinite where there are none */
    bool read_at_high_y;    /* which end has the read-out */
    bool dead;
    uint16_t board; /* the read-out board whose jitter it has, or NO_BOARD */
} sense_wire;

typedef struct {
    sense_wire wires[N_SECTORS][N_LAYERS][N_WIRES];
    chamber_layout layout; /* the survey and the alignment that placed the wires */
    drift_cell cells[N_SECTORS][N_SUPERLAYERS];
    double layer_z[N_LAYERS]; /* the planes of the layers before alignment */
    double beam_x, beam_y;    /* lab frame */
    double solenoid_z;        /* lab frame: where the solenoid's centre stood */
    double jitter_period;
    int64_t jitter_phase, jitter_cycles;
    int n_boards; /* NO_BOARD included, so it is 1 unless board jitter is in use */
    board_address boards[MAX_BOARDS];
    uint16_t board_at[MAX_CRATES][MAX_CRATE_SLOTS]; /* the inverse of `boards`; NO_BOARD for any other address */
    bool stamps_swapped; /* the boards write the two 24-bit halves of their timestamps in the wrong order */
    bool has_raster_table;
    raster_axis raster[2];                        /* x and y */
    double typical_start_time, start_time_spread; /* of the run's events; a spread of 0 where they are not known */
} detector;

/* The built-in detector: nominal wires, no T0 and no dead wire. NULL where memory runs out. */
detector *detector_create_nominal(void);
void detector_destroy(detector *dc);

/* Sets the line and the read-out end of every wire, layer_z, and d_max of every cell, and keeps a copy of the layout.
 */
void detector_place_wires(detector *dc, const chamber_layout *layout);

/* What the trigger's phase adds to every TDC of an event. */
double detector_jitter(const detector *dc, int64_t timestamp);
