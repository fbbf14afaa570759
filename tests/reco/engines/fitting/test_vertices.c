/* Vertices far from the origin, and the common vertices of pairs, against the simulation's truth. */
#include <string.h>

#include "geometry/vector.h"
#include "kalman/packed.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

enum { EVENTS = 700, K0S = 310 };

static void assert_honest(double *pulls, int count)
{
    assert_true(count > EVENTS / 4);
    assert_in_range(100 * core_width(pulls, count), 80, 120);
    assert_true(fabs(pulls[count / 2]) < 0.35);
}

static void assert_same_table(const results *one, const results *other, table_id table)
{
    assert_true(one->tables[table].count > 0);
    assert_int_equal(one->tables[table].count, other->tables[table].count);
    assert_memory_equal(one->tables[table].rows, other->tables[table].rows,
                        one->tables[table].count * results_row_size(table));
}

/* In degrees. A steeper track would run into the solenoid's coils. */
static double widest_angle(double target)
{
    return fmin(22, atan2(40, 50 - target) / DEGREE);
}

static void tracks_reach_targets_far_upstream_and_downstream(void **state)
{
    const float targets[] = {MOST_UPSTREAM_TARGET, -60, MOST_DOWNSTREAM_TARGET};
    for (size_t t = 0; t < sizeof targets / sizeof *targets; t++) {
        sim_settings gun = sim_default_settings();
        gun.gun = gun_single(211);
        gun.gun.others.momentum = (sim_range){0.6, 4};
        gun.gun.others.theta = (sim_range){8, widest_angle(targets[t])};
        gun.gun.vz = (sim_range){targets[t], targets[t]};
        sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, EVENTS);
        reco_settings settings = reco_default_settings();
        settings.target = (target_extent){.from = targets[t], .to = targets[t]};
        assert_true(particles_parse("pi+", &settings.particles, &(dc_error){0}));
        results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);

        double vz[EVENTS], px[EVENTS];
        int count = 0;
        for (int e = 0; e < EVENTS; e++) {
            const sim_particle *pion = events.truths[e].particles;
            const track_row *track = track_of(&found, TABLE_TRACKS, e, pion);
            if (!track)
                continue;
            vz[count] = (track->vz - pion->vertex.z) / sqrt(track->cov[packed(2, 2)]);
            px[count++] = (track->px - pion->momentum.x) / sqrt(track->cov[packed(3, 3)]);
        }
        assert_honest(vz, count);
        assert_honest(px, count);
        results_free(&found);
        sample_free(&events);
    }
}

/* The solenoid brings these tracks back to the beam line, about 1 m downstream of their vertex. */
static void slow_tracks_are_not_left_at_an_image_of_their_vertex(void **state)
{
    const float targets[] = {-24, -3};
    for (size_t t = 0; t < sizeof targets / sizeof *targets; t++) {
        sim_settings gun = sim_default_settings();
        gun.gun = gun_single(211);
        gun.gun.others.momentum = (sim_range){0.2, 0.32};
        gun.gun.others.theta = (sim_range){25, 38};
        gun.gun.vz = (sim_range){targets[t], targets[t]};
        sample events = sample_create((magnetic_field){*state, -0.15, -1, 0}, &gun, EVENTS);
        const reco_settings settings = reco_default_settings();
        results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        results singly = sample_reconstruct(&events, &settings, 1);
        assert_same_table(&found, &singly, TABLE_TRACKS);

        const track_row *tracks = found.tables[TABLE_TRACKS].rows;
        const size_t count = found.tables[TABLE_TRACKS].count;
        size_t misplaced = 0;
        for (size_t i = 0; i < count; i++)
            misplaced += fabsf(tracks[i].vz - targets[t]) > 5 * sqrtf(tracks[i].cov[packed(2, 2)]);
        assert_true(count > EVENTS / 10);
        assert_in_range(misplaced, 0, count / 50);
        results_free(&found);
        results_free(&singly);
        sample_free(&events);
    }
}

/* The share of the findable particles that have a track of their sector, charge and momentum. The direction is not
 * compared, because a daughter's changes between the beam line and its decay. */
static double share_found(const sample *events, const reco_settings *settings)
{
    results found = sample_reconstruct(events, settings, RECO_BATCH_EVENTS);
    int findable = 0, matched = 0;
    for (int e = 0; e < events->count; e++) {
        size_t count;
        const track_row *tracks = results_of_event(&found, TABLE_TRACKS, e, &count);
        for (int i = 0; i < events->truths[e].count; i++) {
            const sim_particle *particle = &events->truths[e].particles[i];
            bool has_track = false;
            for (const track_row *track = tracks; track < tracks + count; track++) {
                const double ratio =
                    vec3_length((vec3){track->px, track->py, track->pz}) / vec3_length(particle->momentum);
                has_track |=
                    track->sector == particle->sector + 1 && track->q == particle->charge && fabs(ratio - 1) < 0.1;
            }
            findable += particle->findable;
            matched += particle->findable && has_track;
        }
    }
    results_free(&found);
    assert_true(findable > EVENTS / 4);
    return (double)matched / findable;
}

/* The solenoid bends these tracks so much that they do not point back at the target. */
static void slow_and_steep_tracks_from_upstream_are_found(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(211);
    gun.gun.others.momentum = (sim_range){0.5, 0.9};
    gun.gun.others.theta = (sim_range){18, 30};
    gun.gun.vz = (sim_range){-82, -78};
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, EVENTS);
    reco_settings settings = reco_default_settings();
    settings.target = (target_extent){.from = -82, .to = -78};
    assert_true(share_found(&events, &settings) > 0.98);
    sample_free(&events);
}

