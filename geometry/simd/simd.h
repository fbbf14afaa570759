/* A float for each of LANES tracks, so that code for many tracks reads like the equations for one. This is the only
 * file that knows the instruction sets. No operation on vectors mixes lanes, and every one is exactly rounded, so a
 * track's result depends neither on its neighbours nor on the make of the processor. */
#pragma once

#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "data/shuffle.h"

/* WITHIN_QUADS repeats a shuffle of two vectors (0..3 from the first, 4..7 from the second) in every four lanes. */
#define QUAD_INDEX(q, i) (4 * (q) + ((i) < 4 ? (i) : (i)-4 + LANES))
#define QUAD_INDICES(q, a, b, c, d) QUAD_INDEX(q, a), QUAD_INDEX(q, b), QUAD_INDEX(q, c), QUAD_INDEX(q, d)
#if defined(__AVX512F__)
#define LANES 16
#define X86(operation) _mm512_##operation##_ps
#define WITHIN_QUADS(...)                                                                                              \
    QUAD_INDICES(0, __VA_ARGS__), QUAD_INDICES(1, __VA_ARGS__), QUAD_INDICES(2, __VA_ARGS__),                          \
        QUAD_INDICES(3, __VA_ARGS__)
#elif defined(__AVX2__)
#define LANES 8
#define X86(operation) _mm256_##operation##_ps
#define WITHIN_QUADS(...) QUAD_INDICES(0, __VA_ARGS__), QUAD_INDICES(1, __VA_ARGS__)
#else
#define LANES 4
#ifdef __SSE2__
#define X86(operation) _mm_##operation##_ps
#endif
#define WITHIN_QUADS(...) QUAD_INDICES(0, __VA_ARGS__)
#endif

/* Gives an external name of a kernel the suffix of the instruction set that it is being compiled for. */
#ifndef SIMD_ISA
#define SIMD_ISA baseline
#endif
#define SIMD_PASTE(name, isa) name##_##isa
#define SIMD_EXPAND(name, isa) SIMD_PASTE(name, isa)
#define SIMD_NAME(name) SIMD_EXPAND(name, SIMD_ISA)

#define SIMD_INLINE static inline __attribute__((always_inline))
#define UNROLLED(i, from, to) _Pragma("GCC unroll 32") for (int(i) = (from); (i) < (to); (i)++)
#define EACH_LANE(lane) for (int(lane) = 0; (lane) < LANES; (lane)++)

typedef float vfloat __attribute__((vector_size(4 * LANES)));
typedef int32_t vint __attribute__((vector_size(4 * LANES)));
typedef vint vmask; /* what a comparison gives: all ones where it holds */
typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));

SIMD_INLINE vfloat splat(float value)
{
    return value - (vfloat){0};
}

SIMD_INLINE vfloat load_vector(const float values[LANES])
{
    vfloat vector;
    memcpy(&vector, values, sizeof vector);
    return vector;
}

/* 0, 1, 2 and so on. */
SIMD_INLINE vint lane_numbers(void)
{
    vint numbers = {0};
    UNROLLED(lane, 0, LANES)
        numbers[lane] = lane;
    return numbers;
}

SIMD_INLINE vfloat pick(vmask condition, vfloat if_true, vfloat if_false)
{
    return (vfloat)((condition & (vint)if_true) | (~condition & (vint)if_false));
}

/* Zero where the condition fails. */
SIMD_INLINE vfloat only_if(vmask condition, vfloat value)
{
    return (vfloat)(condition & (vint)value);
}

SIMD_INLINE vfloat vabs(vfloat x)
{
    return (vfloat)((vint)x & INT32_MAX);
}

/* A bit for each lane in which the condition holds. */
SIMD_INLINE unsigned lanes_where(vmask condition)
{
#if LANES == 16
    return _mm512_movepi32_mask((__m512i)condition);
#elif defined(X86)
    return (unsigned)X86(movemask)((vfloat)condition);
#else
    unsigned bits = 0;
    EACH_LANE(lane)
        bits |= (condition[lane] & 1U) << lane;
    return bits;
#endif
}

/* vmin and vmax give their second argument where either is NaN. */
#ifdef X86
SIMD_INLINE vfloat vmin(vfloat a, vfloat b)
{
    return X86(min)(a, b);
}

SIMD_INLINE vfloat vmax(vfloat a, vfloat b)
{
    return X86(max)(a, b);
}

SIMD_INLINE vfloat vsqrt(vfloat x)
{
    return X86(sqrt)(x);
}
#else
SIMD_INLINE vfloat vmin(vfloat a, vfloat b)
{
    return pick(a < b, a, b);
}

SIMD_INLINE vfloat vmax(vfloat a, vfloat b)
{
    return pick(a > b, a, b);
}

SIMD_INLINE vfloat vsqrt(vfloat x)
{
    EACH_LANE(lane)
        x[lane] = __builtin_sqrtf(x[lane]);
    return x;
}
#endif

/* The largest value of any lane. */
SIMD_INLINE float largest_lane(vfloat x)
{
#if LANES == 16
    return _mm512_reduce_max_ps(x);
#else
    float largest = x[0];
    EACH_LANE(lane)
        largest = x[lane] > largest ? x[lane] : largest;
    return largest;
#endif
}

