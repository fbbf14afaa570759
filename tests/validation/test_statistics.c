#include <gsl/gsl_cdf.h>
#include <setjmp.h>
#include <stdarg.h>

#include "validation/statistics.h"

#include <cmocka.h>

enum { COUNT = 10000 };

static void binned_and_exact_spreads_agree_for_a_gaussian(void **state)
{
    (void)state;
    enum { BINS = 80 };
    double values[COUNT];
    uint64_t counts[BINS] = {0};
    for (int i = 0; i < COUNT; i++) {
        values[i] = 1 + gsl_cdf_gaussian_Qinv((i + 0.5) / COUNT, 2);
        counts[(int)((values[i] + 10) / 20 * BINS)]++;
    }
    const spread exact = spread_of_unsorted(values, COUNT), binned = spread_of_bins(counts, BINS, -10, 10);
    assert_float_equal(exact.median, 1, 1e-3);
    assert_float_equal(exact.width, 2, 2e-3);
    assert_float_equal(binned.median, 1, 0.01);
    assert_float_equal(binned.width, 2, 0.01);
    assert_float_equal(cautious_median(values, COUNT).error, exact.median_error, 1e-3);
    assert_true(isnan(spread_of_bins((uint64_t[BINS]){0}, BINS, -10, 10).median));
}

static void a_median_between_two_peaks_is_uncertain_by_their_distance(void **state)
{
    (void)state;
    double values[COUNT];
    for (int i = 0; i < COUNT; i++)
        values[i] = i < COUNT / 2 + 10 ? 0 : 48;
    assert_float_equal(5 * cautious_median(values, COUNT).error, 48, 1e-6);
    assert_true(isnan(cautious_median(values, 25).value));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(binned_and_exact_spreads_agree_for_a_gaussian),
        cmocka_unit_test(a_median_between_two_peaks_is_uncertain_by_their_distance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
