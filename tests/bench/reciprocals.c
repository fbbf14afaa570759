/* Exact operations against estimates: alone, and within the kernels that use them most. */
#include "tests/bench/reciprocals.h"

#include <gsl/gsl_randist.h>
#include <math.h>

#include "tests/bench/benchmarks.h"
#include "tests/bench/contest.h"

enum { N_NUMBERS = 2048 };

void bench_reciprocals(gsl_rng *rng)
{
    static const double powers[] = {-1, 0.5, -0.5};
    contender methods[] = {
        {"1/x, exact *", EACH_ISA(divide_exactly)},
        {"1/x, estimate and Newton", EACH_ISA(divide_by_estimate)},
        {"sqrt, exact *", EACH_ISA(root_exactly)},
        {"sqrt, estimate and Newton", EACH_ISA(root_by_estimate)},
        {"1/sqrt, exact *", EACH_ISA(reciprocal_root_exactly)},
        {"1/sqrt, estimate and Newton", EACH_ISA(reciprocal_root_by_estimate)},
    };
    float numbers[N_NUMBERS];
    double expected[N_NUMBERS];
    const problem task = {N_NUMBERS, {numbers, 1}, 1, 1, expected, error_in_ulp, "ulp", 8};
    for (int pair = 0; pair < COUNT(powers); pair++) {
        for (int i = 0; i < N_NUMBERS; i++) {
            numbers[i] = (float)exp(gsl_ran_flat(rng, -10, 10));
            expected[i] = pow(numbers[i], powers[pair]);
        }
        contest_run(&task, &methods[2 * pair], 2);
    }
    puts("Cycles for each of many independent numbers. Estimates differ between makes of processor.");
    contest_print(&task, methods, COUNT(methods));
    race_estimated_cholesky(rng);
    race_estimated_stepper(rng);
}
