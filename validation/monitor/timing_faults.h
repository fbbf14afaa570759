/* What the residuals of the hits say about the timing constants. It is the first step that calibration would take, so
 * offsets of more than a few times the resolution of a hit come out too small. Times are in ns, and a positive offset
 * means that the hits are late. */
#pragma once

#include "validation/monitor/collector.h"
#include "validation/statistics.h"

typedef struct {
    /* A fitted start time absorbs what the superlayers of a sector have in common, so these are relative to the median
     * superlayer of the sector. The second array holds the means over the sectors. */
    measured_value offsets[N_SECTORS][N_SUPERLAYERS], superlayer_offsets[N_SUPERLAYERS];

    /* The start times of a sector's tracks, relative to the given start time, or else to those of the median sector. */
    measured_value sector_offsets[N_SECTORS];
    bool start_time_is_given;

    /* The root mean square of the cables' own offsets. It is 0 unless the hits clearly show such offsets. */
    measured_value cable_spreads[N_SUPERLAYERS];
    /* How far a new time-to-distance curve would move the hits, in units of their resolution. */
    measured_value drift_changes[N_SUPERLAYERS];
    /* The real resolution of the hits, divided by the one in the constants. */
    measured_value pulls[N_SUPERLAYERS];
} timing_faults;

/* False if memory runs out. */
bool timing_faults_measure(timing_faults *faults, const run_data *data);

/* The largest absolute value in `offsets`, or NaN if none was measured. */
double largest_t0_offset(const timing_faults *timing);
