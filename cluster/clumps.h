/* Pruning and clump finding, as operations on whole layers of bits. */
#pragma once

#include "geometry/wire_tables.h"

/* The wires in runs of at least `length` neighbours. No track from the target makes such a run. */
static inline wire_bits long_runs(wire_bits layer, int length)
{
    wire_bits starts = layer;
    for (int i = 1; i < length; i++)
        starts &= starts >> 1;
    wire_bits runs = starts;
    for (int i = 1; i < length && starts; i++)
        runs |= runs << 1;
    return runs;
}

/* For each bit position, how many of six words have it set: at_least[n] has the bits that n or more of them have. */
typedef struct {
    uint64_t at_least[SUPERLAYER_LAYERS + 1];
} bit_votes;

static inline bit_votes count_votes(const uint64_t w[SUPERLAYER_LAYERS])
{
    /* Two full adders and their sum give the three bits of the count. */
    const uint64_t odd_a = w[0] ^ w[1] ^ w[2], carry_a = (w[0] & w[1]) | (w[2] & (w[0] ^ w[1]));
    const uint64_t odd_b = w[3] ^ w[4] ^ w[5], carry_b = (w[3] & w[4]) | (w[5] & (w[3] ^ w[4]));
    const uint64_t ones = odd_a ^ odd_b, carry = odd_a & odd_b;
    const uint64_t twos = carry_a ^ carry_b ^ carry, fours = (carry_a & carry_b) | (carry & (carry_a ^ carry_b));
    return (bit_votes){{~UINT64_C(0), ones | twos | fours, twos | fours, (ones & twos) | fours, fours,
                        fours & (ones | twos), fours & twos}};
}

/* The layer whose wire is the address of a line through a superlayer. */
enum { ANCHOR_LAYER = 2 };

/* The anchors through which a line could meet hits in `min_layers` layers. Each run of these bits is a clump. */
wire_bits find_clumps(const wire_bits layers[SUPERLAYER_LAYERS], int min_layers);
