add_simd_kernels(cluster)
