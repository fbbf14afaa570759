/* What two crosses say of the third region, for LANES pairs of crosses at once. Two crosses and the target fix a track
 * well enough to say where it passes there. Tilted frame, cm. */
#pragma once

#include "cluster/cross_index.h"
#include "cluster/crossing.h"
#include "reco/engines/finding/seed.h"

/* How far in x a track misses the middle of the target. `max_miss` then lies well within the reach of a segment. */
static inline float miss_error(const sector_view *view)
{
    const float errors_in_max_miss = 3.5F;
    return view->max_miss / errors_in_max_miss;
}

/* Two quantities that all crosses of one track have in common, each with the reach of its error. */
typedef struct {
    key_interval azimuth; /* y over the distance from the beam */
    key_interval launch;  /* the sine of the direction in which it left the target */
} cross_keys;

/* Sets the keys of all the crosses of a region. */
#define find_keys SIMD_NAME(find_keys)
void find_keys(cross_keys keys[MAX_CROSSES], const sector_view *view, int region);

typedef struct {
    vfloat chi2;             /* of the two crosses against one track from the target */
    vfloat x, x_var;         /* in the middle of the region */
    vfloat slope, slope_var; /* dx/dz there, and its variance once x is known */
    vfloat slope_by_x;       /* how the slope follows x */
    vfloat azimuth, y_var;
} forecasts;

/* `inner` and `outer` are crosses of the two regions other than `third`. */
#define forecast_third_region SIMD_NAME(forecast_third_region)
void forecast_third_region(forecasts *ahead, const sector_view *view, const lane_crosses *inner,
                           const lane_crosses *outer, int third);
