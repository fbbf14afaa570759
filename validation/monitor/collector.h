/* Collects what the monitor needs from a pipeline, in one pass and in bounded memory.
 *
 * Counts are integers and are kept for each thread. Floating-point sums are kept for each parcel and added in the order
 * of the input. The result is therefore the same for any number of threads. */
#pragma once

#include "calibration/timing/residuals.h"
#include "calibration/wires/tally.h"
#include "validation/monitor/sample.h"

enum { MOST_COUNTED_TRACKS = 10, RESIDUAL_BINS = 80 };

/* Even a trigger that does not ask for a track gives one in more than this share of the events. */
#define LEAST_SHARE_WITH_TRACKS 0.02

/* Residuals are counted from minus to plus this value, in cm. That is about five times the resolution of a hit. */
#define RESIDUAL_RANGE 0.2

typedef struct {
    uint64_t events; /* those that have hits */
    uint64_t busy_events, hit_based_tracks;
    uint64_t tracks[N_SECTORS];
    uint64_t events_by_tracks[MOST_COUNTED_TRACKS + 1]; /* the last bin includes all larger numbers */
    /* The hits on tracks, by the track's distance from the wire (0 to the cell's size) and by their residual. */
    uint64_t residuals[N_SUPERLAYERS][DISTANCE_BINS][RESIDUAL_BINS];
    wire_tally wires;
    bool is_listed[N_SECTORS][N_LAYERS][N_WIRES]; /* the wire status table of a run already excludes the wire */
} run_counts;

/* What reconstruction assumed. Lab frame, cm. */
typedef struct {
    bool is_set;
    bool varies;          /* later events had other values than these, which are those of the first event */
    magnetic_field field; /* its maps belong to the conditions */
    double beam_x, beam_y;
} assumed_conditions;

typedef struct {
    run_counts counts;
    residual_sums timing;
    track_sample sample;
    assumed_conditions assumed;
} run_data;

typedef struct collector collector;

/* For a pipeline with that many threads. NULL if memory runs out. */
collector *collector_create(int threads, const reco_settings *settings);
void collector_destroy(collector *self);

/* The events must be reconstructed with detail. */
pipeline_sink collector_sink(collector *self);

/* Call it once, after the pipeline has ended. The data belong to the collector. */
const run_data *collector_finish(collector *self);
