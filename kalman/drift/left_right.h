/* Settles, for one superlayer, on which side of each wire the tracks pass and which hits are theirs.
 *
 * The other superlayers fix a track's slope well and its position poorly, so the likelihood of the hits is in effect
 * a function of one offset, with a peak for each consistent choice of sides. The two highest peaks are found by trying
 * both sides of every hit, and climbed with soft side and outlier weights. The higher becomes the site; the chance
 * that the other, or neither, is right widens it, and leaves the decision to the next pass. */
#pragma once

#include "kalman/drift/drift_hits.h"

typedef SITE_REPORT_OF(vfloat) lane_report;

/* Renews site k of the bundle, and fills the report. `time_err` is the temperature of the annealing: it blurs each
 * distance by its drift speed. Returns how far the site's u moves for each ns that the start time grows. */
#define resolve_site SIMD_NAME(resolve_site)
vfloat resolve_site(bundle *tracks, int k, const site_hits *hits, const line_prediction *expected, vfloat time_err,
                    lane_report *report);
