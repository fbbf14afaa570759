/* The segments with which a track may go on in the third region. Each lane holds one segment. Tilted frame, cm. */
#pragma once

#include "reco/engines/finding/forecast.h"

enum { SEGMENT_BLOCKS = MAX_SEGMENTS / LANES, MAX_CONTINUATIONS = 5 };

/* The segments of a region's two superlayers. */
typedef struct {
    int region, n_blocks[2];
    lane_segments blocks[2][SEGMENT_BLOCKS];
} region_segments;

#define load_region SIMD_NAME(load_region)
void load_region(region_segments *loaded, const sector_clusters *sector, int region);

typedef struct {
    int8_t segments[2]; /* the index of one in each superlayer, or -1 */
    float rank;         /* their evidence, minus what they cost for missing the forecast */
} continuation;

/* For the forecast in lane `which`, finds the best few that have a rank above `least` and within `margin` of the best.
 * Lists them best first, and returns their number. */
#define find_continuations SIMD_NAME(find_continuations)
int find_continuations(continuation best[MAX_CONTINUATIONS], const sector_view *view, const region_segments *third,
                       const forecasts *ahead, int which, float least, float margin);
