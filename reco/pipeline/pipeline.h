/* Runs a source of events through the engines on several threads, and hands the rows on in the input's order.
 *
 * Each thread takes a parcel (a HIPO record), reads and decompresses it, and reconstructs it batch by batch into one
 * of a ring of slots. Whichever thread finds the oldest slot complete commits it. Only the taking and the committing
 * are done by one thread at a time, and the ring bounds the memory. The calling thread is one of the workers.
 *
 * cmd/shared/reco_job.h sets all this up from a command line. */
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

/* Gives the context for an event's run number and field scales. It is asked, from any thread, once for a parcel and
 * wherever those change; events without hits need none. Where it gives the same context, the batch goes on. */
typedef struct {
    void *state;
    /* READ_OK; READ_LOSS where the event's scales are unusable, which marks it as damaged; or READ_FAILED. */
    read_status (*acquire)(void *state, const dc_event *event, const pipeline_context **context, dc_error *error);
    void (*release)(void *state, const pipeline_context *context); /* may be NULL */
} context_provider;

/* Up to RECO_BATCH_EVENTS consecutive events, just reconstructed. */
typedef struct {
    int thread, slot;
    const char *path;
    int64_t tag; /* of the HIPO record */
    size_t count;
    const dc_event *events;
    const hipo_event *originals;     /* as the file has them; NULL for CSV */
    const pipeline_context *context; /* NULL where no event needed one */
    const results *rows;             /* of the parcel so far */
    size_t first;                    /* the number of events[0] in `rows`, for results_of_event() */
    const event_timing *times;       /* of each event, but for ENGINE_WRITE; NULL without a watcher */
} pipeline_batch;

/* A parcel's outcome. */
typedef struct {
    int slot, input;
    const char *path;
    bool describes_hits; /* as in event_parcel */
    double progress;
    results rows;
    pipeline_totals totals;
    dc_error losses[2]; /* totals.losses of them: one for the record, one for its damaged events */
} pipeline_parcel;

/* Where the results go. Any call may be NULL, and one that returns false ends the run. */
typedef struct {
    void *state;
    /* On the parcel's thread, while others run: after each of its batches, and after the last. */
    bool (*take_batch)(void *state, const pipeline_batch *batch, dc_error *error);
    bool (*seal)(void *state, const pipeline_parcel *parcel, dc_error *error);
    /* In the input's order, on one thread at a time, so it should be short. */
    bool (*commit)(void *state, const pipeline_parcel *parcel, dc_error *error);
    /* Straight after the commit. It may keep the parcel's rows, if it leaves an empty set in their place. */
    bool (*take_rows)(void *state, results *rows, dc_error *error);
    /* After commits, on any number of threads: for the long work that they left. */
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
    bool (*should_stop)(void);       /* may be NULL; once true, the parcels in hand are finished and no more taken */
} pipeline_job;

/* Slots are numbered below this. A slot has one parcel from its first batch to its commit. */
int pipeline_slot_count(int threads);

typedef enum { PIPELINE_DONE, PIPELINE_STOPPED, PIPELINE_FAILED } pipeline_end;

/* Sets `totals` to those of the parcels committed. */
pipeline_end pipeline_run(const pipeline_job *job, pipeline_totals *totals, dc_error *error);
