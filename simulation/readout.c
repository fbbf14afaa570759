#include "simulation/readout.h"

#include <math.h>

_Static_assert(N_CHANNELS % 64 == 0, "the channels fill whole words");

bool readout_add(readout *self, wire_address address, double time, hit_truth truth)
{
    const int channel = wire_channel(address);
    if (self->dc->wires[address.sector][address.layer][address.wire].dead || self->disconnected[channel])
        return false;
    const uint64_t bit = UINT64_C(1) << (channel % 64);
    if (!(self->fired[channel / 64] & bit) || time < self->times[channel]) {
        self->fired[channel / 64] |= bit;
        self->times[channel] = (float)time;
        self->truths[channel] = truth;
    }
    return true;
}

static wire_address channel_address(int channel)
{
    return (wire_address){channel / (N_LAYERS * N_WIRES), channel / N_WIRES % N_LAYERS, channel % N_WIRES};
}

static const sense_wire *wire_at(const readout *self, wire_address address)
{
    return &self->dc->wires[address.sector][address.layer][address.wire];
}

void readout_mark_boards(const readout *self, bool has_hit[MAX_BOARDS])
{
    for (int word = 0; word < N_CHANNELS / 64; word++)
        for (uint64_t bits = self->fired[word]; bits; bits &= bits - 1)
            has_hit[wire_at(self, channel_address(64 * word + __builtin_ctzll(bits)))->board] = true;
}

int readout_collect(readout *self, double start_time, const event_jitter *jitter, dc_hit hits[N_CHANNELS],
                    hit_truth truths[N_CHANNELS])
{
    int count = 0;
    for (int word = 0; word < N_CHANNELS / 64; word++)
        for (uint64_t *bits = &self->fired[word]; *bits; *bits &= *bits - 1, count++) {
            const int channel = 64 * word + __builtin_ctzll(*bits);
            const wire_address address = channel_address(channel);
            const sense_wire *wire = wire_at(self, address);
            hits[count] = (dc_hit){
                .sector = (uint8_t)address.sector,
                .layer = (uint8_t)address.layer,
                .wire = (uint8_t)address.wire,
                .tdc = (int32_t)lrint(self->times[channel] + wire->t0 + (start_time + jitter->of_board[wire->board])),
                .row = count,
            };
            truths[count] = self->truths[channel];
        }
    return count;
}
