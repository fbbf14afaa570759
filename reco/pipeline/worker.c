#include "reco/pipeline/worker.h"

#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

/* The memory that the engines touch grows with the hits of a batch. Busy events have enough candidates to fill the
 * SIMD lanes in shorter batches, so a batch is limited to the hits of a full one at ordinary occupancy. */
enum { BATCH_HITS = 640 * RECO_BATCH_EVENTS };

/* A parcel on its way through the engines. */
typedef struct {
    pipeline_worker *worker;
    pipeline_parcel *out;
    results *rows;
    int32_t n_done; /* the events so far */
    const pipeline_context *context;
    dc_event context_event; /* the latest that the provider was asked about */
    bool has_asked, scales_are_bad;
    dc_error first_damage;
    double read_ns_per_event, decode_ns_per_hit;
} parcel_work;

static void book_span(pipeline_worker *worker, engine_id engine)
{
    const batch_timing *timing = &worker->timing;
    const pipeline_watcher *watcher = worker->job->watcher;
    worker->spent.cpu_ns[engine] += timing->cpu_ns[engine];
    if (watcher && timing->end_ns[engine] > timing->begin_ns[engine])
        watcher->span(watcher->state, worker->thread, engine, timing->begin_ns[engine], timing->end_ns[engine]);
}

uint64_t pipeline_worker_book(pipeline_worker *worker, engine_id engine)
{
    engine_end(&worker->timing, engine);
    book_span(worker, engine);
    return worker->timing.cpu_ns[engine];
}

static bool needs_context(const dc_event *event)
{
    return event->n_hits > 0 && !(event->status & EVENT_NOT_RECONSTRUCTED);
}

static bool same_conditions(const dc_event *a, const dc_event *b)
{
    return a->run == b->run && same_scale(a->torus, b->torus) && same_scale(a->solenoid, b->solenoid);
}

static void release_context(const parcel_work *work, const pipeline_context *context)
{
    const context_provider *provider = &work->worker->job->contexts;
    if (context && provider->release)
        provider->release(provider->state, context);
}

/* The rows of events that no engine needs to see. */
static bool append_idle_events(const dc_event *events, size_t count, results *rows)
{
    for (const dc_event *event = events; event < events + count; event++) {
        event_row *row = results_append(rows, TABLE_EVENTS, 1);
        if (!row)
            return false;
        *row = (event_row){.run = event->run, .event = event->event, .n_hits = event->n_hits, .status = event->status};
        if (!(event->status & EVENT_NOT_RECONSTRUCTED))
            row->status |= EVENT_NO_HITS;
        if (!results_end_event(rows))
            return false;
    }
    return true;
}

static bool run_engines(parcel_work *work, const pipeline_batch *batch)
{
    pipeline_worker *worker = work->worker;
    if (!batch->context)
        return append_idle_events(batch->events, batch->count, work->rows);
    worker->timing = (batch_timing){0};
    if (!reco_process(worker->reco, batch->context->reco, batch->events, batch->count, work->rows, &worker->timing,
                      batch->times ? worker->event_times : NULL))
        return false;
    for (int engine = ENGINE_CLUSTERING; engine <= ENGINE_VERTEX; engine++)
        book_span(worker, engine);
    for (int count = 0; count < N_COUNTS; count++)
        worker->spent.counts[count] += worker->timing.counts[count];
    return true;
}

/* Reconstructs the parcel's next `count` events with the current context. */
static bool reconstruct(parcel_work *work, const dc_event *events, size_t count, dc_error *error)
{
    pipeline_worker *worker = work->worker;
    const pipeline_job *job = worker->job;
    if (job->sink.discards_rows)
        results_clear(work->rows);
    const size_t first = work->rows->ends.count;
    const pipeline_batch batch = {.thread = worker->thread,
                                  .slot = work->out->slot,
                                  .path = work->out->path,
                                  .tag = worker->parcel.entry.tag,
                                  .starts_parcel = work->n_done == 0,
                                  .count = count,
                                  .events = events,
                                  .originals = event_parcel_originals(&worker->parcel, work->n_done),
                                  .context = work->context,
                                  .rows = work->rows,
                                  .first = first,
                                  .times = job->watcher ? worker->event_times : NULL};
    work->n_done += (int32_t)count;
    if (job->watcher)
        memset(worker->event_times, 0, count * sizeof(event_timing));
    if (!run_engines(work, &batch))
        return error_set(error, "out of memory");
    for (size_t i = 0; i < count; i++)
        pipeline_totals_count_event(&work->out->totals, batch.context ? batch.context->reco : NULL, &events[i],
                                    batch.rows, first + i);
    if (job->watcher) {
        for (size_t i = 0; i < count; i++) {
            worker->event_times[i].ns[ENGINE_READ] = (float)work->read_ns_per_event;
            worker->event_times[i].ns[ENGINE_DECODE] = (float)(work->decode_ns_per_hit * (events[i].n_hits + 1));
        }
        job->watcher->batch(job->watcher->state, &batch);
    }
    if (!job->sink.take_batch)
        return true;
    engine_begin(&worker->timing, ENGINE_WRITE);
    const bool ok = job->sink.take_batch(job->sink.state, &batch, error);
    pipeline_worker_book(worker, ENGINE_WRITE);
    return ok;
}

static void note_damage(parcel_work *work, const dc_event *event, const char *cause)
{
    if (!*work->first_damage.message)
        error_set(&work->first_damage, "run %d, event %d: %s", event->run, event->event, cause);
}

