#include "reco/pipeline/pipeline.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "reco/pipeline/worker.h"

typedef struct {
    pipeline_parcel parcel;
    bool complete; /* under ring_lock */
} ring_slot;

typedef struct {
    const pipeline_job *job;
    ring_slot *slots; /* parcel number n has slot n % n_slots */
    size_t n_slots;

    pthread_mutex_t source_lock; /* taken before ring_lock */
    size_t n_taken;
    bool exhausted, stopped;

    pthread_mutex_t ring_lock;
    pthread_cond_t slot_freed;
    size_t n_committed;
    bool committing, failed;
    dc_error failure;

    pipeline_totals totals; /* belongs to the committing thread */
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t id;
    pipeline_worker worker;
} pipeline_thread;

int pipeline_slot_count(int threads)
{
    /* A second slot lets a thread go on while another thread is still working on an earlier parcel. */
    return threads == 1 ? 1 : 2 * threads;
}

/* Keeps the first failure, and ends every thread's work. */
static void fail(pipeline *shared, const dc_error *error)
{
    pthread_mutex_lock(&shared->ring_lock);
    if (!shared->failed)
        shared->failure = *error;
    shared->failed = true;
    pthread_cond_broadcast(&shared->slot_freed);
    pthread_mutex_unlock(&shared->ring_lock);
}

static bool wait_for_slot(pipeline *shared)
{
    pthread_mutex_lock(&shared->ring_lock);
    while (!shared->failed && shared->n_taken - shared->n_committed == shared->n_slots)
        pthread_cond_wait(&shared->slot_freed, &shared->ring_lock);
    const bool ok = !shared->failed;
    pthread_mutex_unlock(&shared->ring_lock);
    return ok;
}

/* Gives the worker its next parcel, and returns the slot for it, or NULL if the work is over. */
static ring_slot *take_parcel(pipeline *shared, pipeline_worker *worker)
{
    const pipeline_job *job = shared->job;
    ring_slot *slot = NULL;
    pthread_mutex_lock(&shared->source_lock);
    if (!shared->exhausted && !shared->stopped && wait_for_slot(shared)) {
        dc_error error;
        engine_begin(&worker->timing, ENGINE_READ);
        const read_status status = event_source_next(job->source, &worker->parcel, &error);
        worker->spent.serial_ns += pipeline_worker_book(worker, ENGINE_READ);
        if (status == READ_FAILED)
            fail(shared, &error);
        shared->exhausted = status != READ_OK;
        /* This is asked only now, so that a run with nothing left to do counts as complete. */
        shared->stopped = !shared->exhausted && job->should_stop && job->should_stop();
        if (!shared->exhausted && !shared->stopped)
            slot = &shared->slots[shared->n_taken++ % shared->n_slots];
    }
    pthread_mutex_unlock(&shared->source_lock);
    return slot;
}

static void commit(pipeline *shared, pipeline_worker *worker, pipeline_parcel *parcel)
{
    const pipeline_sink *sink = &shared->job->sink;
    dc_error error;
    engine_begin(&worker->timing, ENGINE_WRITE);
    if ((sink->commit && !sink->commit(sink->state, parcel, &error)) ||
        (sink->take_rows && !sink->take_rows(sink->state, &parcel->rows, &error)))
        fail(shared, &error);
    pipeline_totals_add(&shared->totals, &parcel->totals);
    worker->spent.serial_ns += pipeline_worker_book(worker, ENGINE_WRITE);
}

/* Marks the slot as complete. Then commits every slot whose turn has come, unless another thread is doing that. */
static void hand_in(pipeline *shared, pipeline_worker *worker, ring_slot *slot)
{
    pthread_mutex_lock(&shared->ring_lock);
    slot->complete = true;
    for (;;) {
        ring_slot *oldest = &shared->slots[shared->n_committed % shared->n_slots];
        if (shared->committing || shared->failed || !oldest->complete)
            break;
        shared->committing = true;
        pthread_mutex_unlock(&shared->ring_lock);
        commit(shared, worker, &oldest->parcel);
        pthread_mutex_lock(&shared->ring_lock);
        shared->committing = oldest->complete = false;
        shared->n_committed++;
        pthread_cond_signal(&shared->slot_freed);
    }
    pthread_mutex_unlock(&shared->ring_lock);
}

static bool drain(pipeline_worker *worker, dc_error *error)
{
    const pipeline_sink *sink = &worker->job->sink;
    if (!sink->drain)
        return true;
    engine_begin(&worker->timing, ENGINE_WRITE);
    const bool ok = sink->drain(sink->state, error);
    pipeline_worker_book(worker, ENGINE_WRITE);
    return ok;
}

static void *work(void *argument)
{
    pipeline_thread *thread = argument;
    pipeline_worker *worker = &thread->worker;
    dc_error error;
    bool ok = true;
    for (ring_slot *slot = NULL; ok && (slot = take_parcel(thread->shared, worker));) {
        /* A thread that gets no parcel needs no memory. */
        if (!worker->reco)
            worker->reco = reco_worker_create();
        ok = worker->reco ? pipeline_worker_process(worker, &slot->parcel, &error) : error_set(&error, "out of memory");
        if (ok)
            hand_in(thread->shared, worker, slot);
        ok = ok && drain(worker, &error);
    }
    if (!ok)
        fail(thread->shared, &error);
    if (worker->reco)
        reco_worker_destroy(worker->reco);
    return NULL;
}

static void run_threads(pipeline *shared, pipeline_thread *threads)
{
    const int wanted = shared->job->threads;
    assert(wanted >= 1);
    for (int i = 0; i < wanted; i++) {
        threads[i].shared = shared;
        threads[i].worker.job = shared->job;
        threads[i].worker.thread = i;
    }
    int started = 1, code = 0;
    while (started < wanted && !(code = pthread_create(&threads[started].id, NULL, work, &threads[started])))
        started++;
    if (code) {
        dc_error error;
        error_set(&error, "only %d of %d threads could be started: %s", started, wanted, strerror(code));
        fail(shared, &error);
    }
    work(&threads[0]);
    for (int i = 1; i < started; i++)
        pthread_join(threads[i].id, NULL);
    for (int i = 0; i < started; i++) {
        pipeline_totals_add(&shared->totals, &threads[i].worker.spent);
        event_parcel_free(&threads[i].worker.parcel);
        results_free(&threads[i].worker.batch_rows);
    }
}

pipeline_end pipeline_run(const pipeline_job *job, pipeline_totals *totals, dc_error *error)
{
    pipeline shared = {.job = job,
                       .n_slots = (size_t)pipeline_slot_count(job->threads),
                       .source_lock = PTHREAD_MUTEX_INITIALIZER,
                       .ring_lock = PTHREAD_MUTEX_INITIALIZER,
                       .slot_freed = PTHREAD_COND_INITIALIZER};
    shared.slots = calloc(shared.n_slots, sizeof *shared.slots);
    pipeline_thread *threads = calloc((size_t)job->threads, sizeof *threads);
    if (shared.slots && threads) {
        for (size_t i = 0; i < shared.n_slots; i++)
            shared.slots[i].parcel.slot = (int)i;
        run_threads(&shared, threads);
        for (size_t i = 0; i < shared.n_slots; i++)
            results_free(&shared.slots[i].parcel.rows);
    } else {
        shared.failed = true;
        error_set(&shared.failure, "out of memory");
    }
    free(threads);
    free(shared.slots);
    *totals = shared.totals;
    if (shared.failed)
        *error = shared.failure;
    return shared.failed ? PIPELINE_FAILED : shared.stopped ? PIPELINE_STOPPED : PIPELINE_DONE;
}
