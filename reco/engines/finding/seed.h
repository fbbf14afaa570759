/* A track through five or six segments, in closed form: good enough to reject chance combinations and to start the
 * fit. reco/engines/finding/bends.h has the model. Tilted frame; cm, GeV and tesla. */
#pragma once

#include "cluster/crosses.h"
#include "kalman/fit.h"
#include "reco/engines/finding/bends.h"

/* What the search for candidates knows of one sector. */
typedef struct {
    const bend_table *bends;
    const target_place *target;
    const superlayer_plane *planes;
    const sector_clusters *sector;
    float max_chi2, max_pair_chi2, max_miss, missing_segment;
    float miss_var; /* of a track from the target */
} sector_view;

/* The log likelihood that a miss of the target costs. It grows only linearly, because decays give misses a long tail.
 * `root` takes the square root of a float or of a vector. */
#define COST_OF_MISS(root, chi2) (root(1 + 2 * (chi2)) - 1)

typedef struct {
    float x[N_REGIONS], y[N_REGIONS], tx[N_REGIONS]; /* in the middle of each region */
    float tx_change;                                 /* from there to either superlayer of region 2 */
    float qp;
    float miss; /* by how much in x it misses the middle of the target, going straight back */
    float chi2;
} track_seed;

/* Stands in for the cross of a region in which one of the two `segments` is -1. */
cross point_of_lone_segment(const sector_view *view, int region, const int8_t segments[2]);

/* `points` has a cross for each region, of which one may be a lone segment. Returns false as soon as the chi2 or the
 * miss is too large. */
bool seed_track(track_seed *seed, const sector_view *view, const cross *const points[N_REGIONS]);

/* A segment's errors are the spread of all the lines that cross its cells, with a margin for stray hits. That suits
 * cuts and ranks, but the true errors are smaller by this factor, as simulated tracks show: a track that fires two
 * cells of a layer is known to pass between them. The hit-based fit uses the true errors. */
#define SEGMENT_ERROR_SCALE 0.7F

/* Sets the states and the sites of a fit. `segments` has the index of one in each superlayer, or -1. */
void start_fit(track_estimate *estimate, const track_seed *seed, const superlayer_plane planes[N_SUPERLAYERS],
               const sector_clusters *sector, const int8_t segments[N_SUPERLAYERS]);
