/* What a pipeline is given to do: its events, their conditions, and where the results go. reco/pipeline/pipeline.h
 * explains parcels and slots, and runs the job. */
#pragma once

#include "data/input/event_source.h"
#include "reco/engines/reco.h"
#include "reco/pipeline/totals.h"

enum { PIPELINE_MAX_THREADS = 256 };

/* What a batch is reconstructed with. */
typedef struct {
    const reco_context *reco;
    const detector *dc;
    magnetic_field field;
} pipeline_context;

/* Gives the context for an event's run number and field scales. Any thread may ask. It asks once per parcel, and again
 * whenever the run or the scales change; events without hits need no context. A new context starts a new batch. */
typedef struct {
    void *state;
    /* Returns READ_OK, READ_FAILED, or READ_LOSS if the event's scales are unusable, which marks it as damaged. */
    read_status (*acquire)(void *state, const dc_event *event, const pipeline_context **context, dc_error *error);
    void (*release)(void *state, const pipeline_context *context); /* may be NULL */
} context_provider;

/* Up to RECO_BATCH_EVENTS consecutive events, just reconstructed. */
typedef struct {
    int thread, slot;
    const char *path;
    int64_t tag; /* of the HIPO record */
    bool starts_parcel;
    size_t count;
    const dc_event *events;
    const hipo_event *originals;     /* as the file has them; NULL for CSV */
    const pipeline_context *context; /* NULL if no event needed one */
    const results *rows;             /* of the parcel so far, or of this batch for a sink that discards rows */
    size_t first;                    /* the number of events[0] in `rows`, for results_of_event() */
    const event_timing *times;       /* of each event, except ENGINE_WRITE; NULL without a watcher */
} pipeline_batch;

/* What came of one parcel. */
typedef struct {
    int slot, input;
    const char *path;
    bool describes_hits; /* as in event_parcel */
    double progress;
    results rows;
    pipeline_totals totals;
    dc_error losses[2]; /* one for the record and one for its damaged events; totals.losses counts them */
} pipeline_parcel;

/* Where the results go. Any call may be NULL, and one that returns false ends the run. */
typedef struct {
    void *state;
    /* Set if only take_batch reads the rows. They are then not kept for the parcel, which saves much memory. */
    bool discards_rows;
    /* These run on the parcel's thread, in parallel with others: the first after each batch, the second at the end. */
    bool (*take_batch)(void *state, const pipeline_batch *batch, dc_error *error);
    bool (*seal)(void *state, const pipeline_parcel *parcel, dc_error *error);
    /* This runs in the order of the input and on one thread at a time, so it should be short. */
    bool (*commit)(void *state, const pipeline_parcel *parcel, dc_error *error);
    /* This follows straight after the commit. It may keep the parcel's rows, if it leaves an empty set in their place.
     */
    bool (*take_rows)(void *state, results *rows, dc_error *error);
    /* This runs after commits, on any number of threads, and does the slow work that they left. */
    bool (*drain)(void *state, dc_error *error);
} pipeline_sink;

/* Sees where the time goes. Both calls come from all threads at once. */
typedef struct {
    void *state;
    void (*span)(void *state, int thread, engine_id engine, uint64_t begin_ns, uint64_t end_ns);
    void (*batch)(void *state, const pipeline_batch *batch);
} pipeline_watcher;

typedef struct {
    event_source *source;
    int threads; /* 1 to PIPELINE_MAX_THREADS */
    context_provider contexts;
    pipeline_sink sink;
    const pipeline_watcher *watcher; /* may be NULL */
    bool (*should_stop)(void);       /* may be NULL; once true, no more parcels are started */
} pipeline_job;
