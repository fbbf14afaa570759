/* The few draws that the simulation makes from GSL's generators. */
#pragma once

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <stdbool.h>

/* Both ends are included, and may be equal. */
typedef struct {
    double min, max;
} sim_range;

static inline double random_in(gsl_rng *rng, sim_range range)
{
    return range.min + (range.max - range.min) * gsl_rng_uniform(rng);
}

static inline int random_integer(gsl_rng *rng, int min, int max)
{
    return min + (int)((max - min + 1) * gsl_rng_uniform(rng));
}

static inline double random_gaussian(gsl_rng *rng, double sigma)
{
    return gsl_ran_gaussian_ziggurat(rng, sigma);
}

static inline bool random_chance(gsl_rng *rng, double probability)
{
    return gsl_rng_uniform(rng) < probability;
}
