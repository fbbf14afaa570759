/* An event as reconstruction sees it: drift-chamber hits and the few run conditions that go with them. It holds no
 * Monte Carlo truth. Sectors, layers and wires count from 0 in memory, and from 1 in every file and message. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    N_SECTORS = 6,
    N_REGIONS = 3,
    N_SUPERLAYERS = 6,
    SUPERLAYER_LAYERS = 6,
    N_LAYERS = N_SUPERLAYERS * SUPERLAYER_LAYERS,
    N_WIRES = 112,
};

/* Decoders skip and count rows whose indices are out of range, so these always are in range. */
typedef struct {
    uint8_t sector, layer, wire;
    int32_t tdc; /* ns */
    int32_t row; /* of DC::tdc, or among the event's CSV rows; from 0 */
} dc_hit;

/* Bits of an event's status. 0 means that it gave tracks and nothing was amiss. */
enum {
    EVENT_NOT_PHYSICS = 1 << 0,   /* run 0 or no RUN::config: scalers and the like */
    EVENT_NO_HITS = 1 << 1,       /* no drift-chamber hits */
    EVENT_NO_CANDIDATES = 1 << 2, /* no sector has five superlayers that line up */
    EVENT_NO_TRACKS = 1 << 3,     /* there were candidates, and the fits rejected them all */
    EVENT_BUSY = 1 << 4,          /* a bound on the work was reached: tracks may be missing */
    EVENT_HITS_SKIPPED = 1 << 5,  /* it has rows with a sector, layer or wire out of range */
    EVENT_NO_START_TIME = 1 << 6, /* the start time was to come from the bank, which has none: it was fitted */
    EVENT_DAMAGED = 1 << 7,       /* its bytes could not be decoded */
    EVENT_OUT_OF_TIME = 1 << 8,   /* a track does not fit its start time, and was fitted with its own */
};

typedef struct {
    int32_t run, event;
    int64_t timestamp;
    float torus, solenoid; /* field scales */
    bool has_raster;
    float raster_x, raster_y; /* cm, from RASTER::position; added to the run's beam position */
    bool has_start_time;
    float start_time; /* ns, from RECHB::Event */
    uint32_t status;  /* the EVENT_ bits that decoding set */
    int32_t n_hits;
    const dc_hit *hits; /* in any order; a wire may repeat */
} dc_event;

/* A scale that the input lacks is NaN, and equals another that is lacking. */
static inline bool same_scale(float a, float b)
{
    return a == b || (a != a && b != b);
}
