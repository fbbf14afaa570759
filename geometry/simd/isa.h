/* The instruction sets that the SIMD kernels are compiled for, and the choice among them at run time. */
#pragma once

#include <stdbool.h>

typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512, N_ISAS } simd_isa;

/* "baseline", "avx2" or "avx512". */
const char *isa_name(simd_isa isa);

/* Whether this processor runs it. */
bool isa_available(simd_isa isa);

/* The widest that this processor runs. */
simd_isa isa_best(void);

/* The address of name_baseline, name_avx2 or name_avx512. */
#ifdef __x86_64__
#define ISA_CHOICE(isa, name)                                                                                          \
    ((isa) == ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_baseline)
#else
#define ISA_CHOICE(isa, name) ((void)(isa), &name##_baseline)
#endif
