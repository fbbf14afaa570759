#include "geometry/simd/isa.h"

const char *isa_name(simd_isa isa)
{
    static const char *const names[N_ISAS] = {"baseline", "avx2", "avx512"};
    return names[isa];
}

bool isa_available(simd_isa isa)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    if (isa == ISA_AVX2)
        return avx2;
    if (isa == ISA_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#endif
    return isa == ISA_BASELINE;
}

simd_isa isa_best(void)
{
    return isa_available(ISA_AVX512) ? ISA_AVX512 : isa_available(ISA_AVX2) ? ISA_AVX2 : ISA_BASELINE;
}
