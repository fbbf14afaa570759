/* The iteration finds what was put into the simulated detector. */
#include <gsl/gsl_randist.h>

#include "calibration/calibrate.h"
#include "geometry/vector.h"
#include "tests/calibration/memory_passes.h"
#include "tests/support/built_in_field.h"

enum { EVENTS = 900 };

static calibration *calibrate_all(sample *samples, int max_passes)
{
    const event_passes passes = memory_passes(samples);
    dc_error error;
    calibration *result =
        calibration_run(&passes, &(calibration_plan){{true, true, true, true, true}, max_passes}, &error);
    if (!result)
        fail_msg("%s", error.message);
    assert_true(result && result->converged);
    return result;
}

/* The relative momentum resolution in the sample's detector. Sets the number of particles found. */
static double momentum_resolution(const sample *events, int *count)
{
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(events, &settings, RECO_BATCH_EVENTS);
    double errors[EVENTS * SAMPLE_PARTICLES];
    *count = 0;
    for (int event = 0; event < events->count; event++)
        for (int i = 0; i < events->truths[event].count; i++) {
            const sim_particle *particle = &events->truths[event].particles[i];
            const track_row *track = track_of(&found, TABLE_TRACKS, event, particle);
            if (track)
                errors[(*count)++] =
                    vec3_length((vec3){track->px, track->py, track->pz}) / vec3_length(particle->momentum) - 1;
        }
    results_free(&found);
    return core_width(errors, *count);
}

static void t0s_of_hundreds_of_ns_need_no_table(void **state)
{
    detector *truth = detector_create_nominal();
    timing_constants timing;
    timing_from_detector(&timing, truth);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        for (int cable = 0; cable < N_CELL_CABLES; cable++)
            timing.t0[0][superlayer][cable] = gsl_ran_flat(rng, 100, 500);
    gsl_rng_free(rng);
    timing_to_detector(&timing, truth);
    const sim_settings settings = into_first_sector();
    sample samples[2] = {sample_in_detector(truth, (magnetic_field){*state, -1, 0, 0}, &settings, EVENTS)};

    calibration *result = calibrate_all(samples, 15);
    assert_true(result->cables_from_edges > 100);
    int best_count, count;
    const double best = momentum_resolution(samples, &best_count);
    timing_to_detector(&result->timing, truth);
    assert_true(momentum_resolution(samples, &count) < 1.05 * best);
    assert_true(count > 0.99 * best_count);
    free(result);
    sample_free(samples);
}

static void wide_hits_dead_wires_and_the_start_time(void **state)
{
    detector *truth = detector_create_nominal();
    widen_resolution(truth, 1.5);
    for (int layer = 12; layer < 15; layer++)
        for (int wire = 32; wire < 48; wire++)
            truth->wires[0][layer][wire].dead = true;
    sim_settings settings = into_first_sector();
    settings.start_time = (sim_range){190, 210};
    settings.other_bunches = 0.5;
    sample samples[2] = {sample_in_detector(truth, (magnetic_field){*state, -1, 0, 0}, &settings, EVENTS * 2 / 3)};

    calibration *result = calibrate_all(samples, 15);
    assert_int_equal(result->cables_from_edges, 0);
    double mean_ratio = 0; /* each of the 18 is known to about 3 % */
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const drift_cell *fitted = &result->timing.cells[0][superlayer], *real = &truth->cells[0][superlayer];
        for (int tenths = 2; tenths <= 6; tenths += 2) {
            const double distance = real->d_max * tenths / 10;
            const double ratio = drift_resolution(fitted, distance) / drift_resolution(real, distance);
            assert_float_equal(ratio, 1, 0.12);
            mean_ratio += ratio / (3 * N_SUPERLAYERS);
        }
        /* Tracks fill a cell evenly. The hits next to the wire must count too, since they tell T0 from v0. */
        const superlayer_sums *sums = &result->after.superlayers[superlayer];
        assert_true(sums->bins[0].ndf > 0.6 * sums->bins[DISTANCE_BINS / 2].ndf);
    }
    assert_float_equal(mean_ratio, 1, 0.04);
    for (int layer = 12; layer < 15; layer++)
        for (int wire = 32; wire < 48; wire++)
            assert_int_equal(result->wires.of[0][layer][wire], WIRE_DEAD);
    assert_in_range(wire_status_count(&result->wires, WIRE_DEAD), 48, 49);
    assert_int_equal(wire_status_count(&result->wires, WIRE_HOT), 0);
    assert_float_equal(result->start_time.mean, 200, 1);
    assert_float_equal(result->start_time.sigma, 20 / sqrt(12), 0.6);
    free(result);
    sample_free(samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(t0s_of_hundreds_of_ns_need_no_table),
        cmocka_unit_test(wide_hits_dead_wires_and_the_start_time),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
