/* An event as reconstruction sees it: the drift-chamber hits, and the little else that is read with them. It holds no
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

/* The readers skip and count rows whose sector, layer or wire does not exist, so these are always in range. */
typedef struct {
    uint8_t sector, layer, wire;
    int32_t tdc; /* ns */
    int32_t row; /* in the bank that was read, or among the event's CSV rows; from 0 */
} dc_hit;

/* A row of DC::jitter: the time at which one read-out board saw the trigger. */
typedef struct {
    uint8_t crate, slot;
    int64_t timestamp; /* in ticks of 8 ns, exactly as stored */
} dc_board;

/* What coatjava's event builder made of one hit-based drift-chamber track: a row of RECHB::Track, together with the
 * row of RECHB::Particle that it points to. */
typedef struct {
    int32_t track_row; /* in HitBasedTrkg::HBTracks, from 0 */
    int32_t pid;       /* PDG code, or 0 if the particle was not identified */
    uint8_t sector;
    int8_t charge;
    float px, py, pz; /* at the vertex, lab frame, GeV */
    float beta;       /* from the time of flight; not positive if it was not measured */
} dc_particle;

/* Bits of an event's status. 0 means that the event gave tracks and nothing was wrong with it. */
enum {
    EVENT_NOT_PHYSICS = 1 << 0,    /* a scaler event or the like: run 0, no RUN::config, or a tag and no hits */
    EVENT_NO_HITS = 1 << 1,        /* it has no drift-chamber hits */
    EVENT_NO_CANDIDATES = 1 << 2,  /* no sector has five superlayers that line up */
    EVENT_NO_TRACKS = 1 << 3,      /* there were candidates, and the fits rejected them all */
    EVENT_BUSY = 1 << 4,           /* a limit on the work per event was reached, so tracks may be missing */
    EVENT_HITS_SKIPPED = 1 << 5,   /* it has rows with a sector, layer or wire out of range */
    EVENT_NO_START_TIME = 1 << 6,  /* the start time was to come from the bank, which has none, so it was fitted */
    EVENT_DAMAGED = 1 << 7,        /* its bytes could not be decoded */
    EVENT_OUT_OF_TIME = 1 << 8,    /* a track does not fit the event's start time, and was fitted with its own */
    EVENT_UNSYNCHRONISED = 1 << 9, /* its timestamp is negative: the crates disagree about which trigger this is */

    /* An event with any of these bits has no hits in memory. It gets its row in /events and nothing else. */
    EVENT_NOT_RECONSTRUCTED = EVENT_NOT_PHYSICS | EVENT_DAMAGED | EVENT_UNSYNCHRONISED,
};

typedef struct {
    int32_t run, event;
    int64_t timestamp;     /* in ticks of 4 ns */
    float torus, solenoid; /* field scales */
    uint32_t status;       /* the EVENT_ bits that reading has set */

    int32_t n_hits;
    const dc_hit *hits; /* in any order; a wire may repeat */
    bool hits_from_tot; /* the hits are rows of DC::tot, not of DC::tdc */

    int32_t n_boards;
    const dc_board *boards;

    bool has_raster;
    float raster_x, raster_y; /* cm, from RASTER::position; they add to the run's beam position */
    bool has_raster_adc;
    int32_t raster_adc[2]; /* the column `ped` of RASTER::adc, for x and for y */

    bool has_start_time;
    float start_time; /* ns, from RECHB::Event */
    int32_t n_particles;
    const dc_particle *particles; /* read only if decoding_options.with_particles asks for them */
} dc_event;

/* A field scale that the input does not give is NaN, and two such scales count as the same. */
static inline bool same_scale(float a, float b)
{
    return a == b || (a != a && b != b);
}
