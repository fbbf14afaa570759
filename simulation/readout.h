/* The electronics: signals on wires go in, and an event's hits come out. A wire keeps only its earliest signal, and a
 * dead wire keeps none. */
#pragma once

#include "geometry/readout.h"

enum { REGION_LAYERS = N_LAYERS / N_REGIONS, N_CHANNELS = N_SECTORS * N_LAYERS * N_WIRES, BACKGROUND_HIT = -1 };

typedef struct {
    int32_t particle; /* its index in the event, or BACKGROUND_HIT */
    float doca;       /* cm, before smearing; positive where the particle passes at larger x than the wire */
} hit_truth;

typedef struct {
    int sector, layer, wire;
} wire_address;

static inline int wire_channel(wire_address address)
{
    return (address.sector * N_LAYERS + address.layer) * N_WIRES + address.wire;
}

/* A zeroed struct, with `dc` set, is empty. */
typedef struct {
    const detector *dc;
    bool disconnected[N_CHANNELS]; /* dead, although the detector's constants do not say so */
    uint64_t fired[N_CHANNELS / 64];
    float times[N_CHANNELS];
    hit_truth truths[N_CHANNELS];
} readout;

/* `time` is when the signal reaches the wire's end, in ns since the event's start. Returns false for a dead wire. */
bool readout_add(readout *self, wire_address address, double time, hit_truth truth);

/* Sets the entries of the boards that have a signal. */
void readout_mark_boards(const readout *self, bool has_hit[MAX_BOARDS]);

/* Moves the hits out, ordered by sector, layer and wire, and returns their number. Each TDC includes the start time,
 * its wire's T0 and its board's jitter. */
int readout_collect(readout *self, double start_time, const event_jitter *jitter, dc_hit hits[N_CHANNELS],
                    hit_truth truths[N_CHANNELS]);
