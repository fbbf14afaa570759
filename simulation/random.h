/* The few draws that the simulation makes from GSL's generators. */
#pragma once

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Both ends are included, and may be equal. */
typedef struct {
    double min, max;
} sim_range;

/* Seeds one of `n_streams` independent streams. The 1 is added because GSL replaces the seed 0 by another one. */
static inline void random_seed_stream(gsl_rng *rng, uint32_t seed, unsigned stream, unsigned n_streams)
{
    gsl_rng_set(rng, 1UL + (unsigned long)seed * n_streams + stream);
}

static inline double random_in(gsl_rng *rng, sim_range range)
{
    return range.min + (range.max - range.min) * gsl_rng_uniform(rng);
}

/* The logarithm is uniform, so both ends must be positive. */
static inline double random_in_log(gsl_rng *rng, sim_range range)
{
    return range.min * pow(range.max / range.min, gsl_rng_uniform(rng));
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
