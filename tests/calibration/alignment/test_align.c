/* The alignment of one sector, against the truth of the simulation. */
#include <gsl/gsl_randist.h>

#include "calibration/alignment/align.h"
#include "geometry/vector.h"
#include "tests/calibration/memory_passes.h"
#include "tests/support/built_in_field.h"

static const alignment_plan one_foil = {.foils = {{-3}, 1}, .momenta = {0.4, 9}, .sectors = 1, .max_passes = 15};

/* A random alignment, drawn from the prior. */
static void draw_truth(unsigned seed, double truth[SECTOR_PARAMETERS])
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, seed);
    for (int i = 0; i < SECTOR_PARAMETERS; i++)
        truth[i] = gsl_ran_gaussian(rng, parameter_prior_width(i));
    gsl_rng_free(rng);
}

static void place(detector *dc, const double values[SECTOR_PARAMETERS])
{
    chamber_layout layout = dc->layout;
    parameters_to_layout(values, 0, &layout);
    detector_place_wires(dc, &layout);
}

static sample simulate(const double truth[SECTOR_PARAMETERS], magnetic_field field, const target_foils *foils,
                       int events)
{
    detector *dc = detector_create_nominal();
    place(dc, truth);
    sim_settings settings = into_first_sector();
    settings.seed = (uint32_t)events;
    for (; foils && settings.gun.foils.count < foils->count; settings.gun.foils.count++)
        settings.gun.foils.z[settings.gun.foils.count] = foils->z[settings.gun.foils.count];
    return sample_in_detector(dc, field, &settings, events);
}

static void align(alignment *result, sample *samples, const alignment_plan *plan)
{
    const event_passes passes = memory_passes(samples);
    dc_error error;
    if (!alignment_run(result, &passes, plan, &error))
        fail_msg("%s", error.message);
    assert_true(result->converged);
    for (; samples->count; samples++)
        sample_free(samples);
}

/* The errors must be honest, and the vertex of tracks in the field must come out where it was. */
static void assert_recovered(const alignment *result, const double truth[SECTOR_PARAMETERS], const magnets *maps,
                             double vz_limit)
{
    const sector_alignment *fitted = &result->sectors[0];
    for (int i = 0; i < SECTOR_PARAMETERS; i++)
        assert_float_equal(fitted->values[i], truth[i], 3.5 * fitted->errors[i]);

    sample events = simulate(truth, (magnetic_field){maps, -1, 0, 0}, NULL, 250);
    place(events.dc, fitted->values);
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    double sum = 0, count = 0;
    for (int event = 0; event < events.count; event++) {
        const sim_particle *electron = &events.truths[event].particles[0];
        const track_row *track = track_of(&found, TABLE_TRACKS, event, electron);
        if (track && fabs(track->vz - electron->vertex.z) < 2) {
            sum += track->vz - electron->vertex.z;
            count++;
        }
    }
    assert_true(count > 150);
    assert_float_equal(sum / count, 0, vz_limit);
    results_free(&found);
    sample_free(&events);
}

static void one_foil_leaves_three_rotations_to_the_prior(void **state)
{
    double truth[SECTOR_PARAMETERS];
    draw_truth(1, truth);
    sample samples[2] = {simulate(truth, (magnetic_field){*state, 0, 0, 0}, &one_foil.foils, 500)};
    alignment result;
    align(&result, samples, &one_foil);
    assert_recovered(&result, truth, *state, 0.1);
    for (weak_mode_kind kind = 0; kind < WEAK_OTHER; kind++)
        assert_int_equal(result.sectors[0].weak_modes[kind].kind, kind);
    /* The roll turns three regions alike, and nothing but their three priors holds it. */
    const double roll_error = parameter_prior_width(ROTATION_Z) * DEGREE / sqrt(N_REGIONS);
    assert_float_equal(result.sectors[0].weak_modes[WEAK_ROLL].error / roll_error, 1, 0.15);
    dc_error doubt;
    assert_false(alignment_doubts_target(&result, &doubt));
    assert_true(alignment_focusing_shift(&result) == 0);
}

static void several_foils_and_tracks_in_the_field_measure_more(void **state)
{
    double truth[SECTOR_PARAMETERS];
    draw_truth(2, truth);
    alignment_plan plan = one_foil;
    plan.foils = (target_foils){{-5.5, -0.5, 24}, 3};
    sample samples[3] = {simulate(truth, (magnetic_field){*state, 0, 0, 0}, &plan.foils, 400),
                         simulate(truth, (magnetic_field){*state, -1, 0, 0}, NULL, 400)};
    alignment result;
    align(&result, samples, &plan);
    assert_recovered(&result, truth, *state, 0.1);
    for (int i = 0; i < result.sectors[0].n_weak_modes; i++)
        assert_int_not_equal(result.sectors[0].weak_modes[i].kind, WEAK_POLAR_ANGLE);
    assert_true(result.sectors[0].errors[ROTATION_Z] < parameter_prior_width(ROTATION_Z) / 3);
}

static void the_focusing_of_the_solenoid_is_allowed_for(void **state)
{
    double truth[SECTOR_PARAMETERS];
    draw_truth(3, truth);
    sample samples[2] = {simulate(truth, (magnetic_field){*state, 0, -1, 0}, &one_foil.foils, 400)};
    alignment result;
    align(&result, samples, &one_foil);
    /* Left out, it would move the vertices by 5 mm. */
    assert_recovered(&result, truth, *state, 0.15);
    assert_float_equal(alignment_focusing_shift(&result), 0.07, 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_foil_leaves_three_rotations_to_the_prior),
        cmocka_unit_test(several_foils_and_tracks_in_the_field_measure_more),
        cmocka_unit_test(the_focusing_of_the_solenoid_is_allowed_for),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
