/* The choice of each track's mass: the list of species, the decision, and its effect on the momentum. */
#include <string.h>

#include "geometry/material.h"
#include "geometry/species.h"
#include "geometry/vector.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

enum { EVENTS = 600, PION = 211, KAON = 321, PROTON = 2212, DEUTERON = 1000010020 };

static particle_list parsed(const char *text)
{
    particle_list list;
    dc_error error;
    assert_true(particles_parse(text, &list, &error));
    return list;
}

static void a_list_has_one_spelling(void **state)
{
    (void)state;
    char text[PARTICLES_TEXT_SIZE];
    assert_string_equal(particles_text(parsed("45,Electron,k+,-211,K+"), text), "e-,pi-,K+,deuteron");
    assert_string_equal(particles_text(parsed("bank"), text), "bank,pi+,pi-,proton");
    assert_string_equal(particles_text(parsed("proton,bank"), text), "bank,proton");
    const particle_list all = {.listed = (1U << N_CHARGED_SPECIES) - 1, .from_bank = true};
    assert_int_equal(parsed(particles_text(all, text)).listed, all.listed);
}

static void a_bad_list_is_refused(void **state)
{
    (void)state;
    const char *const bad[] = {"", "pi+,", ",pi+", "pion", "neutron", "22", "211x", "4294967507", "pi+ pi-"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        particle_list list;
        dc_error error;
        assert_false(particles_parse(bad[i], &list, &error));
        assert_non_null(strstr(error.message, "antiproton,deuteron"));
    }
}

static void every_list_gives_priors_that_add_up_to_one(void **state)
{
    (void)state;
    const float shares[] = {0, 0.45F, 1};
    for (uint32_t listed = 0; listed < 3U << N_CHARGED_SPECIES; listed++) {
        const mass_table table = mass_table_of((particle_list){.listed = listed / 3}, shares[listed % 3]);
        assert_in_range(table.n_trials, 0, MAX_TRIAL_MASSES);
        for (int charge = -1; charge <= 1; charge += 2) {
            const hypothesis_list *list = charge < 0 ? &table.negative : &table.positive;
            float total = 0;
            for (const mass_hypothesis *next = list->of; next < list->of + list->count; next++) {
                total += expf(-next->cost);
                assert_int_equal(species_by_pid(next->pid)->charge, charge);
                assert_true(list->count == 1 || table.trial_squared_masses[next->trial] == next->mass * next->mass);
            }
            assert_true(fabsf(total - 1) < 1e-5F);
        }
    }
}

static void a_doubtful_proton_is_called_a_pion(void **state)
{
    (void)state;
    const mass_table table = mass_table_of(default_particles(), 0.45F);
    track_estimate estimate = {.states = {{[QP] = 1}}};
    mass_choice choice;
    assert_int_equal(choose_mass(&table.positive, (float[]){logf(1.5F), 0}, 0.7F, &estimate, &choice), 1);
    assert_true(choice.pid == PION && fabsf(choice.proton_prob - 0.6F) < 1e-5F && choice.loss_variance > 0);
    assert_true(estimate.mass == (float)PROTON_MASS);
    choose_mass(&table.positive, (float[]){30, 0}, 0.7F, &estimate, &choice);
    assert_true(choice.pid == PROTON && choice.proton_prob == 1 && choice.loss_variance == 0);
}

/* An electron and one slow particle in each event. The torus bends that particle outwards. */
static sample slow_particles(const magnets *maps, int32_t pid, sim_range momentum)
{
    sim_settings gun = sim_default_settings();
    gun.gun.others = gun_single(pid).others;
    gun.gun.others.momentum = momentum;
    return sample_create((magnetic_field){maps, -species_by_pid(pid)->charge, -1, 0}, &gun, EVENTS);
}

typedef struct {
    double bias, pull; /* of the momentum: the median relative error, and the width of the pull */
    double named;      /* the share of the tracks whose pid is right */
} outcome;

