/* The vertex model, on made-up tracks whose vertices are displaced by plain geometry and by swimming. */
#include <gsl/gsl_randist.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "bfield/swim.h"
#include "geometry/vector.h"

#include "tests/support/built_in_field.h"
#include "validation/monitor/vertices/model.h"

#include <cmocka.h>

enum { EVENTS = 800, TRACKS_PER_EVENT = 3, STEPS = 25 };
static const double MISS_ERROR = 0.25, VZ_ERROR = 0.4;

/* How the real experiment differs from the assumed one. */
typedef struct {
    const magnets *maps;
    vec3 beam;
    double solenoid_shift;
    double sector_2_shift; /* along the beam */
    double displacement;   /* of all tracks, across their direction in the plane of the beam */
    double target_length;
    double outlier_share;
} experiment;

static magnetic_field solenoid_at(const magnets *maps, double z)
{
    return (magnetic_field){.maps = maps, .solenoid_scale = -1, .solenoid_z = z};
}

/* Flies out through the real solenoid and back through the assumed one, to the closest approach to the z axis. */
static swim_state reconstruct(swim_state track, const magnets *maps, double solenoid_shift)
{
    const magnetic_field real = solenoid_at(maps, solenoid_shift), assumed = solenoid_at(maps, 0);
    for (int step = 0; solenoid_shift != 0 && step < 2 * STEPS; step++)
        swim_step(step < STEPS ? &real : &assumed, &track, step < STEPS ? 10 : -10);
    for (int step = 0; step < 3; step++) {
        const vec3 at = track.position, u = track.direction;
        swim_step(&assumed, &track, -(at.x * u.x + at.y * u.y) / (u.x * u.x + u.y * u.y));
    }
    return track;
}

static sampled_track make_track(gsl_rng *random, const experiment *truth, double vertex_z)
{
    const double theta = gsl_ran_flat(random, 10, 38) * DEGREE, phi = gsl_ran_flat(random, -PI, PI);
    const int charge = gsl_rng_uniform(random) < 0.5 ? -1 : 1, sector = (int)lround(phi / (PI / 3) + 6) % 6;
    const swim_state start = {.position = {truth->beam.x, truth->beam.y, vertex_z},
                              .direction = vec3_from_angles(theta, phi),
                              .q_over_p = charge * gsl_ran_flat(random, 0.15, 1.5)};
    const swim_state found = reconstruct(start, truth->maps, truth->solenoid_shift);
    const vec3 at = found.position, u = found.direction;
    const double wildness = gsl_rng_uniform(random) < truth->outlier_share ? 30 : 1;
    return (sampled_track){
        .has_vertex = true,
        .sector = (int8_t)sector,
        .charge = (int8_t)charge,
        .q_over_p = (float)start.q_over_p,
        .theta = (float)acos(u.z),
        .phi = (float)atan2(u.y, u.x),
        .vz = (float)(at.z + (sector == 1) * truth->sector_2_shift + truth->displacement / sin(theta) +
                      (wildness - 1) * gsl_rng_uniform(random) + gsl_ran_gaussian(random, VZ_ERROR)),
        .vz_error = (float)VZ_ERROR,
        .miss = (float)((at.x * u.y - at.y * u.x) / hypot(u.x, u.y) + gsl_ran_gaussian(random, wildness * MISS_ERROR)),
        .miss_error = (float)MISS_ERROR,
        .solenoid_scale = -1,
        .chamber_slope = (float)(sin(theta) * sin(phi - sector * PI / 3)),
    };
}

static vertex_model fit(experiment truth, int events)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    track_list sample = {.tracks = calloc((size_t)events * TRACKS_PER_EVENT, sizeof *sample.tracks)};
    for (int event = 0; event < events; event++) {
        const double vertex_z = -3 + truth.target_length * (gsl_rng_uniform(random) - 0.5);
        for (int i = 0; i < TRACKS_PER_EVENT; i++) {
            sample.tracks[sample.count] = make_track(random, &truth, vertex_z);
            sample.tracks[sample.count++].starts_event = i == 0;
        }
    }
    const magnetic_field assumed = solenoid_at(truth.maps, 0);
    vertex_model model;
    assert_true(vertex_model_fit(&model, &sample, &assumed));
    track_list_free(&sample);
    gsl_rng_free(random);
    return model;
}

static void assert_agrees(measured_value found, double truth, double largest_error)
{
    print_message("%.3f +- %.3f, truly %.3f\n", found.value, found.error, truth);
    assert_true(found.error < largest_error);
    assert_true(fabs(found.value - truth) < 4 * found.error + 0.05 * fabs(truth));
}

static void beam_and_solenoid_are_told_apart(void **state)
{
    const vertex_model model =
        fit((experiment){.maps = *state, .beam = {0.2, -0.1, 0}, .solenoid_shift = -3, .target_length = 5}, EVENTS);
    assert_agrees(model.beam_x, 0.2, 0.02);
    assert_agrees(model.beam_y, -0.1, 0.02);
    assert_agrees(model.solenoid_z, -3, 0.15);
    assert_true(model.misalignment_sigmas < 4);
}

static void one_sided_outliers_move_nothing(void **state)
{
    const vertex_model model = fit((experiment){.maps = *state, .target_length = 5, .outlier_share = 0.1}, EVENTS);
    assert_agrees(model.beam_x, 0, 0.02);
    assert_agrees(model.solenoid_z, 0, 0.3);
    assert_true(model.misalignment_sigmas < 4);
}

static void a_shifted_sector_is_found_in_a_long_target(void **state)
{
    const vertex_model model = fit((experiment){.maps = *state, .sector_2_shift = 1, .target_length = 40}, EVENTS);
    assert_true(model.misalignment_sigmas > 10);
    for (int sector = 0; sector < N_SECTORS; sector++)
        assert_true(sector == 1 ? model.vz_shifts[sector].value > 0.6 : model.vz_shifts[sector].value < 0.45);
}

/* A common displacement of the tracks moves vz by 1 / sin(theta). The target's place takes up the mean of that. */
static void shifts_of_vz_count_from_their_mean(void **state)
{
    const double displacement = 0.5, low = 10 * DEGREE, high = 38 * DEGREE;
    const double mean = log(tan(high / 2) / tan(low / 2)) / (high - low),
                 mean_square = (1 / tan(low) - 1 / tan(high)) / (high - low);
    const vertex_model model =
        fit((experiment){.maps = *state, .displacement = displacement, .target_length = 5}, EVENTS);
    assert_true(model.misalignment_sigmas > 10);
    for (int sector = 0; sector < N_SECTORS; sector++)
        assert_agrees(model.vz_shifts[sector], displacement * sqrt(mean_square - mean * mean), 0.1);
}

static void few_tracks_give_no_result(void **state)
{
    const vertex_model model = fit((experiment){.maps = *state, .target_length = 5}, 5);
    assert_int_equal(model.tracks, 5 * TRACKS_PER_EVENT);
    assert_true(isnan(model.beam_x.value) && isnan(model.solenoid_z.value) && isnan(model.vz_shifts[0].value));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(beam_and_solenoid_are_told_apart),
        cmocka_unit_test(one_sided_outliers_move_nothing),
        cmocka_unit_test(a_shifted_sector_is_found_in_a_long_target),
        cmocka_unit_test(shifts_of_vz_count_from_their_mean),
        cmocka_unit_test(few_tracks_give_no_result),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