/* If the event's conditions are new, acquires their context as `next`. Marks an event with bad scales as damaged. */
static bool look_up_context(parcel_work *work, dc_event *event, const pipeline_context **next, dc_error *error)
{
    if (needs_context(event) && !(work->has_asked && same_conditions(event, &work->context_event))) {
        const context_provider *provider = &work->worker->job->contexts;
        const read_status status = provider->acquire(provider->state, event, next, error);
        if (status == READ_FAILED)
            return error_prefix(error, "%s: run %d, event %d", work->out->path, event->run, event->event);
        work->has_asked = true;
        work->context_event = *event;
        work->scales_are_bad = status == READ_LOSS;
        if (work->scales_are_bad)
            note_damage(work, event, error->message);
    }
    if (needs_context(event) && work->scales_are_bad) {
        event->status |= EVENT_DAMAGED;
        event->n_hits = 0;
    }
    if (event->status & EVENT_DAMAGED && !*work->first_damage.message) {
        event_parcel_explain_damage(&work->worker->parcel, event, error);
        note_damage(work, event, error->message);
    }
    return true;
}

/* Cuts decoded events into batches wherever the detector or the field changes. */
static bool reconstruct_by_context(parcel_work *work, dc_event *events, size_t count, dc_error *error)
{
    size_t begin = 0;
    for (size_t i = 0; i < count; i++) {
        const pipeline_context *next = NULL;
        if (!look_up_context(work, &events[i], &next, error))
            return false;
        if (!next)
            continue;
        bool ok = true;
        if (work->context && next != work->context && i > begin) {
            ok = reconstruct(work, events + begin, i - begin, error);
            begin = i;
        }
        release_context(work, work->context);
        work->context = next;
        if (!ok)
            return false;
    }
    return reconstruct(work, events + begin, count - begin, error);
}

/* Cuts decoded events into parts of equal length that have about BATCH_HITS hits or fewer. */
static bool reconstruct_by_size(parcel_work *work, dc_event *events, size_t count, dc_error *error)
{
    size_t n_hits = 0;
    for (size_t i = 0; i < count; i++)
        n_hits += (size_t)events[i].n_hits;
    const size_t n_parts = MIN(count, 1 + n_hits / BATCH_HITS);
    for (size_t i = 0; i < n_parts; i++) {
        const size_t first = count * i / n_parts, end = count * (i + 1) / n_parts;
        if (!reconstruct_by_context(work, events + first, end - first, error))
            return false;
    }
    return true;
}

static bool decode_and_reconstruct(parcel_work *work, int32_t first, int32_t count, dc_error *error)
{
    pipeline_worker *worker = work->worker;
    engine_begin(&worker->timing, ENGINE_DECODE);
    dc_event *events = event_parcel_decode(&worker->parcel, first, count, error);
    const uint64_t cpu_ns = pipeline_worker_book(worker, ENGINE_DECODE);
    work->decode_ns_per_hit = (double)cpu_ns / (double)(worker->parcel.batch.n_hits + (size_t)count);
    return events && reconstruct_by_size(work, events, (size_t)count, error);
}

static void count_outcome(const parcel_work *work)
{
    const event_parcel *parcel = &work->worker->parcel;
    pipeline_parcel *out = work->out;
    pipeline_totals_count_decoding(&out->totals, &parcel->batch.counts);
    const hipo_loss *loss = &parcel->record.loss;
    if (parcel->record.has_loss) {
        error_set(&out->losses[out->totals.losses++], "%s: %s", out->path, loss->message);
        out->totals.events_lost += loss->n_events > 0 ? (uint64_t)loss->n_events : 0;
    }
    const uint64_t damaged = events_with_status(&out->totals, EVENT_DAMAGED);
    if (damaged) {
        error_set(&out->losses[out->totals.losses++],
                  "%s: record at byte %" PRId64 ": %" PRIu64 " damaged event%s; the first is %s", out->path,
                  parcel->entry.position, damaged, plural(damaged), work->first_damage.message);
        out->totals.events_lost += damaged;
    }
}

static bool seal(pipeline_worker *worker, const pipeline_parcel *out, dc_error *error)
{
    const pipeline_sink *sink = &worker->job->sink;
    if (!sink->seal)
        return true;
    engine_begin(&worker->timing, ENGINE_WRITE);
    const bool ok = sink->seal(sink->state, out, error);
    pipeline_worker_book(worker, ENGINE_WRITE);
    return ok;
}

bool pipeline_worker_process(pipeline_worker *worker, pipeline_parcel *out, dc_error *error)
{
    event_parcel *parcel = &worker->parcel;
    out->input = parcel->input;
    out->path = parcel->path;
    out->progress = parcel->progress;
    out->describes_hits = parcel->describes_hits;
    out->totals = (pipeline_totals){.parcels = 1};
    results_clear(&out->rows);

    uint64_t read_ns = worker->timing.cpu_ns[ENGINE_READ]; /* of taking the parcel, which for CSV is the parsing */
    engine_begin(&worker->timing, ENGINE_READ);
    bool ok = event_parcel_load(parcel, error);
    read_ns += pipeline_worker_book(worker, ENGINE_READ);

    const int64_t n_events = parcel->n_events;
    parcel_work work = {.worker = worker,
                        .out = out,
                        .rows = worker->job->sink.discards_rows ? &worker->batch_rows : &out->rows,
                        .read_ns_per_event = n_events ? (double)read_ns / (double)n_events : 0};
    /* Batches of equal size fill the SIMD lanes better than full ones and a remainder. */
    const int64_t n_batches = (n_events + RECO_BATCH_EVENTS - 1) / RECO_BATCH_EVENTS;
    for (int64_t i = 0; ok && i < n_batches; i++) {
        const int64_t first = n_events * i / n_batches, end = n_events * (i + 1) / n_batches;
        ok = decode_and_reconstruct(&work, (int32_t)first, (int32_t)(end - first), error);
    }
    release_context(&work, work.context);
    if (!ok)
        return false;
    count_outcome(&work);
    return seal(worker, out, error);
}
