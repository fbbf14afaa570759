/* Following a track from two regions into the third. Two crosses and the target fix a track well enough to say where
 * it passes the third region, so only the segments near that place are tried, however many the region has.
 * Tilted frame, cm. */
#pragma once

#include "cluster/cross_index.h"
#include "reco/engines/finding/seed.h"

/* Two quantities that all crosses of one track have in common, each with the reach of its error. */
typedef struct {
    key_interval azimuth; /* y over the distance from the beam */
    key_interval launch;  /* the sine of the direction in which it left the target */
} cross_keys;

cross_keys keys_of_cross(const sector_view *view, const cross *point, int region);

/* What two crosses say of the third region. */
typedef struct {
    int region;
    float chi2;             /* of the two crosses against one track from the target */
    float x, x_var;         /* in the middle of the region */
    float slope, slope_var; /* dx/dz there, and its variance once x is known */
    float slope_by_x;       /* how the slope follows x */
    float azimuth, y_var;
} forecast;

/* `inner` and `outer` are crosses of the two regions other than `third`. False where the chi2 is too large. */
bool forecast_third_region(forecast *ahead, const sector_view *view, const cross *inner, const cross *outer, int third);

/* The segments of the third region that a track may have there. */
typedef struct {
    int8_t segments[2]; /* the index of one in each superlayer, or -1 */
    float rank;         /* their evidence, minus what they cost for missing the forecast */
} continuation;

enum { MAX_CONTINUATIONS = 5 };

/* Finds the best few with a rank above `least`, best first, and returns their number. */
int find_continuations(continuation best[MAX_CONTINUATIONS], const sector_view *view, const forecast *ahead,
                       float least);
