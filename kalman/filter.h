/* The steps of the Kalman filter, for LANES tracks at once. They act on deviations from a reference trajectory, which
 * are small, and that is what makes single precision enough. */
#pragma once

#include "geometry/simd/simd.h"
#include "kalman/packed.h"

/* What is known of a state, in one of two forms. Moments: the mean and the covariance C. Information: the matrix
 * W = C^-1 and the vector W mean, which can also say that nothing is known. */
typedef struct {
    vfloat vector[N_STATE];
    vfloat matrix[N_PACKED];
} gaussian;

/* The derivatives of a transported state. q/p depends only on itself, so its row is one number. */
typedef struct {
    vfloat rows[QP][N_STATE];
    vfloat qp;
} jacobian;

/* How far a measurement was from its prediction, and by how much it shrank the determinant of the covariance. */
typedef struct {
    vfloat chi2;
    vfloat shrink; /* by the determinant lemma; below 1 only where the covariance was not positive definite */
} innovation;

/* The Sherman-Morrison update by one scalar, h . state, with no matrix inverse. Only h[first..TY] may be non-zero.
 * In moments form it takes in a measurement of that `value`, whose variance is 1/weight; a weight of 0 does nothing.
 * In information form, with a value of 0, it adds noise of variance `weight` along h. */
SIMD_INLINE innovation sherman_morrison(gaussian *g, const vfloat h[QP], int first, vfloat value, vfloat weight)
{
    vfloat mh[N_STATE];
    UNROLLED(i, 0, N_STATE) {
        mh[i] = g->matrix[packed(i, first)] * h[first];
        UNROLLED(j, first + 1, QP)
            mh[i] += g->matrix[packed(i, j)] * h[j];
    }
    vfloat spread = h[first] * mh[first], residual = value - h[first] * g->vector[first];
    UNROLLED(i, first + 1, QP) {
        spread += h[i] * mh[i];
        residual -= h[i] * g->vector[i];
    }
    const vfloat shrink = 1 + weight * spread, scale = weight / shrink;
    UNROLLED(i, 0, N_STATE) {
        const vfloat gain = mh[i] * scale;
        g->vector[i] += gain * residual;
        UNROLLED(j, 0, i + 1)
            g->matrix[packed(i, j)] -= gain * mh[j];
    }
    return (innovation){residual * residual * scale, shrink};
}

/* Adds weight h h' to the matrix: noise in moments form. Only h[first..TY] may be non-zero. */
SIMD_INLINE void add_outer_product(gaussian *g, const vfloat h[QP], int first, vfloat weight)
{
    UNROLLED(i, first, QP)
        UNROLLED(j, first, i + 1)
            g->matrix[packed(i, j)] += weight * h[i] * h[j];
}

/* Takes in a measurement in information form. */
SIMD_INLINE void add_information(gaussian *g, const vfloat h[QP], int first, vfloat value, vfloat weight)
{
    add_outer_product(g, h, first, weight);
    UNROLLED(i, first, QP)
        g->vector[i] += weight * h[i] * value;
}

SIMD_INLINE vfloat dot_state(const vfloat a[N_STATE], const vfloat b[N_STATE])
{
    vfloat sum = a[0] * b[0];
    UNROLLED(i, 1, N_STATE)
        sum += a[i] * b[i];
    return sum;
}

SIMD_INLINE void multiply_packed(const vfloat matrix[N_PACKED], const vfloat v[N_STATE], vfloat out[N_STATE])
{
    UNROLLED(i, 0, N_STATE) {
        out[i] = matrix[packed(i, 0)] * v[0];
        UNROLLED(j, 1, N_STATE)
            out[i] += matrix[packed(i, j)] * v[j];
    }
}

/* C becomes F C F'. */
SIMD_INLINE void transport_covariance(vfloat cov[N_PACKED], const jacobian *f)
{
    vfloat next[N_PACKED];
    UNROLLED(i, 0, QP) {
        vfloat row[N_STATE];
        multiply_packed(cov, f->rows[i], row);
        UNROLLED(j, 0, i + 1)
            next[packed(i, j)] = dot_state(row, f->rows[j]);
        next[packed(QP, i)] = row[QP] * f->qp;
    }
    next[packed(QP, QP)] = cov[packed(QP, QP)] * f->qp * f->qp;
    UNROLLED(i, 0, N_PACKED)
        cov[i] = next[i];
}

/* Carries moments forward to the state F state + offset. */
SIMD_INLINE void predict(gaussian *g, const jacobian *f, const vfloat offset[N_STATE])
{
    vfloat next[QP];
    UNROLLED(i, 0, QP)
        next[i] = dot_state(f->rows[i], g->vector) + offset[i];
    UNROLLED(i, 0, QP)
        g->vector[i] = next[i];
    g->vector[QP] = g->vector[QP] * f->qp + offset[QP];
    transport_covariance(g->matrix, f);
}

/* Column j of F, times v. */
SIMD_INLINE vfloat dot_column(const jacobian *f, int j, const vfloat v[N_STATE])
{
    vfloat sum = f->rows[0][j] * v[0];
    UNROLLED(i, 1, QP)
        sum += f->rows[i][j] * v[i];
    return j == QP ? sum + f->qp * v[QP] : sum;
}

/* Carries information on F state + offset back to the state. The same Jacobian serves, with no inverse. */
SIMD_INLINE void retrodict(gaussian *g, const jacobian *f, const vfloat offset[N_STATE])
{
    gaussian earlier;
    vfloat shifted[N_STATE];
    multiply_packed(g->matrix, offset, shifted);
    UNROLLED(i, 0, N_STATE)
        shifted[i] = g->vector[i] - shifted[i];
    UNROLLED(j, 0, N_STATE) {
        vfloat column[N_STATE]; /* of W F */
        UNROLLED(i, 0, N_STATE) {
            vfloat row[N_STATE];
            UNROLLED(k, 0, N_STATE)
                row[k] = g->matrix[packed(i, k)];
            column[i] = dot_column(f, j, row);
        }
        UNROLLED(i, 0, j + 1)
            earlier.matrix[packed(j, i)] = dot_column(f, i, column);
        earlier.vector[j] = dot_column(f, j, shifted);
    }
    *g = earlier;
}
