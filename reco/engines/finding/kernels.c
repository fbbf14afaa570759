#include "reco/engines/finding/following.h"

extern const following_kernels following_kernels_baseline, following_kernels_avx2, following_kernels_avx512;

const following_kernels *following_kernels_for(simd_isa isa)
{
    return ISA_CHOICE(isa, following_kernels);
}
