#include "kalman/fit.h"

extern const fit_kernels kernels_baseline, kernels_avx2, kernels_avx512;

const fit_kernels *fit_kernels_for(simd_isa isa)
{
#ifdef __x86_64__
    if (isa == ISA_AVX512)
        return &kernels_avx512;
    if (isa == ISA_AVX2)
        return &kernels_avx2;
#endif
    (void)isa;
    return &kernels_baseline;
}
