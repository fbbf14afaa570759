#include "kalman/fit.h"

extern const fit_kernels kernels_baseline, kernels_avx2, kernels_avx512;

const fit_kernels *fit_kernels_for(simd_isa isa)
{
    return ISA_CHOICE(isa, kernels);
}
