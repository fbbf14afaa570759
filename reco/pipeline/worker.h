/* What a thread does on its own, without the others: it turns one parcel from bytes into rows. */
#pragma once

#include "reco/pipeline/job.h"

typedef struct {
    const pipeline_job *job;
    int thread;
    reco_worker *reco;
    event_parcel parcel;
    results batch_rows;    /* for a sink that discards rows */
    pipeline_totals spent; /* its times and counts over the whole run */
    batch_timing timing;
    event_timing event_times[RECO_BATCH_EVENTS];
} pipeline_worker;

/* Ends a span that engine_begin(&worker->timing, engine) began, and adds it to `spent`. Returns its CPU time. */
uint64_t pipeline_worker_book(pipeline_worker *worker, engine_id engine);

/* Loads and reconstructs the worker's parcel into `out`, and seals it. */
bool pipeline_worker_process(pipeline_worker *worker, pipeline_parcel *out, dc_error *error);
