/* The one form that every contender has, so that all are timed and checked alike. */
#pragma once

/* `count` items, each a row of floats. For a kernel of several lanes, the rows of that many items are interleaved, so
 * that a row reads as a struct of vectors. */
typedef struct {
    const void *in;
    void *out;
    int count;
    const void *context;
} workload;

typedef void kernel(const workload *work);

/* A kernel of a *_simd.c file, which is compiled once for each instruction set. */
#define SIMD_KERNEL(name) kernel name##_baseline, name##_avx2, name##_avx512
#ifdef __x86_64__
#define EACH_ISA(name) .simd = {name##_baseline, name##_avx2, name##_avx512}
#define EACH_ISA_WITH_GATHER(name) .simd = {NULL, name##_avx2, name##_avx512}
#else
#define EACH_ISA(name) .simd = {name##_baseline}
#define EACH_ISA_WITH_GATHER(name) .simd = {NULL}
#endif

/* The floats in a row that is declared for `real`. */
#define WIDTH(row) ((int)(sizeof(row) / sizeof(float)))
