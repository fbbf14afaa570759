/* Words as sets of bits. */
#pragma once

#include <stdint.h>

/* Loops over the numbers of the bits that are set in a word, from the lowest. */
#define EACH_BIT(bit, word)                                                                                            \
    for (uint64_t bit##_left = (word), bit = 0; bit##_left && ((bit) = __builtin_ctzll(bit##_left), 1);                \
         bit##_left &= bit##_left - 1)

static inline int count_bits(uint64_t word)
{
#if defined(__POPCNT__) || !defined(__x86_64__)
    return __builtin_popcountll(word);
#else
    /* The baseline instruction set has no such instruction, and the library call is slower than this. */
    word -= word >> 1 & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
    return (int)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
#endif
}
