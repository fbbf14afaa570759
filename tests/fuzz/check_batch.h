/* What reconstruction relies on in any decoded event. */
#pragma once

#include <math.h>

#include "data/event_batch.h"
#include "tests/fuzz/fuzz.h"

static inline void check_batch(const event_batch *batch)
{
    for (size_t i = 0; i < batch->n_events; i++) {
        const dc_event *event = &batch->events[i];
        REQUIRE(isfinite(event->start_time));
        REQUIRE(isfinite(event->raster_x) && isfinite(event->raster_y));
        for (int32_t k = 0; k < event->n_particles; k++)
            REQUIRE(event->particles[k].sector < N_SECTORS && isfinite(event->particles[k].beta));
        for (const dc_hit *hit = event->hits; hit < event->hits + event->n_hits; hit++) {
            REQUIRE(hit->sector < N_SECTORS && hit->layer < N_LAYERS && hit->wire < N_WIRES);
            REQUIRE(hit == event->hits || hit->row > hit[-1].row);
        }
    }
}
