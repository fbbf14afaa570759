/* Cholesky's method for LANES small symmetric matrices at once, in its square-root-free form A = L D L'. The size n
 * must be a constant of at most MAX_CHOLESKY: every loop then unrolls, and the matrices stay in registers. */
#pragma once

#include "geometry/simd/simd.h"
#include "kalman/packed.h"

enum { MAX_CHOLESKY = 12 };

/* Packs L, whose diagonal is 1, with 1/D on the diagonal. Returns the lanes in which `a` is positive definite; the
 * factor is meaningless in the others. */
SIMD_INLINE vmask cholesky_factor(int n, const vfloat *a, vfloat *factor)
{
    vmask positive = ~(vmask){0};
    UNROLLED(i, 0, n) {
        vfloat row[MAX_CHOLESKY]; /* of L D */
        vfloat pivot = a[packed(i, i)];
        UNROLLED(j, 0, i) {
            row[j] = a[packed(i, j)];
            UNROLLED(k, 0, j)
                row[j] -= row[k] * factor[packed(j, k)];
            factor[packed(i, j)] = row[j] * factor[packed(j, j)];
            pivot -= row[j] * factor[packed(i, j)];
        }
        positive &= pivot > 0;
        factor[packed(i, i)] = 1 / pivot;
    }
    return positive;
}

/* Replaces b by L^-1 b. */
SIMD_INLINE void cholesky_forward(int n, const vfloat *factor, vfloat *b)
{
    UNROLLED(i, 1, n)
        UNROLLED(j, 0, i)
            b[i] -= factor[packed(i, j)] * b[j];
}

/* a' A^-1 b, for two vectors that have been through cholesky_forward(). */
SIMD_INLINE vfloat cholesky_dot(int n, const vfloat *factor, const vfloat *a, const vfloat *b)
{
    vfloat sum = a[0] * factor[0] * b[0];
    UNROLLED(i, 1, n)
        sum += a[i] * factor[packed(i, i)] * b[i];
    return sum;
}

/* Replaces b by A^-1 b. */
SIMD_INLINE void cholesky_solve(int n, const vfloat *factor, vfloat *b)
{
    cholesky_forward(n, factor, b);
    UNROLLED(from_end, 0, n) {
        const int i = n - 1 - from_end;
        b[i] *= factor[packed(i, i)];
        UNROLLED(j, i + 1, n)
            b[i] -= factor[packed(j, i)] * b[j];
    }
}

/* Gives A^-1, packed. */
SIMD_INLINE void cholesky_invert(int n, const vfloat *factor, vfloat *inverse)
{
    UNROLLED(rows_from_end, 0, n) {
        const int i = n - 1 - rows_from_end;
        UNROLLED(columns_from_end, 0, n - i) {
            const int j = n - 1 - columns_from_end;
            vfloat sum = i == j ? factor[packed(i, i)] : splat(0);
            UNROLLED(k, i + 1, n)
                sum -= factor[packed(k, i)] * inverse[packed(k, j)];
            inverse[packed(i, j)] = sum;
        }
    }
}
