add_simd_kernels(reco)
