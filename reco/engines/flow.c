/* The flow of a batch through the engines, and the memory that it needs. */
#include "reco/engines/reco.h"

#include <stdlib.h>
#include <string.h>

#include "reco/engines/batch.h"
#include "reco/engines/rows/trajectories.h"

struct reco_worker {
    event_work events[RECO_BATCH_EVENTS];
    batch_memory memory;
    swim_queue swims;
};

reco_worker *reco_worker_create(void)
{
    reco_worker *worker = malloc(sizeof *worker);
    if (!worker)
        return NULL;
    const size_t events = RECO_BATCH_EVENTS,
                 candidates = events * (MAX_EVENT_CANDIDATES + N_SECTORS * MAX_FIRST_CANDIDATES);
    const batch_memory memory = worker->memory = (batch_memory){
        .hits = malloc((events * MAX_EVENT_HITS + 1) * sizeof(mapped_hit)),
        .segments = calloc(events * N_SECTORS * N_SUPERLAYERS * MAX_SEGMENTS + SEGMENT_PADDING, sizeof(segment)),
        .crosses = malloc(events * N_SECTORS * N_REGIONS * MAX_CROSSES * sizeof(cross)),
        .candidates = malloc(candidates * sizeof(candidate)),
        .ranked = malloc(candidates * sizeof(candidate *)),
        .timed = malloc(events * MAX_EVENT_FITS * sizeof(timed_track)),
        .trials = malloc(2 * sizeof(timed_track[MAX_RESCUE_STARTS])),
        .vertices = malloc(events * (MAX_EVENT_FITS + MAX_EVENT_CANDIDATES) * sizeof(vertex_fit)),
        .pairs = malloc(events * MAX_EVENT_PAIRS * sizeof(pair_fit)),
        .hit_based_queue = malloc(candidates * sizeof(candidate *)),
        .time_based_queue = malloc(events * MAX_EVENT_FITS * sizeof(timed_track *)),
    };
    if (memory.hits && memory.segments && memory.crosses && memory.candidates && memory.ranked && memory.timed &&
        memory.trials && memory.vertices && memory.pairs && memory.hit_based_queue && memory.time_based_queue)
        return worker;
    reco_worker_destroy(worker);
    return NULL;
}

void reco_worker_destroy(reco_worker *worker)
{
    if (!worker)
        return;
    free(worker->memory.hits);
    free(worker->memory.segments);
    free(worker->memory.crosses);
    free(worker->memory.candidates);
    free(worker->memory.ranked);
    free(worker->memory.timed);
    free(worker->memory.trials);
    free(worker->memory.vertices);
    free(worker->memory.pairs);
    free(worker->memory.hit_based_queue);
    free(worker->memory.time_based_queue);
    free(worker);
}

/* Runs a scalar engine on every event, and notes what each cost. */
static void for_each_event(batch *all, engine_id engine, void (*step)(batch *, event_work *), bool timed)
{
    uint64_t last = timed ? clock_ns() : 0;
    for (event_work *event = all->events; event < all->events + all->n_events; event++) {
        step(all, event);
        const uint64_t now = timed ? clock_ns() : 0;
        event->work[engine] += (float)(now - last);
        last = now;
    }
}

static void share_out_time(const batch *all, const batch_timing *timing, event_timing *per_event)
{
    for (int engine = ENGINE_CLUSTERING; engine <= ENGINE_VERTEX; engine++) {
        float total = 0;
        for (int i = 0; i < all->n_events; i++)
            total += all->events[i].work[engine];
        for (int i = 0; i < all->n_events; i++)
            per_event[i].ns[engine] = (float)timing->cpu_ns[engine] *
                                      (total > 0 ? all->events[i].work[engine] / total : 1 / (float)all->n_events);
    }
}

bool reco_process(reco_worker *worker, const reco_context *context, const dc_event *events, size_t count, results *out,
                  batch_timing *timing, event_timing *per_event)
{
    batch all = {
        .context = context,
        .cuts = &context->settings.cuts,
        .events = worker->events,
        .n_events = (int)count,
        .free = worker->memory,
        .counts = timing->counts,
        .swims = &worker->swims,
    };
    worker->swims.count = worker->swims.next = 0;
    event_work *const end = all.events + count;
    for (size_t i = 0; i < count; i++) {
        all.events[i].input = &events[i];
        all.events[i].status = events[i].status;
        memset(all.events[i].work, 0, sizeof all.events[i].work);
    }

    engine_clock clock = engine_clock_start(timing);
    for_each_event(&all, ENGINE_CLUSTERING, find_event_segments, per_event);
    engine_clock_book(&clock, ENGINE_CLUSTERING);

    for (all.search = FIRST_SEARCH; all.search < N_SEARCHES; all.search++) {
        for_each_event(&all, ENGINE_CROSSES, find_event_candidates, per_event);
        engine_clock_book(&clock, ENGINE_CROSSES);
        fit_hit_based(&all);
        if (context->settings.hit_based_only)
            accept_hit_based(&all);
        engine_clock_book(&clock, ENGINE_HIT_BASED);
        if (!context->settings.hit_based_only)
            fit_time_based(&all);
        engine_clock_book(&clock, ENGINE_TIME_BASED);
    }

    rescue_failed_fits(&all);
    for (event_work *event = all.events; event < end; event++) {
        remove_overlaps(&all, event);
        share_start_time(&all, event);
    }
    refit_with_start_time(&all);
    engine_clock_book(&clock, ENGINE_TIME_BASED);

    for (event_work *event = all.events; event < end; event++)
        choose_hit_based_tracks(&all, event);
    fit_vertices(&all);
    bool written = true;
    for (const event_work *event = all.events; event < end && written; event++)
        written = write_rows(&all, event, out);
    engine_clock_book(&clock, ENGINE_VERTEX);

    if (per_event)
        share_out_time(&all, timing, per_event);
    return written;
}