/* NaN becomes `low`. */
SIMD_INLINE vfloat clamp(vfloat x, float low, float high)
{
    return vmin(vmax(x, splat(low)), splat(high));
}

SIMD_INLINE vfloat to_float(vint x)
{
    return __builtin_convertvector(x, vfloat);
}

/* Rounds towards zero. */
SIMD_INLINE vint to_int(vfloat x)
{
    return __builtin_convertvector(x, vint);
}

/* e^x within 0.4 %, which is enough for weights; x is held within -40..40. */
SIMD_INLINE vfloat rough_exp(vfloat x)
{
    const vfloat power = clamp(x, -40, 40) * 1.442695F + 127;
    const vint whole = to_int(power);
    const vfloat rest = power - to_float(whole);
    return (vfloat)(whole << 23) * (1 + rest * (0.6602F + 0.3398F * rest));
}

/* ln x within 0.006, for positive x. */
SIMD_INLINE vfloat rough_log(vfloat x)
{
    const vfloat rest = (vfloat)(((vint)x & 0x7fffff) | 0x3f800000) - 1;
    return 0.693147F * (to_float(((vint)x >> 23) - 127) + rest * (1.3466F - 0.3466F * rest));
}

/* Turns rows into columns within every four lanes of four vectors. */
SIMD_INLINE void transpose_quads(vfloat v[4])
{
    const vfloat low01 = SHUFFLE(vint, v[0], v[1], WITHIN_QUADS(0, 4, 1, 5));
    const vfloat high01 = SHUFFLE(vint, v[0], v[1], WITHIN_QUADS(2, 6, 3, 7));
    const vfloat low23 = SHUFFLE(vint, v[2], v[3], WITHIN_QUADS(0, 4, 1, 5));
    const vfloat high23 = SHUFFLE(vint, v[2], v[3], WITHIN_QUADS(2, 6, 3, 7));
    v[0] = SHUFFLE(vint, low01, low23, WITHIN_QUADS(0, 1, 4, 5));
    v[1] = SHUFFLE(vint, low01, low23, WITHIN_QUADS(2, 3, 6, 7));
    v[2] = SHUFFLE(vint, high01, high23, WITHIN_QUADS(0, 1, 4, 5));
    v[3] = SHUFFLE(vint, high01, high23, WITHIN_QUADS(2, 3, 6, 7));
}

/* Callers cast their arrays of pointers to structs, so an element is read as a type that may alias any pointer. */
SIMD_INLINE char *lane_address(const void *addresses, int lane)
{
    typedef char *any_pointer __attribute__((may_alias));
    return ((const any_pointer *)addresses)[lane];
}

/* Four floats from the address of every fourth lane, starting at from[0], side by side. */
SIMD_INLINE vfloat join_quads(const char *const *from, size_t offset)
{
#define QUAD_AT(lane) (*(const quad *)(lane_address(from, lane) + offset))
#if LANES == 16
    const __m512 half = _mm512_insertf32x4(_mm512_castps128_ps512(QUAD_AT(0)), QUAD_AT(4), 1);
    return _mm512_insertf32x4(_mm512_insertf32x4(half, QUAD_AT(8), 2), QUAD_AT(12), 3);
#elif LANES == 8
    return _mm256_insertf128_ps(_mm256_castps128_ps256(QUAD_AT(0)), QUAD_AT(4), 1);
#else
    return QUAD_AT(0);
#endif
#undef QUAD_AT
}

/* out[i] takes, in each lane, float i of the four at that lane's address plus `offset` bytes. This is several times
 * faster than the processor's gather instructions. */
SIMD_INLINE void gather_quads(vfloat out[4], const char *const from[LANES], size_t offset)
{
    UNROLLED(i, 0, 4)
        out[i] = join_quads(from + i, offset);
    transpose_quads(out);
}

/* Copies `count` floats, at `offset` bytes from each lane's address, into as many vectors. */
SIMD_INLINE void load_lanes(vfloat *out, const char *const from[LANES], size_t offset, size_t count)
{
    for (size_t i = 0; i + 4 <= count; i += 4)
        gather_quads(out + i, from, offset + i * sizeof(float));
    for (size_t i = count - count % 4; i < count; i++)
        EACH_LANE(lane)
            out[i][lane] = *(const float *)(lane_address(from, lane) + offset + i * sizeof(float));
}

/* The inverse of load_lanes(). Lanes that share an address must hold the same values. */
SIMD_INLINE void store_lanes(char *const to[LANES], size_t offset, const vfloat *values, size_t count)
{
    for (size_t i = 0; i + 4 <= count; i += 4) {
        vfloat rows[4] = {values[i], values[i + 1], values[i + 2], values[i + 3]};
        transpose_quads(rows);
        UNROLLED(lane, 0, LANES)
            memcpy(lane_address(to, lane) + offset + i * sizeof(float),
                   (const float *)&rows[lane % 4] + (lane - lane % 4), sizeof(quad));
    }
    for (size_t i = count - count % 4; i < count; i++)
        EACH_LANE(lane)
            *(float *)(lane_address(to, lane) + offset + i * sizeof(float)) = values[i][lane];
}
