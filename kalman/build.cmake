add_simd_kernels(kalman)
