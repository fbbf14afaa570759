/* Pruning and counting, as operations on whole layers of bits. */
#pragma once

#include "geometry/simd/bits.h"
#include "geometry/wire_tables.h"

static inline int count_wire_bits(wire_bits layer)
{
    return count_bits((uint64_t)layer) + count_bits((uint64_t)(layer >> 64));
}

/* A quick test, which few layers pass: a run of n wires has n - 1 pairs of neighbours. */
static inline bool may_have_run(wire_bits layer, int length)
{
    return count_wire_bits(layer & layer >> 1) >= length - 1;
}

/* The wires in runs of at least `length` neighbours. No track from the target makes such a run. */
static inline wire_bits long_runs(wire_bits layer, int length)
{
    /* Each step doubles the length that is known, as far as that is needed. */
    wire_bits runs = layer;
    for (int known = 1; known < length; known *= 2)
        runs &= runs >> (2 * known < length ? known : length - known);
    for (int known = 1; known < length && runs; known *= 2)
        runs |= runs << (2 * known < length ? known : length - known);
    return runs;
}

/* Defines `votes`, and a function `count` that tells for each bit position how many of six words have it set:
 * at_least[n] has the bits that n or more of them have. Two full adders and their sum give the three bits of the count.
 */
#define DEFINE_VOTES(votes, count, word)                                                                               \
    typedef struct {                                                                                                   \
        word at_least[SUPERLAYER_LAYERS + 1];                                                                          \
    } votes;                                                                                                           \
    static inline votes count(const word w[SUPERLAYER_LAYERS])                                                         \
    {                                                                                                                  \
        const word odd_a = w[0] ^ w[1] ^ w[2], carry_a = (w[0] & w[1]) | (w[2] & (w[0] ^ w[1]));                       \
        const word odd_b = w[3] ^ w[4] ^ w[5], carry_b = (w[3] & w[4]) | (w[5] & (w[3] ^ w[4]));                       \
        const word ones = odd_a ^ odd_b, carry = odd_a & odd_b;                                                        \
        const word twos = carry_a ^ carry_b ^ carry, fours = (carry_a & carry_b) | (carry & (carry_a ^ carry_b));      \
        return (votes){{~(word){0}, ones | twos | fours, twos | fours, (ones & twos) | fours, fours,                   \
                        fours & (ones | twos), fours & twos}};                                                         \
    }
DEFINE_VOTES(bit_votes, count_votes, uint64_t)

/* The layer whose wire is the address of a line through a superlayer. That wire is the line's "anchor". */
enum { ANCHOR_LAYER = 2 };
