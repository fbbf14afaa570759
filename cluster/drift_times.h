/* Whether a segment's drift times are those of one particle on a straight line, whatever its start time.
 *
 * Sixteen trial lines cover the lines that the segment's cells allow. Each predicts a drift time for every hit, and
 * the measured times must follow those, but for a shift that they share. The best trial is compared with times that are
 * spread evenly over the drift window, as those of background are. */
#pragma once

#include "cluster/segments.h"
#include "geometry/simd/simd.h"

/* Adds to the evidence of each segment of a superlayer the log likelihood ratio that its times give. A segment gets
 * minus infinity unless enough of its hits lie within one drift time. */
#define add_evidence_of_times SIMD_NAME(add_evidence_of_times)
void add_evidence_of_times(const segment_finder *finder, const hit_map *map, int sector, int superlayer, segment *lines,
                           int count);
