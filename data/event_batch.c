#include "data/event_batch.h"

#include "data/grow.h"

void event_batch_clear(event_batch *batch)
{
    batch->n_events = batch->n_hits = batch->n_boards = batch->n_particles = 0;
}

void event_batch_free(event_batch *batch)
{
    free(batch->events);
    free(batch->hits);
    free(batch->boards);
    free(batch->particles);
    *batch = (event_batch){0};
}

/* Points every event at its share of the arrays again, after one of them has moved. */
static void relink_events(event_batch *batch)
{
    size_t hits = 0, boards = 0, particles = 0;
    for (size_t i = 0; i < batch->n_events; i++) {
        dc_event *event = &batch->events[i];
        event->hits = batch->hits + hits;
        event->boards = batch->boards + boards;
        event->particles = batch->particles + particles;
        hits += (size_t)event->n_hits;
        boards += (size_t)event->n_boards;
        particles += (size_t)event->n_particles;
    }
}

static size_t total_capacity(const event_batch *batch)
{
    return batch->hit_capacity + batch->board_capacity + batch->particle_capacity;
}

bool event_batch_reserve(event_batch *batch, size_t hits, size_t boards, size_t particles, dc_error *error)
{
    const size_t old_capacity = total_capacity(batch);
    dc_hit *more_hits = grow_array(batch->hits, &batch->hit_capacity, batch->n_hits + hits, sizeof(dc_hit));
    dc_board *more_boards =
        grow_array(batch->boards, &batch->board_capacity, batch->n_boards + boards, sizeof(dc_board));
    dc_particle *more_particles =
        grow_array(batch->particles, &batch->particle_capacity, batch->n_particles + particles, sizeof(dc_particle));
    batch->hits = more_hits ? more_hits : batch->hits;
    batch->boards = more_boards ? more_boards : batch->boards;
    batch->particles = more_particles ? more_particles : batch->particles;
    if (total_capacity(batch) != old_capacity)
        relink_events(batch);
    return (more_hits && more_boards && more_particles) ||
           error_set(error, "out of memory for %zu hits", batch->n_hits + hits);
}

dc_event *event_batch_add_event(event_batch *batch, dc_error *error)
{
    if (!event_batch_reserve(batch, 0, 0, 0, error))
        return NULL;
    dc_event *events = grow_array(batch->events, &batch->event_capacity, batch->n_events + 1, sizeof *events);
    if (!events) {
        error_set(error, "out of memory for %zu events", batch->n_events + 1);
        return NULL;
    }
    batch->events = events;
    events[batch->n_events] = (dc_event){.hits = batch->hits + batch->n_hits,
                                         .boards = batch->boards + batch->n_boards,
                                         .particles = batch->particles + batch->n_particles};
    return &events[batch->n_events++];
}

void event_batch_add_hit(event_batch *batch, raw_hit hit, int32_t row, unsigned order_tags)
{
    dc_event *event = &batch->events[batch->n_events - 1];
    if (!raw_hit_has_tag(hit, order_tags)) {
        batch->counts.hits_of_other_tags++;
    } else if (!raw_hit_in_range(hit)) {
        batch->counts.hits_out_of_range++;
        event->status |= EVENT_HITS_SKIPPED;
    } else {
        batch->hits[batch->n_hits++] = raw_hit_decode(hit, row);
        event->n_hits++;
    }
}
