#include "tests/bench/updates.h"

#include "kalman/cholesky.h"
#include "kalman/filter.h"

typedef UPDATE_OF(vfloat) update;

SIMD_INLINE gaussian moments_of(const update *row)
{
    gaussian moments;
    UNROLLED(i, 0, N_STATE)
        moments.vector[i] = row->state[i];
    UNROLLED(i, 0, N_PACKED)
        moments.matrix[i] = row->cov[i];
    return moments;
}

SIMD_INLINE void store_moments(const gaussian *moments, gaussian *out)
{
    UNROLLED(i, 0, N_STATE)
        out->vector[i] = moments->vector[i];
    UNROLLED(i, 0, N_PACKED)
        out->matrix[i] = moments->matrix[i];
}

SIMD_INLINE void invert(vfloat matrix[N_PACKED])
{
    vfloat factor[N_PACKED];
    cholesky_factor(N_STATE, matrix, factor);
    cholesky_invert(N_STATE, factor, matrix);
}

/* C = (C^-1 + weight h h')^-1, and the gain is weight C h. */
void SIMD_NAME(update_by_inverses)(const workload *work)
{
    const update *row = work->in;
    gaussian *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, row++, out++) {
        gaussian moments = moments_of(row);
        invert(moments.matrix);
        add_outer_product(&moments, row->h, X, row->weight);
        invert(moments.matrix);
        vfloat residual = row->value;
        UNROLLED(i, 0, QP)
            residual -= row->h[i] * row->state[i];
        UNROLLED(i, 0, N_STATE)
            UNROLLED(j, 0, QP)
                moments.vector[i] += moments.matrix[packed(i, j)] * (row->h[j] * (row->weight * residual));
        store_moments(&moments, out);
    }
}

void SIMD_NAME(update_by_sherman_morrison)(const workload *work)
{
    const update *row = work->in;
    gaussian *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, row++, out++) {
        gaussian moments = moments_of(row);
        sherman_morrison(&moments, row->h, X, row->value, row->weight);
        store_moments(&moments, out);
    }
}

/* The compiler keeps only the part of the update that gives the factor. Within a filter, that part comes free. */
void SIMD_NAME(determinant_by_lemma)(const workload *work)
{
    const update *row = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, row++, out++) {
        gaussian moments = moments_of(row);
        *out = row->determinant / sherman_morrison(&moments, row->h, X, row->value, row->weight).shrink;
    }
}

SIMD_INLINE void unpack(const vfloat *cov, vfloat a[N_STATE][N_STATE])
{
    UNROLLED(i, 0, N_STATE)
        UNROLLED(j, 0, N_STATE)
            a[i][j] = cov[packed(i, j)];
}

/* Doolittle's order. A positive-definite matrix needs no pivoting. */
void SIMD_NAME(determinant_by_lu)(const workload *work)
{
    const vfloat *cov = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, cov += N_PACKED, out++) {
        vfloat a[N_STATE][N_STATE], per_pivot[N_STATE], product = splat(1);
        unpack(cov, a);
        UNROLLED(i, 0, N_STATE) {
            UNROLLED(j, 0, N_STATE) {
                const int known = i < j ? i : j;
                UNROLLED(k, 0, known)
                    a[i][j] -= a[i][k] * a[k][j];
                if (j < i)
                    a[i][j] *= per_pivot[j];
            }
            per_pivot[i] = 1 / a[i][i];
            product *= a[i][i];
        }
        *out = product;
    }
}

/* |A| = r |W - v u' / r|, where r is the last element, and v and u are the rest of its column and its row. */
void SIMD_NAME(determinant_by_su_chang)(const workload *work)
{
    const vfloat *cov = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, cov += N_PACKED, out++) {
        vfloat a[N_STATE][N_STATE], product = splat(1);
        unpack(cov, a);
        UNROLLED(from_end, 0, N_STATE) {
            const int last = N_STATE - 1 - from_end;
            const vfloat per_r = 1 / a[last][last];
            product *= a[last][last];
            UNROLLED(i, 0, last)
                UNROLLED(j, 0, last)
                    a[i][j] -= a[i][last] * per_r * a[last][j];
        }
        *out = product;
    }
}

void SIMD_NAME(determinant_by_cholesky)(const workload *work)
{
    const vfloat *cov = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, cov += N_PACKED, out++) {
        vfloat factor[N_PACKED], product = splat(1);
        cholesky_factor(N_STATE, cov, factor);
        UNROLLED(i, 0, N_STATE)
            product *= factor[packed(i, i)];
        *out = 1 / product;
    }
}