static sample k0_decays(const magnets *maps, double target, sim_range flight)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(K0S);
    gun.gun.others.momentum = (sim_range){2, 6};
    gun.gun.others.theta = (sim_range){10, widest_angle(target)};
    gun.gun.vz = (sim_range){target, target};
    gun.decays = (decay_settings){.rule = DECAYS_IN_RANGE, .length = flight};
    return sample_create((magnetic_field){maps, -1, -1, 0}, &gun, EVENTS);
}

static void assert_pairs_meet_at_the_decay(const sample *events, const reco_settings *settings)
{
    results found = sample_reconstruct(events, settings, RECO_BATCH_EVENTS);
    double pulls[3][EVENTS], chi2[EVENTS], momentum_errors[2][EVENTS];
    int count = 0, with_both_tracks = 0;
    for (int e = 0; e < EVENTS; e++) {
        size_t n_tracks, n_pairs;
        const track_row *tracks = results_of_event(&found, TABLE_TRACKS, e, &n_tracks);
        const pair_row *pair = results_of_event(&found, TABLE_PAIRS, e, &n_pairs);
        with_both_tracks += n_tracks == 2;
        if (n_pairs != 1)
            continue;
        assert_true(tracks[pair->track_1 - 1].q == 1 && tracks[pair->track_2 - 1].q == -1);
        const sim_particle *daughters = &events->truths[e].particles[1];
        pulls[0][count] = (pair->vx - daughters->vertex.x) / pair->vx_err;
        pulls[1][count] = (pair->vy - daughters->vertex.y) / pair->vy_err;
        pulls[2][count] = (pair->vz - daughters->vertex.z) / pair->vz_err;
        momentum_errors[0][count] = pair->px_1 - daughters[0].momentum.x;
        momentum_errors[1][count] = pair->py_2 - daughters[1].momentum.y;
        chi2[count++] = pair->chi2;
    }
    assert_true(count > 0.96 * with_both_tracks);
    for (int i = 0; i < 3; i++)
        assert_honest(pulls[i], count);
    for (int i = 0; i < 2; i++)
        assert_true(core_width(momentum_errors[i], count) < 0.012);
    core_width(chi2, count);
    assert_in_range(100 * chi2[count / 2], 30, 62); /* the median for one degree of freedom is 0.455 */
    results_free(&found);
}

static void decays_are_found_all_along_the_solenoid(void **state)
{
    const struct {
        float target;
        sim_range flight;
    } cases[] = {{-3, {2, 35}}, {-3, {35, 70}}, {-60, {2, 35}}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        sample events = k0_decays(*state, cases[i].target, cases[i].flight);
        reco_settings settings = reco_default_settings();
        settings.pairs = true;
        settings.target = (target_extent){.from = cases[i].target, .to = cases[i].target};
        assert_pairs_meet_at_the_decay(&events, &settings);
        sample_free(&events);
    }
}

static void daughters_of_late_decays_are_found(void **state)
{
    sample events = k0_decays(*state, -3, (sim_range){60, 80});
    const reco_settings settings = reco_default_settings();
    assert_true(share_found(&events, &settings) > 0.997);
    sample_free(&events);
}

/* Lanes take different numbers of steps, so a slow track must not disturb the tracks beside it. */
static void pairs_depend_on_their_own_event_alone(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun.vz = (sim_range){-25, 25};
    sample events = sample_create((magnetic_field){*state, 1, -1, 0}, &gun, 128);
    reco_settings settings = reco_default_settings();
    for (settings.isa = ISA_BASELINE; settings.isa < N_ISAS && isa_available(settings.isa); settings.isa++) {
        settings.pairs = false;
        results without = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        settings.pairs = true;
        results together = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        results singly = sample_reconstruct(&events, &settings, 1);
        assert_int_equal(without.tables[TABLE_PAIRS].count, 0);
        assert_same_table(&without, &singly, TABLE_TRACKS);
        assert_same_table(&together, &singly, TABLE_PAIRS);
        results_free(&without);
        results_free(&together);
        results_free(&singly);
    }
    sample_free(&events);
}

static void straight_tracks_have_no_charge_and_make_no_pairs(void **state)
{
    const sim_settings gun = sim_default_settings();
    sample events = sample_create((magnetic_field){*state, 0, 0, 0}, &gun, 30);
    reco_settings settings = reco_default_settings();
    settings.pairs = true;
    results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    const track_row *tracks = found.tables[TABLE_TRACKS].rows;
    assert_true(found.tables[TABLE_TRACKS].count > 30);
    for (size_t i = 0; i < found.tables[TABLE_TRACKS].count; i++)
        assert_true(tracks[i].q == 0 && tracks[i].pid == 211);
    assert_int_equal(found.tables[TABLE_PAIRS].count, 0);
    results_free(&found);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tracks_reach_targets_far_upstream_and_downstream),
        cmocka_unit_test(slow_tracks_are_not_left_at_an_image_of_their_vertex),
        cmocka_unit_test(slow_and_steep_tracks_from_upstream_are_found),
        cmocka_unit_test(daughters_of_late_decays_are_found),
        cmocka_unit_test(decays_are_found_all_along_the_solenoid),
        cmocka_unit_test(pairs_depend_on_their_own_event_alone),
        cmocka_unit_test(straight_tracks_have_no_charge_and_make_no_pairs),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
