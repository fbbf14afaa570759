/* Ways to take one wire into a state, and to find the determinant of the covariance after it. */
#pragma once

#include "kalman/packed.h"
#include "tests/bench/kernel.h"

#define UPDATE_OF(real)                                                                                                \
    struct {                                                                                                           \
        real state[N_STATE], cov[N_PACKED];                                                                            \
        real h[QP], value, weight;                                                                                     \
        real determinant; /* of cov */                                                                                 \
    }

/* These give the new state and its packed covariance. */
SIMD_KERNEL(update_by_inverses);
SIMD_KERNEL(update_by_sherman_morrison);

/* The lemma starts from an update's row, and the others from the new covariance, packed. */
SIMD_KERNEL(determinant_by_lemma);
SIMD_KERNEL(determinant_by_lu);
SIMD_KERNEL(determinant_by_su_chang);
SIMD_KERNEL(determinant_by_cholesky);
