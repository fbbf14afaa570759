/* The model of a track that the finding uses: the sine of its angle to the z axis changes with the integral of By, and
 * its azimuth hardly changes at all. The "bend" is the change of that sine from region 1 to region 3.
 * Tilted frame; cm, GeV and tesla. */
#pragma once

#include <math.h>

#include "bfield/magnets.h"
#include "geometry/wire_tables.h"

enum { BEND_BINS = 32 };

/* How the bend builds up along a ray from the target. Each share is of the whole bend. */
typedef struct {
    float qp_per_bend;       /* 0 with the torus off */
    float share[N_REGIONS];  /* reached in the middle of each region */
    float moment[N_REGIONS]; /* the integral of the share along z, up to there */
    float mean_before;       /* the mean share between regions 1 and 2 */
    float per_spread;        /* 1 / (the mean share between regions 2 and 3, minus mean_before) */
    float rate;              /* the share gained in each cm of region 2 */
} bend_shape;

typedef struct {
    float z[N_REGIONS];         /* the middle of each region */
    bend_shape bins[BEND_BINS]; /* by x/z in region 2 */
} bend_table;

void bend_table_init(bend_table *table, const magnetic_field *field, const wire_tables *wires);

static inline float limited(float value, float low, float high)
{
    return value > low ? (value < high ? value : high) : low;
}

/* x/z at 4 and at 48 degrees from the beam. */
#define FIRST_RAY (-0.38F)
#define LAST_RAY 0.42F

#define BEND_BIN_AT(x_over_z) (((x_over_z)-FIRST_RAY) * (BEND_BINS / (LAST_RAY - FIRST_RAY)))

static inline const bend_shape *bend_shape_at(const bend_table *table, float x_over_z)
{
    return &table->bins[(int)limited(BEND_BIN_AT(x_over_z), 0, BEND_BINS - 1)];
}

static inline float sine_of(float slope)
{
    return slope / sqrtf(1 + slope * slope);
}

#define STEEPEST_SINE 0.92F /* 67 degrees; no steeper track leaves a segment */

static inline float slope_of(float sine)
{
    sine = limited(sine, -STEEPEST_SINE, STEEPEST_SINE);
    return sine / sqrtf(1 - sine * sine);
}

/* The model's own errors, as standard deviations, for floats and vectors alike. They grow with the size of the bend,
 * because slow tracks scatter more, and leave the ray that their bend_shape was made for. */

/* In the sine, in any region. */
#define STIFF_SINE_LEEWAY 0.01F
#define SINE_LEEWAY_PER_BEND 0.05F
#define SINE_LEEWAY(bend_size) (STIFF_SINE_LEEWAY + SINE_LEEWAY_PER_BEND * (bend_size))

/* In y, in cm: the fringe fields of the coils push tracks sideways. */
#define STIFF_SIDEWAYS_LEEWAY 1.0F
#define SIDEWAYS_LEEWAY_PER_BEND 8.0F
#define SIDEWAYS_LEEWAY(bend_size) (STIFF_SIDEWAYS_LEEWAY + SIDEWAYS_LEEWAY_PER_BEND * (bend_size))
