/* Aligns the regions of each sector with straight tracks from thin foils, and with any tracks in the field that come
 * along. Each pass reconstructs the events, sums the normal equations, and takes one Gauss-Newton step.
 * docs/alignment.md explains the method. */
#pragma once

#include "calibration/alignment/solver.h"
#include "calibration/alignment/sums.h"
#include "calibration/passes.h"

enum { ALL_SECTORS = (1 << N_SECTORS) - 1 };

typedef struct {
    target_foils foils;
    momentum_range momenta; /* of the straight tracks */
    unsigned sectors;       /* one bit for each sector to align; the others keep their constants */
    int64_t max_passes;
} alignment_plan;

typedef struct {
    alignment_plan plan;
    chamber_layout start; /* what the constants gave */
    sector_alignment sectors[N_SECTORS];
    alignment_sums before, after; /* of the first and the last pass */
    bool converged;
} alignment;

static inline bool aligns_sector(const alignment_plan *plan, int sector)
{
    return plan->sectors >> sector & 1;
}

/* Fails where a sector has too few straight tracks from the foils, or where the result cannot be a real alignment. */
bool alignment_run(alignment *result, const event_passes *passes, const alignment_plan *plan, dc_error *error);

/* How far the solenoid's focusing moves the vertex of the straight tracks with the highest momentum, in cm. The fit
 * allows for it, so an error in that momentum moves the chambers along the beam. It is 0 where the solenoid was off. */
double alignment_focusing_shift(const alignment *result);

/* Whether something suggests that the target is not as the plan describes it. If so, `doubt` says what. */
bool alignment_doubts_target(const alignment *result, dc_error *doubt);
