/* Counts of what went through the pipeline, for the summary, the warnings and the timers. */
#pragma once

#include "data/event_batch.h"
#include "reco/engines/reco.h"

enum {
    N_EVENT_STATUS_BITS = 32,
    /* A track through all six superlayers leaves about this many hits, so a trackless event with fewer is no puzzle. */
    MANY_HITS = 30,
    /* Tracks that start more than this many cm beyond an end of the target are counted as coming from elsewhere. */
    OFF_TARGET_DISTANCE = 25,
};

/* The tracks that start far beyond one end of the target. */
typedef struct {
    uint64_t count;
    double vz_sum; /* cm */
} off_target_tracks;

/* The events whose raster is known only as ADC values that no table turns into a position. */
typedef struct {
    uint64_t events;
    double sum[2], sum_of_squares[2]; /* of the values for x and y */
} uncalibrated_raster;

typedef struct {
    uint64_t parcels, events;
    uint64_t with_status[N_EVENT_STATUS_BITS]; /* the events that have each EVENT_ bit */
    uint64_t tracks;                           /* time-based, unless the job stops at hit-based tracks */
    bool tracks_are_hit_based;
    uint64_t hits;
    uint64_t losses, events_lost; /* the latter as far as the files tell, with the events that are EVENT_DAMAGED */

    /* These are as in decoding_counts. */
    uint64_t hits_out_of_range, hits_of_other_tags, run_0_events, unnumbered_events, bad_raster_events, unread_readout;

    /* Signs that the conditions do not suit the events. */
    uint64_t events_with_hits;
    uint64_t events_lacking_start_time, events_lacking_particles; /* of those, if the settings ask for RECHB banks */
    uint64_t events_with_many_hits, trackless_with_many_hits;
    uint64_t trackless_layer_hits[N_LAYERS]; /* the hits of the latter events, by layer */
    uint64_t hits_without_board_stamp;
    uncalibrated_raster raster;
    off_target_tracks upstream, downstream;

    uint64_t cpu_ns[N_ENGINES], counts[N_COUNTS];
    uint64_t serial_ns; /* the part of cpu_ns that only one thread at a time can do */
} pipeline_totals;

static inline uint64_t events_with_status(const pipeline_totals *totals, uint32_t bit)
{
    return totals->with_status[__builtin_ctz(bit)];
}

/* False, with the cause, if the events that had hits were all left out for lack of a run number. */
bool pipeline_totals_check_runs(const pipeline_totals *totals, dc_error *error);

/* Counts an event that has been through the engines. It is the closed event number `index` in `rows`. The context is
 * NULL if no event of its batch had hits. */
void pipeline_totals_count_event(pipeline_totals *totals, const reco_context *context, const dc_event *event,
                                 const results *rows, size_t index);

void pipeline_totals_count_decoding(pipeline_totals *totals, const decoding_counts *counts);

void pipeline_totals_add(pipeline_totals *sum, const pipeline_totals *part);
