#include "kalman/vertex/kernels.h"

extern const vertex_kernels vertex_kernels_baseline, vertex_kernels_avx2, vertex_kernels_avx512;

const vertex_kernels *vertex_kernels_for(simd_isa isa)
{
#ifdef __x86_64__
    if (isa == ISA_AVX512)
        return &vertex_kernels_avx512;
    if (isa == ISA_AVX2)
        return &vertex_kernels_avx2;
#endif
    (void)isa;
    return &vertex_kernels_baseline;
}