static outcome fit_with(const sample *events, const char *particles)
{
    reco_settings settings = reco_default_settings();
    settings.particles = parsed(particles);
    results found = sample_reconstruct(events, &settings, RECO_BATCH_EVENTS);
    double errors[EVENTS], pulls[EVENTS];
    int count = 0, named = 0;
    for (int e = 0; e < events->count; e++) {
        const sim_particle *particle = &events->truths[e].particles[1];
        const track_row *track = track_of(&found, TABLE_TRACKS, e, particle);
        if (!track)
            continue;
        const double p = vec3_length(particle->momentum),
                     off = vec3_length((vec3){track->px, track->py, track->pz}) - p;
        errors[count] = off / p;
        pulls[count++] = off / track->p_err;
        named += track->pid == particle->pid;
    }
    results_free(&found);
    assert_true(count > EVENTS / 2);
    core_width(errors, count);
    return (outcome){.bias = errors[count / 2], .pull = core_width(pulls, count), .named = (double)named / count};
}

static void listed_species_get_their_own_energy_loss(void **state)
{
    const struct {
        int32_t pid;
        const char *list;
        sim_range momentum;
    } cases[] = {
        {DEUTERON, "e-,deuteron", {0.6, 1.1}}, {KAON, "e-,K+", {0.35, 0.7}}, {-PROTON, "e-,antiproton", {0.45, 0.8}}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        sample events = slow_particles(*state, cases[i].pid, cases[i].momentum);
        const outcome listed = fit_with(&events, cases[i].list);
        assert_true(fabs(listed.bias) < 0.003 && listed.named > 0.8);
        assert_in_range(100 * listed.pull, 85, 120);
        assert_true(fit_with(&events, "pi+,pi-").bias < -0.003);
        sample_free(&events);
    }
}

static void late_superlayers_do_not_turn_pions_into_protons(void **state)
{
    sample events = slow_particles(*state, PION, (sim_range){0.5, 2});
    const int late[N_SUPERLAYERS] = {5, 0, 5, 15, 30, 20};
    for (int e = 0; e < events.count; e++)
        for (int i = 0; i < events.events[e].n_hits; i++)
            ((dc_hit *)events.events[e].hits)[i].tdc += late[events.events[e].hits[i].layer / SUPERLAYER_LAYERS];
    assert_true(fit_with(&events, "pi+,pi-,proton").named > 0.9);
    sample_free(&events);
}

/* What the event builder might say of a particle, after a hit-based fit. */
static dc_particle bank_row(const sim_particle *particle, int32_t pid, double scale)
{
    const vec3 p = vec3_scale(particle->momentum, scale);
    return (dc_particle){.pid = pid,
                         .sector = (uint8_t)particle->sector,
                         .charge = (int8_t)particle->charge,
                         .px = (float)p.x,
                         .py = (float)p.y,
                         .pz = (float)p.z};
}

static void masses_come_from_the_matching_row_of_the_bank(void **state)
{
    sample events = slow_particles(*state, DEUTERON, (sim_range){0.6, 1.1});
    dc_particle(*rows)[3] = calloc(EVENTS, sizeof *rows);
    for (int e = 0; e < EVENTS; e++) {
        const sim_particle *deuteron = &events.truths[e].particles[1];
        rows[e][0] = bank_row(deuteron, KAON, 1.15);
        rows[e][1] = bank_row(deuteron, 45, 0.96);
        rows[e][2] = bank_row(deuteron, KAON, 0.96);
        rows[e][2].sector = (uint8_t)((deuteron->sector + 1) % N_SECTORS);
        events.events[e].particles = rows[e];
        events.events[e].n_particles = 3;
    }
    const outcome from_bank = fit_with(&events, "bank");
    assert_true(from_bank.named > 0.95 && fabs(from_bank.bias) < 0.003);
    assert_in_range(100 * from_bank.pull, 85, 120);
    assert_true(fit_with(&events, "pi+").named == 0);

    /* A row that is not identified leaves the choice to the list. */
    for (int e = 0; e < EVENTS; e++)
        rows[e][1].pid = 0;
    assert_true(fit_with(&events, "bank,deuteron").named > 0.95);
    free((void *)rows);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_has_one_spelling),
        cmocka_unit_test(a_bad_list_is_refused),
        cmocka_unit_test(every_list_gives_priors_that_add_up_to_one),
        cmocka_unit_test(a_doubtful_proton_is_called_a_pion),
        cmocka_unit_test(listed_species_get_their_own_energy_loss),
        cmocka_unit_test(late_superlayers_do_not_turn_pions_into_protons),
        cmocka_unit_test(masses_come_from_the_matching_row_of_the_bank),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
