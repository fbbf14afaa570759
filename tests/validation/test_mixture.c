#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "validation/mixture.h"
#include "validation/statistics.h"

#include <cmocka.h>

/* A sigma below 0 stands for a flat distribution of that half length. */
static mixture fit_sample(const mixture *truth, size_t count, unsigned long seed, spread *overall)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, seed);
    double *values = malloc(count * sizeof *values);
    for (size_t i = 0; i < count; i++) {
        const gaussian *part = truth->components;
        double choice = gsl_rng_uniform(random);
        while ((choice -= part->weight) > 0 && part < truth->components + truth->n_components - 1)
            part++;
        values[i] = part->mean + (part->sigma < 0
                                      ? gsl_ran_flat(random, part->sigma, -part->sigma) + gsl_ran_gaussian(random, 0.4)
                                      : gsl_ran_gaussian(random, part->sigma));
    }
    qsort(values, count, sizeof *values, order_of_doubles);
    const mixture fit = mixture_fit(values, count);
    if (overall)
        *overall = spread_of(values, count);
    free(values);
    gsl_rng_free(random);
    return fit;
}

static void assert_recovered(const mixture *truth, size_t count, unsigned long seed)
{
    const mixture fit = fit_sample(truth, count, seed, NULL);
    assert_int_equal(fit.n_components, truth->n_components);
    for (int k = 0; k < fit.n_components; k++) {
        const gaussian found = fit.components[k], wanted = truth->components[k];
        const double margin = 6 / sqrt((double)count * wanted.weight);
        assert_true(fabs(found.weight / wanted.weight - 1) < 2 * margin);
        assert_true(fabs(found.mean - wanted.mean) < margin * wanted.sigma);
        assert_true(fabs(found.sigma / wanted.sigma - 1) < margin);
    }
}

static void one_gaussian_stays_one(void **state)
{
    (void)state;
    for (unsigned long seed = 1; seed <= 10; seed++)
        assert_recovered(&(mixture){1, {{1, 3e4, 2e-3}}}, 30 << seed, seed);
}

static void known_mixtures_are_recovered(void **state)
{
    (void)state;
    for (unsigned long seed = 1; seed <= 3; seed++) {
        assert_recovered(&(mixture){2, {{0.5, -2, 1}, {0.5, 2, 1}}}, 2000, seed);
        assert_recovered(&(mixture){2, {{0.85, 0, 0.4}, {0.15, 0.7, 2.5}}}, 20000, seed);
        assert_recovered(&(mixture){4, {{0.2, -9, 0.5}, {0.4, -3, 1}, {0.1, 2, 0.3}, {0.3, 10, 2}}}, 5000, seed);
    }
}

static void core_and_tails_are_told_apart(void **state)
{
    (void)state;
    spread overall;
    const mixture fit = fit_sample(&(mixture){2, {{0.9, 0.1, 0.5}, {0.1, 0, 3}}}, 50000, 1, &overall);
    const gaussian core = mixture_core(&fit, overall.median, overall.width);
    assert_float_equal(core.weight, 0.9, 0.01);
    assert_float_equal(core.mean, 0.1, 0.01);
    assert_float_equal(core.sigma, 0.5, 0.01);
    assert_float_equal(mixture_probability(&fit, -100, 100), 1, 1e-6);
}

static void windows_stand_out_of_the_gas(void **state)
{
    (void)state;
    const mixture target = {5, {{0.25, -5.5, 0.4}, {0.25, -0.5, 0.4}, {0.1, 2, 0.4}, {0.35, -3, -2.5}, {0.05, 0, 15}}};
    for (unsigned long seed = 1; seed <= 3; seed++) {
        const mixture fit = fit_sample(&target, 20000, seed, NULL), peaks = mixture_peaks(&fit, 20000, 1);
        assert_int_equal(peaks.n_components, 3);
        for (int k = 0; k < 3; k++)
            assert_float_equal(peaks.components[k].mean, target.components[k].mean, 0.1);
    }
}

static void a_full_target_has_no_peaks(void **state)
{
    (void)state;
    for (unsigned long seed = 1; seed <= 6; seed++) {
        const size_t count = 100UL << (2 * seed - 2);
        const mixture fit = fit_sample(&(mixture){1, {{1, -3, -2.5}}}, count, seed, NULL);
        assert_int_equal(mixture_peaks(&fit, count, 1).n_components, 0);
    }
}

static void degenerate_samples_give_finite_fits(void **state)
{
    (void)state;
    assert_int_equal(mixture_fit(NULL, 0).n_components, 0);
    const mixture equal = mixture_fit((double[]){2, 2, 2}, 3);
    assert_true(equal.n_components == 1 && equal.components[0].mean == 2 && equal.components[0].sigma == 0);
    const mixture spike = mixture_fit((double[]){0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1e30}, 12);
    assert_float_equal(mixture_probability(&spike, -1e33, 1e33), 1, 1e-6);
}

static void intervals_leave_one_sigma_in_each_binomial_tail(void **state)
{
    (void)state;
    const proportion some = proportion_of(7, 20);
    assert_float_equal(gsl_cdf_binomial_Q(6, some.low / 100, 20), 0.1587, 1e-6);
    assert_float_equal(gsl_cdf_binomial_P(7, some.high / 100, 20), 0.1587, 1e-6);
    const proportion all = proportion_of(10, 10);
    assert_float_equal(all.low, 100 * pow(0.1587, 0.1), 1e-4);
    assert_true(all.high == 100);
    for (size_t total = 1000000; total <= 1000000000; total *= 10) {
        const proportion many = proportion_of(total / 2, total);
        assert_float_equal((many.high - many.low) * sqrt((double)total), 100, 0.2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_gaussian_stays_one),
        cmocka_unit_test(known_mixtures_are_recovered),
        cmocka_unit_test(core_and_tails_are_told_apart),
        cmocka_unit_test(windows_stand_out_of_the_gas),
        cmocka_unit_test(a_full_target_has_no_peaks),
        cmocka_unit_test(degenerate_samples_give_finite_fits),
        cmocka_unit_test(intervals_leave_one_sigma_in_each_binomial_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
