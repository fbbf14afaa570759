/* Decoded events, together with the memory that they point to. The HIPO decoder and the CSV reader append to a batch.
 * Once it has grown to its working size, nothing more is allocated. A zeroed struct is empty and ready for use. */
#pragma once

#include <stddef.h>

#include "data/error.h"
#include "data/event.h"

enum {
    MAX_EVENT_ROWS = 500000, /* twenty hits on every wire */
    /* A row's `order` divided by 10 is its order tag, and bit t of a tag mask keeps the rows with tag t. Tags 0 and 1
     * are normal hits and merged background. Tag 2 was removed by merging, and 4 to 9 were rejected by the denoiser. */
    DEFAULT_ORDER_TAGS = 1 << 0 | 1 << 1,
};

/* What the user can choose about the reading of events. */
typedef struct {
    unsigned order_tags; /* a mask of the order tags to keep */
    int32_t run;         /* if not 0, this replaces the run number of every event */
    bool with_particles; /* also read RECHB::Track and RECHB::Particle, into dc_event.particles */
    bool without_times;  /* drift times will not be used, so a CSV needs no TDC column */
} decoding_options;

/* What reading has left out of the events. */
typedef struct {
    uint64_t hits_out_of_range;  /* rows whose sector, layer or wire does not exist */
    uint64_t hits_of_other_tags; /* rows whose order tag was not asked for */
    uint64_t run_0_events;       /* events that have hits, but run number 0 */
    uint64_t unnumbered_events;  /* events that have hits, but no RUN::config */
    uint64_t bad_raster_events;  /* events whose RASTER::adc is not one row for x and one for y */
    uint64_t unread_readout;     /* events with a raster bank or a DC::jitter that the dictionary does not describe */
} decoding_counts;

typedef struct {
    dc_event *events; /* their pointers stay valid when the batch grows */
    size_t n_events, event_capacity;
    dc_hit *hits;
    size_t n_hits, hit_capacity;
    dc_board *boards;
    size_t n_boards, board_capacity;
    dc_particle *particles;
    size_t n_particles, particle_capacity;
    decoding_counts counts;
} event_batch;

/* Removes the events, and keeps the memory and the counts. */
void event_batch_clear(event_batch *batch);
void event_batch_free(event_batch *batch);

/* The rest of this header is for the readers. */

/* Appends an empty event and returns it, or NULL if memory runs out. */
dc_event *event_batch_add_event(event_batch *batch, dc_error *error);

/* Makes room for this many more hits, boards and particles of the last event. */
bool event_batch_reserve(event_batch *batch, size_t hits, size_t boards, size_t particles, dc_error *error);

/* A hit as files store it: the indices count from 1, and may have any value. */
typedef struct {
    int32_t sector, layer, wire, order, tdc;
} raw_hit;

/* Gives the last event a hit, for which there must be room, or counts the reason for leaving it out. */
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
    return (dc_hit){.sector = (uint8_t)(hit.sector - 1),
                    .layer = (uint8_t)(hit.layer - 1),
                    .wire = (uint8_t)(hit.wire - 1),
                    .tdc = hit.tdc,
                    .row = row};
}
