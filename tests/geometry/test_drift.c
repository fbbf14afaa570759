#include "tests/support/files.h"

#include <gsl/gsl_deriv.h>
#include <gsl/gsl_rng.h>
#include <math.h>

#include "geometry/detector.h"

static drift_cell cell_of(int superlayer)
{
    static const double wpdist[] = {0.386160, 0.404220, 0.621906, 0.658597, 0.935140, 0.977982};
    return drift_cell_nominal(superlayer, 2 * wpdist[superlayer]);
}

static double bare_time(double distance, void *cell)
{
    return drift_time(cell, distance, PI / 6, 0, 0);
}

static double slowness(double distance, void *cell)
{
    double slope, slope_error;
    gsl_deriv_forward(&(gsl_function){bare_time, cell}, distance, 1e-5, &slope, &slope_error);
    return slope;
}

static void the_parameters_mean_what_their_names_say(void **state)
{
    (void)state;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        drift_cell cell = cell_of(superlayer);
        assert_float_equal(slowness(0, &cell) * cell.v0, 1, 1e-4);
        assert_float_equal(slowness(cell.r * cell.d_max, &cell) * cell.v_mid, 1, 1e-4);
        const double before = slowness(cell.r * cell.d_max - 1e-3, &cell);
        assert_float_equal(slowness(cell.r * cell.d_max + 1e-3, &cell) / before, 1, 1e-5);
        assert_float_equal(drift_time(&cell, cell.d_max * cos(PI / 6 - 0.1), 0.1, 0, 0), cell.t_max, 1e-3);
    }
}

static void field_and_time_walk_add_their_delays(void **state)
{
    (void)state;
    const drift_cell cell = cell_of(2);
    const double delay = 0.2114 * 1.5 * 1.5 * (0.4 - 2 + 10 - 6.5);
    assert_float_equal(drift_time(&cell, cell.d_max, PI / 6, 1.5, 0) / cell.t_max, 1 + delay, 1e-6);
    const double x = 0.64 * cell.dist_beta;
    assert_true(fabs(drift_time(&cell, x, 0, 0, 0.8) - drift_time(&cell, x, 0, 0, 0) - x / (4 * cell.v0)) < 1e-9);
}

static void distance_is_the_first_solution_of_time(void **state)
{
    (void)state;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    int turned_over = 0;
    for (int trial = 0; trial < 20000; trial++) {
        drift_cell cell = cell_of(trial % N_SUPERLAYERS);
        cell.t_max *= 0.75 + 0.4 * gsl_rng_uniform(random);
        const double alpha = PI / 6 * gsl_rng_uniform(random), field = 2.5 * gsl_rng_uniform(random);
        const double beta = gsl_rng_uniform(random), x = cell.d_max * (1.4 * gsl_rng_uniform(random) - 0.2);
        const double time = drift_time(&cell, x, alpha, field, beta);
        const double found = drift_distance(&cell, time, alpha, field, beta);
        assert_true(fabs(drift_time(&cell, found, alpha, field, beta) - time) < 1e-4);
        assert_true(found < x + 1e-5);
        turned_over += found < x - 1e-3;
    }
    assert_in_range(turned_over, 20, 5000);
    gsl_rng_free(random);
}

/* Against a scan of the curve, which knows nothing of Newton's method or of the shortcut for a rising curve. */
static void hits_solved_together_get_their_first_solutions(void **state)
{
    (void)state;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    for (int trial = 0; trial < 300; trial++) {
        drift_cell cell = cell_of(trial % N_SUPERLAYERS);
        cell.t_max *= 0.6 + 0.6 * gsl_rng_uniform(random);
        const double field = 2.5 * gsl_rng_uniform(random), beta = gsl_rng_uniform(random);
        const int count = trial % (MAX_DRIFT_READINGS + 1);
        drift_reading hits[MAX_DRIFT_READINGS] = {0};
        for (int i = 0; i < count; i++)
            hits[i] = (drift_reading){.time = cell.t_max * (1.3 * gsl_rng_uniform(random) - 0.1),
                                      .alpha = PI / 6 * gsl_rng_uniform(random)};
        drift_distances(&cell, field, beta, hits, count);
        for (const drift_reading *hit = hits; hit < hits + count; hit++) {
            assert_true(fabs(drift_time(&cell, hit->distance, hit->alpha, field, beta) - hit->time) < 1e-3);
            for (int i = 0; hit->time > 0 && i < 100; i++)
                assert_true(drift_time(&cell, hit->distance * i / 100, hit->alpha, field, beta) < hit->time);
        }
    }
    gsl_rng_free(random);
}

static void an_inflection_at_half_the_cell_is_ordinary(void **state)
{
    (void)state;
    drift_cell half = cell_of(0), near = half;
    half.r = 0.5;
    near.r = 0.500001;
    assert_true(fabs(drift_time(&half, 0.3, 0.2, 0, 1) - drift_time(&near, 0.3, 0.2, 0, 1)) < 1e-3);
}

static void the_angle_folds_by_the_hexagons_symmetry(void **state)
{
    (void)state;
    assert_float_equal(drift_angle(tan(-20 * DEGREE), 0, 1), 20 * DEGREE, 1e-6);
    assert_float_equal(drift_angle(tan(35 * DEGREE), 0, 1), 25 * DEGREE, 1e-6);
    assert_float_equal(drift_angle(tan(-70 * DEGREE), 0, 1), 10 * DEGREE, 1e-6);
    assert_float_equal(drift_angle(tan(0.3), 1, 0.5), 0.3 - acos(0.98), 1e-6);
    assert_float_equal(drift_angle(tan(0.3), 1, -1), 0.3 + acos(0.98), 1e-6);
}

static void the_resolution_is_bounded_outside_the_cell(void **state)
{
    (void)state;
    const drift_cell cell = cell_of(4);
    assert_float_equal(drift_resolution(&cell, cell.d_max / 2), 0.1 * (0.28 + 0.005 / 0.36 + 0.8 / 256), 1e-7);
    assert_true(fabs(drift_resolution(&cell, -0.1 * cell.d_max) - 0.078) < 1e-9);
    assert_true(drift_resolution(&cell, 1e9) == drift_resolution(&cell, cell.d_max));
}

static void jitter_takes_any_timestamp(void **state)
{
    (void)state;
    detector *dc = detector_create_nominal();
    assert_true(detector_jitter(dc, 5) == 0);
    dc->jitter_period = 4;
    dc->jitter_phase = 1;
    dc->jitter_cycles = 6;
    assert_true(detector_jitter(dc, 10) == 20);
    assert_true(detector_jitter(dc, -2) == 20);
    assert_true(detector_jitter(dc, INT64_MAX) == 8);
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_parameters_mean_what_their_names_say),
        cmocka_unit_test(field_and_time_walk_add_their_delays),
        cmocka_unit_test(distance_is_the_first_solution_of_time),
        cmocka_unit_test(hits_solved_together_get_their_first_solutions),
        cmocka_unit_test(an_inflection_at_half_the_cell_is_ordinary),
        cmocka_unit_test(the_angle_folds_by_the_hexagons_symmetry),
        cmocka_unit_test(the_resolution_is_bounded_outside_the_cell),
        cmocka_unit_test(jitter_takes_any_timestamp),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
