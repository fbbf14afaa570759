/* The drift chambers as they stood in one run: wires, timing and beam position. Built once, then read-only.
 * Positions are in the tilted frame of each sector, in cm; times are in ns. Indices count from 0. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "data/event.h"
#include "geometry/drift.h"
#include "geometry/frames.h"

/* The chambers have 252 read-out boards. */
enum { MAX_BOARDS = 512 };

/* A sense wire: the line (x + dx_dy y, y, z + dz_dy y) for y_low <= y <= y_high. */
typedef struct {
    double x, z, dx_dy, dz_dy;
    double y_low, y_high;
    float t0;               /* all that delays this wire's TDC by a constant */
    float tdc_min, tdc_max; /* the timing cuts on TDC less jitter; infinite where there are none */
    bool read_at_high_y;    /* which end has the read-out */
    bool dead;
    uint16_t board; /* the read-out board whose jitter it has, below the detector's n_boards */
} sense_wire;

typedef struct {
    sense_wire wires[N_SECTORS][N_LAYERS][N_WIRES];
    drift_cell cells[N_SECTORS][N_SUPERLAYERS];
    double layer_z[N_LAYERS]; /* the planes of the layers before alignment */
    double beam_x, beam_y;    /* lab frame */
    double solenoid_z;        /* lab frame: where the solenoid's centre stood */
    double jitter_period;
    int64_t jitter_phase, jitter_cycles;
    int n_boards;                                 /* 1 where all wires have the same jitter */
    double typical_start_time, start_time_spread; /* of the run's events; a spread of 0 where they are not known */
} detector;

/* The built-in detector: nominal wires, no T0 and no dead wire. NULL where memory runs out. */
detector *detector_create_nominal(void);
void detector_destroy(detector *dc);

/* What the trigger's phase adds to every TDC of an event. */
double detector_jitter(const detector *dc, int64_t timestamp);
