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

int readout_collect(readout *self, double delay, dc_hit hits[N_CHANNELS], hit_truth truths[N_CHANNELS])
{
    int count = 0;
    for (int word = 0; word < N_CHANNELS / 64; word++)
        for (uint64_t *bits = &self->fired[word]; *bits; *bits &= *bits - 1, count++) {
            const int channel = 64 * word + __builtin_ctzll(*bits);
            dc_hit *hit = &hits[count];
            *hit = (dc_hit){(uint8_t)(channel / (N_LAYERS * N_WIRES)), (uint8_t)(channel / N_WIRES % N_LAYERS),
                            (uint8_t)(channel % N_WIRES), .row = count};
            hit->tdc =
                (int32_t)lrint(self->times[channel] + self->dc->wires[hit->sector][hit->layer][hit->wire].t0 + delay);
            truths[count] = self->truths[channel];
        }
    return count;
}
