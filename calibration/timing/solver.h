/* Solves for one superlayer's corrections, in as much detail as its hits allow.
 *
 * A correction is the sum of three levels: a part that the six sectors share, a part for each sector, and a part for
 * each cable. Each level has a Gaussian prior about 0. Its width is chosen by the marginal likelihood, or evidence, and
 * is 0 unless the hits clearly need more. So a constant with few hits stays near its neighbours, and a constant that is
 * already right stays as it is. */
#pragma once

#include "calibration/timing/residuals.h"

/* `sums` were taken with `correction` applied, which this replaces. Returns false where memory runs out. */
bool solve_correction(superlayer_correction *correction, const superlayer_sums *sums, bool fit_drift);

/* The root mean square by which a change of the corrections moves the hits, in units of their resolution. */
double correction_change(const superlayer_correction *from, const superlayer_correction *to,
                         const superlayer_sums *sums);
