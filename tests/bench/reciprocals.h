/* Exact division and square roots against the estimates of tests/bench/estimates.h. A row is one positive number. */
#pragma once

#include "tests/bench/kernel.h"

SIMD_KERNEL(divide_exactly);
SIMD_KERNEL(divide_by_estimate);
SIMD_KERNEL(root_exactly);
SIMD_KERNEL(root_by_estimate);
SIMD_KERNEL(reciprocal_root_exactly);
SIMD_KERNEL(reciprocal_root_by_estimate);
