/* Positive-definite systems A x = b, and the kernels that solve them. The context is the size n, an int. A row holds
 * A and then b; A is packed for the SIMD kernels, and whole for the libraries. */
#pragma once

#include "tests/bench/kernel.h"

enum { MIN_SIZE = 3, MAX_SIZE = 12 };

SIMD_KERNEL(solve_systems);

/* For n = 5 alone: L L', with 1/sqrt from the processor's estimate and a Newton step. */
SIMD_KERNEL(solve_by_estimates);

/* NULL in a build without Eigen. */
__attribute__((weak)) kernel solve_with_eigen;
