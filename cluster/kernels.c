#include "cluster/kernels.h"

extern const cluster_kernels cluster_kernels_baseline, cluster_kernels_avx2, cluster_kernels_avx512;

const cluster_kernels *cluster_kernels_for(simd_isa isa)
{
    return ISA_CHOICE(isa, cluster_kernels);
}
