#include "data/event_batch.h"

#include "data/grow.h"

void event_batch_clear(event_batch *batch)
{
    batch->n_events = batch->n_hits = 0;
    batch->n_out_of_range = batch->n_other_tags = 0;
}

void event_batch_free(event_batch *batch)
{
    free(batch->events);
    free(batch->hits);
    *batch = (event_batch){0};
}

bool event_batch_reserve_hits(event_batch *batch, size_t count, dc_error *error)
{
    const size_t old_capacity = batch->hit_capacity;
    dc_hit *hits = grow_array(batch->hits, &batch->hit_capacity, batch->n_hits + count, sizeof *hits);
    if (!hits)
        return error_set(error, "out of memory for %zu hits", batch->n_hits + count);
    batch->hits = hits;
    if (batch->hit_capacity == old_capacity)
        return true;
    for (size_t i = 0; i < batch->n_events; i++) {
        batch->events[i].hits = hits;
        hits += batch->events[i].n_hits;
    }
    return true;
}

dc_event *event_batch_add_event(event_batch *batch, dc_error *error)
{
    if (!event_batch_reserve_hits(batch, 0, error))
        return NULL;
    dc_event *events = grow_array(batch->events, &batch->event_capacity, batch->n_events + 1, sizeof *events);
    if (!events) {
        error_set(error, "out of memory for %zu events", batch->n_events + 1);
        return NULL;
    }
    batch->events = events;
    events[batch->n_events] = (dc_event){.hits = batch->hits + batch->n_hits};
    return &events[batch->n_events++];
}

void event_batch_add_hit(event_batch *batch, raw_hit hit, int32_t row, unsigned order_tags)
{
    dc_event *event = &batch->events[batch->n_events - 1];
    if (!raw_hit_has_tag(hit, order_tags)) {
        batch->n_other_tags++;
    } else if (!raw_hit_in_range(hit)) {
        batch->n_out_of_range++;
        event->status |= EVENT_HITS_SKIPPED;
    } else {
        batch->hits[batch->n_hits++] = raw_hit_decode(hit, row);
        event->n_hits++;
    }
}
