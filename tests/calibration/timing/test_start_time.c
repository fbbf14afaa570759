/* The peak of the start times, among events that took theirs from another bunch. */
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

#include "calibration/timing/start_time.h"
#include "tests/support/files.h"

static bool fit_peak(int events, double mean, double sigma, double stray_share, start_time_peak *peak)
{
    results rows = {0};
    event_row *row = results_append(&rows, TABLE_EVENTS, (size_t)events + 2);
    *row++ = (event_row){.n_tracks = 1, .start_time = NAN};
    *row++ = (event_row){.n_tracks = 1, .start_time = 1e9F};
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int i = 0; i < events; i++) {
        const double offset =
            gsl_rng_uniform(rng) < stray_share ? gsl_ran_flat(rng, -100, 200) : gsl_ran_gaussian(rng, sigma);
        row[i] = (event_row){.n_tracks = 1, .start_time = (float)(mean + offset)};
    }
    gsl_rng_free(rng);
    start_time_histogram times = {0};
    start_times_add_events(&times, &rows);
    results_free(&rows);
    return start_times_fit(&times, peak);
}

static void other_bunches_move_neither_the_mean_nor_the_spread(void **state)
{
    (void)state;
    start_time_peak peak;
    assert_true(fit_peak(5000, -430, 8, 0.25, &peak));
    assert_float_equal(peak.mean, -430, 0.5);
    assert_float_equal(peak.sigma, 8, 0.8);
    assert_float_equal(peak.share, 0.79, 0.03);
}

static void a_constant_start_time_keeps_a_spread(void **state)
{
    (void)state;
    start_time_peak peak;
    assert_true(fit_peak(100, 124, 0, 0, &peak));
    assert_float_equal(peak.mean, 124, 0.01);
    assert_true(peak.sigma >= 1);
}

static void a_few_events_give_no_peak(void **state)
{
    (void)state;
    start_time_peak peak;
    assert_false(fit_peak(20, 124, 5, 0, &peak));
}

/* Each event has one track. Half of them come from a second run, whose start times are later by `second_run`. */
static void find_offsets(double second_run, double delay_of_sector_3, double offsets[N_SECTORS])
{
    enum { EVENTS = 3000 };
    start_time_histogram *times = calloc(N_SECTORS, sizeof *times);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int i = 0; i < EVENTS; i++) {
        const int sector = (int)gsl_rng_uniform_int(rng, N_SECTORS);
        const double time = 124 + gsl_ran_gaussian(rng, 5) + (sector == 2) * delay_of_sector_3 +
                            (gsl_rng_uniform(rng) < 0.5 ? second_run : 0);
        times[sector].counts[START_TIME_BINS / 2 + lround(time)]++;
    }
    sector_times_offsets(times, offsets);
    gsl_rng_free(rng);
    free(times);
}

static void only_the_late_sector_gets_an_offset(void **state)
{
    (void)state;
    double offsets[N_SECTORS];
    find_offsets(0, 12, offsets);
    for (int sector = 0; sector < N_SECTORS; sector++)
        assert_true(sector == 2 ? fabs(offsets[sector] - 12) < 1 : offsets[sector] == 0);
}

static void runs_with_different_start_times_move_no_sector(void **state)
{
    (void)state;
    double offsets[N_SECTORS];
    find_offsets(80, 0, offsets);
    for (int sector = 0; sector < N_SECTORS; sector++)
        assert_true(offsets[sector] == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_bunches_move_neither_the_mean_nor_the_spread),
        cmocka_unit_test(a_constant_start_time_keeps_a_spread),
        cmocka_unit_test(a_few_events_give_no_peak),
        cmocka_unit_test(only_the_late_sector_gets_an_offset),
        cmocka_unit_test(runs_with_different_start_times_move_no_sector),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
