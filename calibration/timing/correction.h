/* What calibration fits: corrections to the T0s and the drift parameters that the job started with. */
#pragma once

#include "geometry/constants/constants.h"

/* The corrections of one superlayer in one sector. The T0 terms are in ns, and a cable gets the common term plus its
 * own. The others are the logarithms of factors on the drift parameters. */
enum {
    TERM_T0,
    TERM_V0,
    TERM_V_MID,
    TERM_INFLECTION,
    TERM_T_MAX,
    TERM_DIST_BETA,
    TERM_DELTA_B,
    N_COMMON_TERMS,
    N_CELL_CABLES = N_SLOTS * N_CABLES,
    N_TERMS = N_COMMON_TERMS + N_CELL_CABLES,
};

/* The smallest unit of the detector that got a correction of its own. */
typedef enum { GRAIN_KEPT, GRAIN_SUPERLAYER, GRAIN_SECTOR, GRAIN_CABLE } fit_grain;

/* The parts of a correction that have priors of their own; calibration/timing/solver.h explains them. */
enum { LEVEL_SECTOR_T0, LEVEL_CABLE_T0, LEVEL_SHARED_DRIFT, LEVEL_SECTOR_DRIFT, N_LEVELS };

typedef struct {
    double widths[N_LEVELS];
} level_prior;

/* A zeroed struct corrects nothing. */
typedef struct {
    double terms[N_SECTORS][N_TERMS];
    double t0_errors[N_SECTORS][N_CELL_CABLES];
    level_prior prior;
    fit_grain t0_grain, drift_grain;
} superlayer_correction;

/* The constants that calibration changes. */
typedef struct {
    double t0[N_SECTORS][N_SUPERLAYERS][N_CELL_CABLES];
    drift_cell cells[N_SECTORS][N_SUPERLAYERS];
} timing_constants;

/* Which of its superlayer's cables, slot by slot, carries a wire. All count from 0. */
int cell_cable(int layer, int wire);

void timing_from_detector(timing_constants *timing, const detector *dc);
void timing_to_detector(const timing_constants *timing, detector *dc);
bool timing_equal(const timing_constants *a, const timing_constants *b);

/* The drift parameter that a term from TERM_V0 to TERM_DELTA_B scales. */
double *term_parameter(drift_cell *cell, int term);

/* The result stays within what the table reader accepts. */
void timing_correct(timing_constants *timing, const superlayer_correction corrections[N_SUPERLAYERS]);
