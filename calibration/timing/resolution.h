/* Fits a superlayer's hit resolution as a function of the distance from the wire, so that the pulls of its hits have a
 * width of 1. The six sectors share one curve. */
#pragma once

#include "calibration/timing/residuals.h"

/* As in drift_cell, with a sigma_scale of RESOLUTION_SCALE and no sigma_beam. */
typedef struct {
    double sigma[4];
} resolution_curve;

#define RESOLUTION_SCALE 0.1 /* cm: the table's parameters are in mm */

/* Whether a superlayer has enough hits to fit its resolution. */
bool resolution_is_measurable(const superlayer_sums *sums);

/* The width of the pulls: the hits' real resolution over the one that `sums` were taken with. */
double resolution_pull(const superlayer_sums *sums);

/* `sums` were taken with the constants in `timing`. */
resolution_curve resolution_fit(const superlayer_sums *sums, const timing_constants *timing, int superlayer);

void resolution_apply(const resolution_curve *curve, drift_cell *cell);
