/* Runs the benchmarks that are named, or all of them. tests/bench/run builds and calls this. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tests/bench/benchmarks.h"
#include "tests/bench/contest.h"

static const struct {
    const char *name;
    void (*run)(gsl_rng *rng);
} benchmarks[] = {
    {"cholesky", bench_cholesky},
    {"kalman", bench_kalman},
    {"update", bench_update},
    {"determinant", bench_determinant},
    {"field", bench_field},
    {"gather", bench_gather},
    {"integrators", bench_integrators},
    {"reciprocals", bench_reciprocals},
};
enum { N_BENCHMARKS = sizeof benchmarks / sizeof *benchmarks };

static int find(const char *name)
{
    int i = 0;
    while (i < N_BENCHMARKS && strcmp(name, benchmarks[i].name) != 0)
        i++;
    return i;
}

static void print_method(void)
{
    double gigahertz = 0;
    for (int i = 0; i < 100; i++)
        gigahertz = fmax(gigahertz, measure_gigahertz());
    printf("Cycles are the thread's CPU time, the best of many turns, times the rate of a chain of dependent\n"
           "additions: %.2f GHz. A * marks what dcreco uses. Errors are those of a row's worst column.\n",
           gigahertz);
}

int main(int argc, char **argv)
{
    bool chosen[N_BENCHMARKS] = {false};
    for (int i = 1; i < argc; i++) {
        const int found = find(argv[i]);
        if (found == N_BENCHMARKS) {
            fprintf(stderr, "benchmark: there is none named '%s'; see tests/bench/run --help\n", argv[i]);
            return 2;
        }
        chosen[found] = true;
    }
    print_method();
    for (int i = 0; i < N_BENCHMARKS; i++) {
        if (argc > 1 && !chosen[i])
            continue;
        printf("\n== %s\n", benchmarks[i].name);
        gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
        benchmarks[i].run(rng);
        gsl_rng_free(rng);
        fflush(stdout);
    }
    return 0;
}
