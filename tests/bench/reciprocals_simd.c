#include "tests/bench/reciprocals.h"

#include "tests/bench/estimates.h"

#define ELEMENTWISE(name, expression)                                                                                  \
    void SIMD_NAME(name)(const workload *work)                                                                         \
    {                                                                                                                  \
        const vfloat *in = work->in;                                                                                   \
        vfloat *out = work->out;                                                                                       \
        for (int left = work->count; left > 0; left -= LANES) {                                                        \
            const vfloat x = *in++;                                                                                    \
            *out++ = (expression);                                                                                     \
        }                                                                                                              \
    }

ELEMENTWISE(divide_exactly, 1 / x)
ELEMENTWISE(divide_by_estimate, estimated_reciprocal(x))
ELEMENTWISE(root_exactly, vsqrt(x))
ELEMENTWISE(root_by_estimate, estimated_root(x))
ELEMENTWISE(reciprocal_root_exactly, 1 / vsqrt(x))
ELEMENTWISE(reciprocal_root_by_estimate, estimated_reciprocal_root(x))
