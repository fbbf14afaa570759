/* 1/x, 1/sqrt(x) and sqrt(x) from the processor's estimates and one Newton step. Their last bits differ between makes
 * of processor. Where there are no such estimates, the exact operations stand in. */
#pragma once

#include "geometry/simd/simd.h"

#if LANES == 16
#define RECIPROCAL_ESTIMATE X86(rcp14)
#define RECIPROCAL_ROOT_ESTIMATE X86(rsqrt14)
#elif defined(X86)
#define RECIPROCAL_ESTIMATE X86(rcp)
#define RECIPROCAL_ROOT_ESTIMATE X86(rsqrt)
#else
#define RECIPROCAL_ESTIMATE(x) (1 / (x))
#define RECIPROCAL_ROOT_ESTIMATE(x) (1 / vsqrt(x))
#endif

SIMD_INLINE vfloat estimated_reciprocal(vfloat x)
{
    const vfloat guess = RECIPROCAL_ESTIMATE(x);
    return guess + guess * (1 - x * guess);
}

SIMD_INLINE vfloat estimated_reciprocal_root(vfloat x)
{
    const vfloat guess = RECIPROCAL_ROOT_ESTIMATE(x);
    return guess + 0.5F * guess * (1 - x * guess * guess);
}

/* For x > 0. */
SIMD_INLINE vfloat estimated_root(vfloat x)
{
    const vfloat guess = RECIPROCAL_ROOT_ESTIMATE(x), root = x * guess;
    return root + 0.5F * guess * (x - root * root);
}

/* The build compiles dcreco's own stepper a second time, with this file before it. */
#ifdef ESTIMATE_ALL_ROOTS
#define vsqrt estimated_root
#endif
