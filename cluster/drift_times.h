/* Whether a segment's drift times are those of one particle on a straight line, whatever its start time.
 *
 * Sixteen trial lines cover the lines that the segment's cells allow. Each predicts a drift time for every hit, and
 * the measured times must follow those, but for a shift that they share. The best trial is compared with times that are
 * spread evenly over the drift window, as those of background are. */
#pragma once

#include "cluster/segments.h"
#include "geometry/simd/simd.h"

/* The times of a segment's hits, by layer. A layer without a hit has NaN. */
typedef struct {
    float times[SUPERLAYER_LAYERS];
} segment_times;

/* The log likelihood ratio of a track to background. */
#define evidence_of_times SIMD_NAME(evidence_of_times)
float evidence_of_times(const segment_finder *finder, int sector, int superlayer, const segment *line,
                        const segment_times *hits);

/* What evidence_of_times() gives for a track's segment, on average. */
static inline float usual_evidence_of_times(const segment *line)
{
    const float per_hit = 0.9F; /* measured on simulated tracks */
    return per_hit * (float)(count_bits(line->layers_with_hit) - CHANCE_LAYERS);
}
