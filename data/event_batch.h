/* Decoded events with the memory of their hits. The HIPO decoder and the CSV reader append to a batch; once it has
 * grown to its working size, nothing is allocated. A zeroed struct is empty and ready for use. */
#pragma once

#include <stddef.h>

#include "data/error.h"
#include "data/event.h"

enum {
    MAX_EVENT_ROWS = 500000, /* twenty hits on every wire */
    /* A row's `order` / 10 is its tag, and bit t of a tag mask keeps the rows of tag t. These are normal hits and
     * merged background; 2 was removed by merging, and 4 to 9 were rejected by the denoiser. */
    DEFAULT_ORDER_TAGS = 1 << 0 | 1 << 1,
};

typedef struct {
    dc_event *events; /* their `hits` stay right when the batch grows */
    size_t n_events, event_capacity;
    dc_hit *hits;
    size_t n_hits, hit_capacity;
    uint64_t n_out_of_range; /* rows skipped for their sector, layer or wire */
    uint64_t n_other_tags;   /* rows left out for their order tag */
} event_batch;

/* Empties the batch and zeroes its counts, and keeps its memory. */
void event_batch_clear(event_batch *batch);
void event_batch_free(event_batch *batch);

/* For decoders. Appends a zeroed event and returns it, or NULL where memory runs out. */
dc_event *event_batch_add_event(event_batch *batch, dc_error *error);

/* For decoders. Makes room for `count` more hits. */
bool event_batch_reserve_hits(event_batch *batch, size_t count, dc_error *error);

/* A row of hits as files have it: indices count from 1, and may be anything. */
typedef struct {
    int32_t sector, layer, wire, order, tdc;
} raw_hit;

/* For decoders. Gives the last event a hit, for which there must be room, or counts why not. */
void event_batch_add_hit(event_batch *batch, raw_hit hit, int32_t row, unsigned order_tags);

static inline bool raw_hit_has_tag(raw_hit hit, unsigned order_tags)
{
    return (uint32_t)hit.order < 320 && (order_tags >> (uint32_t)hit.order / 10 & 1);
}

static inline bool raw_hit_in_range(raw_hit hit)
{
    return ((uint32_t)hit.sector - 1 < N_SECTORS) & ((uint32_t)hit.layer - 1 < N_LAYERS) &
           ((uint32_t)hit.wire - 1 < N_WIRES);
}

static inline dc_hit raw_hit_decode(raw_hit hit, int32_t row)
{
    return (dc_hit){(uint8_t)(hit.sector - 1), (uint8_t)(hit.layer - 1), (uint8_t)(hit.wire - 1), hit.tdc, row};
}
