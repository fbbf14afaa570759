/* A track through five or six segments, in closed form: good enough to reject chance combinations and to start the
 * fit. The sine of the track's angle changes with the integral of By, and its azimuth hardly changes at all.
 * Tilted frame; cm, GeV and tesla. */
#pragma once

#include "bfield/magnets.h"
#include "cluster/crosses.h"
#include "kalman/fit.h"

enum { BEND_BINS = 32 };

/* How the torus's bend builds up along a ray from the target. Each share is of the whole bend from region 1 to 3. */
typedef struct {
    float qp_per_bend; /* q/p over the change in the sine; 0 with the torus off */
    float at_region_2; /* the share reached there */
    float mean_before; /* the mean share between regions 1 and 2 */
    float per_spread;  /* 1 / (the mean share between regions 2 and 3, less mean_before) */
    float rate;        /* the share gained in each cm of region 2 */
} bend_shape;

/* By x/z in region 2. */
typedef struct {
    bend_shape bins[BEND_BINS];
} bend_table;

void bend_table_init(bend_table *table, const magnetic_field *field, const superlayer_plane planes[N_SUPERLAYERS]);

typedef struct {
    float x[N_REGIONS], y[N_REGIONS], tx[N_REGIONS]; /* in the middle of each region */
    float tx_change;                                 /* from there to either superlayer of region 2 */
    float qp;
    float miss; /* x at z = 0, going straight back */
    float chi2;
} track_seed;

/* `points` has a cross for each region. One of them may be a lone segment, as lone_point() makes. Returns false as
 * soon as the chi2 or the miss is too large. */
bool seed_track(track_seed *seed, const bend_table *table, const superlayer_plane planes[N_SUPERLAYERS],
                const sector_clusters *sector, const cross *const points[N_REGIONS], float max_chi2, float max_miss);

static inline bool is_lone(const cross *point)
{
    return (point->segments[0] | point->segments[1]) < 0;
}

/* Stands for a region with only the segment number `index` of superlayer k. Its other segment is -1. */
cross lone_point(const superlayer_plane planes[N_SUPERLAYERS], const sector_clusters *sector, int k, int index);

/* Sets the states and the sites of a fit. `segments` has the index of one in each superlayer, or -1. */
void start_fit(track_estimate *estimate, const track_seed *seed, const superlayer_plane planes[N_SUPERLAYERS],
               const sector_clusters *sector, const int8_t segments[N_SUPERLAYERS]);
