#include "reco/reco.h"

#include <stdlib.h>

struct reco_context {
    reco_settings settings;
};

struct reco_worker {
    size_t events_seen;
};

reco_context *reco_context_create(const detector *dc, const magnetic_field *field, const reco_settings *settings,
                                  dc_error *error)
{
    (void)dc;
    (void)field;
    reco_context *context = malloc(sizeof *context);
    if (!context) {
        error_set(error, "out of memory");
        return NULL;
    }
    context->settings = *settings;
    return context;
}

void reco_context_destroy(reco_context *context)
{
    free(context);
}

reco_worker *reco_worker_create(void)
{
    return calloc(1, sizeof(reco_worker));
}

void reco_worker_destroy(reco_worker *worker)
{
    free(worker);
}

/* Gives each event its row. The engines are not connected yet. */
bool reco_process(reco_worker *worker, const reco_context *context, const dc_event *events, size_t count, results *out,
                  batch_timing *timing, event_timing *per_event)
{
    (void)context;
    (void)per_event;
    for (int engine = ENGINE_CLUSTERING; engine <= ENGINE_VERTEX; engine++) {
        engine_begin(timing, engine);
        engine_end(timing, engine);
    }
    for (size_t i = 0; i < count; i++) {
        event_row *row = results_append(out, TABLE_EVENTS, 1);
        if (!row)
            return false;
        *row = (event_row){events[i].run, events[i].event, events[i].n_hits, .status = events[i].status};
        row->status |= events[i].n_hits ? EVENT_NO_CANDIDATES : EVENT_NO_HITS;
        if (!results_end_event(out))
            return false;
    }
    worker->events_seen += count;
    return true;
}
