/* The benchmarks of the kernels. Each draws its problem from `rng` and prints its tables. */
#pragma once

#include <gsl/gsl_rng.h>

void bench_cholesky(gsl_rng *rng);
void bench_kalman(gsl_rng *rng);
void bench_update(gsl_rng *rng);
void bench_determinant(gsl_rng *rng);
void bench_field(gsl_rng *rng);
void bench_gather(gsl_rng *rng);
void bench_integrators(gsl_rng *rng);
void bench_reciprocals(gsl_rng *rng);

/* Parts of bench_reciprocals(), each beside the problem that it shares. */
void race_estimated_cholesky(gsl_rng *rng);
void race_estimated_stepper(gsl_rng *rng);
