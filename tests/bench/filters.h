/* The Kalman filter along a track of six sites, in dcreco's form and in the textbook's. */
#pragma once

#include "kalman/packed.h"
#include "tests/bench/kernel.h"

enum { N_SITES = 6 };

/* A step is a prediction with scattering in two directions, and then a position and a slope as measurements. As in
 * dcreco, the second direction and the slope's h are zero before Y and before TX. */
#define CHAIN_OF(real)                                                                                                 \
    struct {                                                                                                           \
        real prior_variance[N_STATE];                                                                                  \
        struct {                                                                                                       \
            real f[QP][N_STATE], f_qp, offset[N_STATE];                                                                \
            real kinks[2][QP], kink_variance;                                                                          \
            real h[2][QP], value[2], weight[2];                                                                        \
        } steps[N_SITES];                                                                                              \
    }

/* The forward kernels give the last state and its packed covariance; the smoothers give those of every site. */
enum { ESTIMATE_WIDTH = N_STATE + N_PACKED };

SIMD_KERNEL(filter_chains);
SIMD_KERNEL(smooth_chains);
