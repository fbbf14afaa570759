/* Decays against the kinematics of a two-body decay, worked out here by other means. */
#include "geometry/material.h"
#include "geometry/vector.h"
#include "simulation/simulator.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

static double energy_of(const sim_particle *particle)
{
    return hypot(vec3_length(particle->momentum), species_by_pid(particle->pid)->mass);
}

static void daughters_have_the_parents_mass_lifetime_and_no_preferred_direction(void **state)
{
    (void)state;
    enum { DECAYS = 20000 };
    const struct {
        const char *name;
        double mass, lifetime; /* GeV and ns */
    } parents[] = {{"k0s", 0.497611, 0.08954}, {"Lambda", 1.115683, 0.2632}, {"antilambda", 1.115683, 0.2632}};
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int k = 0; k < 3; k++) {
        const decay_mode *mode = decay_by_name(parents[k].name);
        const sim_particle parent = {.pid = mode->pid, .momentum = {0, 0, 2}, .vertex = {0, 0, -3}};
        const double energy = hypot(2, parents[k].mass), gamma = energy / parents[k].mass, beta = 2 / energy;
        double proper_time = 0, cosines = 0, squares = 0;
        for (int i = 0; i < DECAYS; i++) {
            sim_particle pair[2];
            decay_particle(mode, &(decay_settings){.rule = DECAYS_NATURAL}, &parent, rng, pair);
            assert_int_equal(species_by_pid(pair[0].pid)->charge, 1);
            assert_int_equal(species_by_pid(pair[1].pid)->charge, -1);
            assert_float_equal(energy_of(&pair[0]) + energy_of(&pair[1]), energy, 1e-6);
            assert_float_equal(pair[1].vertex.z + 3, beta * SPEED_OF_LIGHT * pair[1].delay, 1e-4);
            const vec3 p = pair[0].momentum;
            const vec3 at_rest = vec3_unit((vec3){p.x, p.y, gamma * (p.z - beta * energy_of(&pair[0]))});
            proper_time += pair[0].delay / gamma / DECAYS;
            cosines += at_rest.z / DECAYS;
            squares += at_rest.z * at_rest.z / DECAYS;
        }
        assert_float_equal(proper_time / parents[k].lifetime, 1, 0.025);
        assert_float_equal(cosines, 0, 0.015);
        assert_float_equal(squares, 1.0 / 3, 0.01);
    }
    gsl_rng_free(rng);
}

static void daughters_follow_their_parent_and_leave_hits(void **state)
{
    detector *dc = detector_create_nominal();
    sim_settings settings = sim_default_settings();
    settings.gun = gun_single(310);
    settings.decays = (decay_settings){.rule = DECAYS_IN_RANGE, .length = {10, 20}};
    simulator *sim = simulator_create(dc, &(magnetic_field){.maps = *state, .torus_scale = -1}, &settings);
    int findable = 0;
    for (int i = 0; i < 50; i++) {
        const sim_event *event = simulator_next(sim);
        const sim_particle *particles = event->particles;
        assert_int_equal(event->n_particles, 3);
        assert_int_equal(particles[0].charge, 0);
        assert_float_equal(vec3_length(vec3_subtract(particles[2].vertex, particles[0].vertex)), 15, 5);
        findable += particles[1].findable + particles[2].findable;
    }
    assert_in_range(findable, 40, 100);
    const sim_event *at_rest = simulator_next_from(sim, &(sim_particle){.pid = 3122}, 1);
    assert_float_equal(vec3_length(at_rest->particles[1].momentum), 0.1006, 0.0005);
    simulator_destroy(sim);
    detector_destroy(dc);
}

static void a_daughter_born_behind_the_target_loses_no_energy_in_it(void **state)
{
    detector *dc = detector_create_nominal();
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    double energies[2];
    for (int is_daughter = 0; is_daughter < 2; is_daughter++) {
        const sim_particle proton = {
            .pid = 2212, .momentum = vec3_from_angles(25 * DEGREE, 0), .path_before = 10 * is_daughter};
        flight_path path;
        flight_trace(dc, &(magnetic_field){.maps = *state}, species_by_pid(2212), &proton, rng, &path);
        energies[is_daughter] = PROTON_MASS / sqrt(1 - pow(path.crossings[0].beta, 2));
    }
    const double inverse_beta_squared = 1 + PROTON_MASS * PROTON_MASS;
    assert_float_equal(energies[1] - energies[0], 0.0019 * 0.4 * inverse_beta_squared, 3e-5);
    gsl_rng_free(rng);
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(daughters_have_the_parents_mass_lifetime_and_no_preferred_direction),
        cmocka_unit_test(daughters_follow_their_parent_and_leave_hits),
        cmocka_unit_test(a_daughter_born_behind_the_target_loses_no_energy_in_it),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
