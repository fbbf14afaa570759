/* Which tracks the engines find, under conditions that make it hard. */
#include <stdlib.h>
#include <string.h>

#include "geometry/vector.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

typedef struct {
    int findable, found, tracks;
    int flagged[8]; /* tracks with each status bit */
} tally;

static tally count_tracks(const sample *events, const reco_settings *settings)
{
    results out = sample_reconstruct(events, settings, RECO_BATCH_EVENTS);
    tally sum = {.tracks = (int)out.tables[TABLE_TRACKS].count};
    for (int e = 0; e < events->count; e++)
        for (int i = 0; i < events->truths[e].count; i++) {
            const sim_particle *particle = &events->truths[e].particles[i];
            sum.findable += particle->findable;
            sum.found += particle->findable && track_of(&out, TABLE_TRACKS, e, particle);
        }
    for (int i = 0; i < sum.tracks; i++)
        for (int bit = 0; bit < 8; bit++)
            sum.flagged[bit] += (int)(((const track_row *)out.tables[TABLE_TRACKS].rows)[i].status >> bit & 1);
    results_free(&out);
    return sum;
}

static void assert_efficient(magnetic_field field, const sim_settings *gun, double efficiency)
{
    sample events = sample_create(field, gun, 200);
    const reco_settings settings = reco_default_settings();
    const tally sum = count_tracks(&events, &settings);
    assert_true(sum.findable > 100);
    assert_in_range(sum.found, efficiency * sum.findable, sum.findable);
    assert_in_range(sum.tracks, efficiency * sum.findable, 1.01 * sum.findable);
    sample_free(&events);
}

static void finds_tracks_under_high_background_in_any_field(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.background = BACKGROUND_HIGH;
    assert_efficient((magnetic_field){*state, -1, -1, 0}, &gun, 0.985);
    gun.start_time = (sim_range){-400, 900};
    assert_efficient((magnetic_field){*state, 0.5, 0, 0}, &gun, 0.985);
}

static void finds_tracks_among_the_clumps_of_beam_background(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.background = 1;
    gun.background_model = BACKGROUND_BEAM;
    assert_efficient((magnetic_field){*state, 1, -1, 0}, &gun, 0.99);
    gun.background_model = BACKGROUND_BEAM_WORST;
    assert_efficient((magnetic_field){*state, -1, -1, 0}, &gun, 0.985);
}

static void hit_based_tracks_ignore_the_times_and_have_honest_errors(void **state)
{
    enum { EVENTS = 400 };
    sim_settings gun = sim_default_settings();
    gun.background = BACKGROUND_NOMINAL;
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, EVENTS);
    reco_settings settings = reco_default_settings();
    settings.hit_based_only = true;
    results out = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    assert_int_equal(out.tables[TABLE_TRACKS].count, 0);

    double pulls[EVENTS * SAMPLE_PARTICLES];
    int findable = 0, found = 0;
    for (int e = 0; e < EVENTS; e++) {
        for (int i = 0; i < events.truths[e].count; i++) {
            const sim_particle *particle = &events.truths[e].particles[i];
            const track_row *track = particle->findable ? track_of(&out, TABLE_HB_TRACKS, e, particle) : NULL;
            findable += particle->findable;
            if (track)
                pulls[found++] =
                    (vec3_length((vec3){track->px, track->py, track->pz}) - vec3_length(particle->momentum)) /
                    track->p_err;
        }
        for (int i = 0; i < events.events[e].n_hits; i++)
            ((dc_hit *)events.events[e].hits)[i].tdc = 7919 * i % 3000;
    }
    assert_in_range(found, 0.95 * findable, findable);
    assert_float_equal(core_width(pulls, found), 1, 0.1);

    results scrambled = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    assert_int_equal(scrambled.tables[TABLE_HB_TRACKS].count, out.tables[TABLE_HB_TRACKS].count);
    assert_memory_equal(scrambled.tables[TABLE_HB_TRACKS].rows, out.tables[TABLE_HB_TRACKS].rows,
                        out.tables[TABLE_HB_TRACKS].count * sizeof(track_row));
    results_free(&scrambled);
    results_free(&out);
    sample_free(&events);
}

static void finds_two_close_tracks(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(211);
    gun.gun.others.count = (sim_range){2, 2};
    gun.gun.others.theta = (sim_range){20, 25};
    gun.gun.others.phi = (sim_range){-6, 6};
    gun.gun.others.momentum = (sim_range){1.5, 5};
    assert_efficient((magnetic_field){*state, -1, -1, 0}, &gun, 0.95);
}

/* These cross region 3 at more than the 56 degrees of the steepest Hough pattern. */
static void finds_steep_slow_tracks(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(211);
    gun.gun.others.theta = (sim_range){9, 14};
    gun.gun.others.momentum = (sim_range){0.5, 0.6};
    assert_efficient((magnetic_field){*state, -1, -1, 0}, &gun, 0.95);
}

static void five_superlayers_are_enough(void **state)
{
    const sim_settings gun = sim_default_settings();
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 240);
    for (int e = 0; e < events.count; e++) {
        dc_event *event = &events.events[e];
        int kept = 0;
        for (int i = 0; i < event->n_hits; i++)
            if (event->hits[i].layer / SUPERLAYER_LAYERS != e % N_SUPERLAYERS)
                ((dc_hit *)event->hits)[kept++] = event->hits[i];
        event->n_hits = kept;
    }
    const reco_settings settings = reco_default_settings();
    const tally sum = count_tracks(&events, &settings);
    assert_true(sum.found > 0.92 * sum.findable);
    assert_int_equal(sum.flagged[__builtin_ctz(TRACK_FIVE_SUPERLAYERS)], sum.tracks);
    sample_free(&events);
}

static void with_the_torus_off_tracks_are_straight_and_single(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(11);
    gun.background = BACKGROUND_NOMINAL;
    sample events = sample_create((magnetic_field){*state, 1e-4, 0, 0}, &gun, 200); /* as a read-back may say */
    const reco_settings settings = reco_default_settings();
    results out = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    int findable = 0, found = 0;
    for (int e = 0; e < events.count; e++) {
        size_t count;
        const track_row *track = results_of_event(&out, TABLE_TRACKS, e, &count);
        const sim_particle *electron = events.truths[e].particles;
        assert_in_range(count, 0, 1);
        findable += electron->findable;
        if (!count)
            continue;
        assert_true(track->q == 0 && track->p_err == 0 && track->status & TRACK_NO_MOMENTUM);
        const vec3 direction = vec3_unit(electron->momentum);
        found += vec3_length(vec3_subtract((vec3){track->px, track->py, track->pz}, direction)) < 0.01;
    }
    assert_true(findable > 100 && found > 0.98 * findable);
    results_free(&out);
    sample_free(&events);
}

static void a_wrong_start_time_loses_no_tracks(void **state)
{
    const sim_settings gun = sim_default_settings();
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 100);
    reco_settings settings = reco_default_settings();
    settings.start_time_from = START_TIME_FIXED;
    settings.start_time = 220;
    const tally sum = count_tracks(&events, &settings);
    assert_in_range(sum.found, 0.98 * sum.findable, sum.findable);
    assert_in_range(sum.flagged[__builtin_ctz(TRACK_OUT_OF_TIME)], 0.95 * sum.tracks, sum.tracks);
    sample_free(&events);
}

/* Below 0.3 GeV, tracks curl so tightly in the solenoid that some cannot be followed back. */
static void very_slow_tracks_stay_finite(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun.others.momentum = (sim_range){0.15, 0.35};
    gun.gun.others.theta = (sim_range){20, 60};
    gun.gun.others.falloff = 0;
    sample events = sample_create((magnetic_field){*state, 0.2, 0, 0}, &gun, 150);
    events.field.solenoid_scale = 1;
    const reco_settings settings = reco_default_settings();
    results out = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    int left_in_chambers = 0;
    for (table_id table = TABLE_TRACKS; table <= TABLE_HB_TRACKS; table++)
        for (size_t i = 0; i < out.tables[table].count; i++) {
            const track_row *track = (const track_row *)out.tables[table].rows + i;
            float sum =
                track->px + track->py + track->pz + track->vx + track->vy + track->vz + track->p_err + track->chi2;
            for (int j = 0; j < TRACK_COVARIANCES; j++)
                sum += track->cov[j];
            assert_true(isfinite(sum));
            left_in_chambers += (track->status & TRACK_NO_VERTEX) != 0;
        }
    assert_true(left_in_chambers > 0);
    results_free(&out);
    sample_free(&events);
}

/* A single pass from a guess at the start time that is trusted far too much often fails. */
static void both_rescues_win_back_failed_fits(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.response.early_fraction = 0.2;
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 150);
    reco_settings settings = reco_default_settings();
    settings.cuts.tb_iterations = settings.cuts.fit.annealing_passes = 1;
    settings.cuts.fit.guess_error = 3;
    settings.cuts.min_score = 85;
    const tally without = count_tracks(&events, &settings);
    assert_in_range(without.found, 0, 0.95 * without.findable);
    for (settings.rescue = RESCUE_MULTISTART; settings.rescue <= RESCUE_SMC; settings.rescue++) {
        const tally with = count_tracks(&events, &settings);
        assert_in_range(with.found, without.found + (without.findable - without.found) / 5, without.findable);
        assert_int_equal(with.flagged[__builtin_ctz(TRACK_RESCUED)], with.tracks - without.tracks);
    }
    sample_free(&events);
}

static void rows_do_not_depend_on_the_batch_or_on_detail(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.background = BACKGROUND_HIGH;
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 60);
    reco_settings settings = reco_default_settings();
    settings.rescue = RESCUE_SMC;
    for (settings.isa = ISA_BASELINE; settings.isa < N_ISAS && isa_available(settings.isa); settings.isa++) {
        settings.detail = false;
        results together = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        settings.detail = true;
        results alone = sample_reconstruct(&events, &settings, 1);
        for (table_id table = TABLE_EVENTS; table < TABLE_HITS; table++) {
            assert_int_equal(together.tables[table].count, alone.tables[table].count);
            assert_memory_equal(together.tables[table].rows, alone.tables[table].rows,
                                alone.tables[table].count * results_row_size(table));
        }
        results_free(&together);
        results_free(&alone);
    }
    sample_free(&events);
}

static void a_flooded_sector_is_flagged_and_spares_the_others(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(11);
    gun.gun.others.momentum = (sim_range){5, 6};
    gun.gun.others.theta = (sim_range){20, 25};
    gun.gun.others.phi = (sim_range){10, 20};
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 4);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int e = 0; e < events.count; e++) {
        dc_event *event = &events.events[e];
        dc_hit *hits = realloc((void *)event->hits, (event->n_hits + N_LAYERS * N_WIRES) * sizeof(dc_hit));
        for (int i = 0; i < N_LAYERS * N_WIRES; i++)
            if (gsl_rng_uniform(rng) < 0.25 * (e + 1))
                hits[event->n_hits++] =
                    (dc_hit){3, i / N_WIRES, i % N_WIRES, 130 + (int)gsl_rng_uniform_int(rng, 170), i};
        event->hits = hits;
    }
    const reco_settings settings = reco_default_settings();
    results out = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    for (int e = 0; e < events.count; e++) {
        assert_int_equal(((const event_row *)out.tables[TABLE_EVENTS].rows)[e].status, EVENT_BUSY);
        assert_non_null(track_of(&out, TABLE_TRACKS, e, events.truths[e].particles));
    }
    gsl_rng_free(rng);
    results_free(&out);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_tracks_under_high_background_in_any_field),
        cmocka_unit_test(finds_tracks_among_the_clumps_of_beam_background),
        cmocka_unit_test(hit_based_tracks_ignore_the_times_and_have_honest_errors),
        cmocka_unit_test(finds_two_close_tracks),
        cmocka_unit_test(finds_steep_slow_tracks),
        cmocka_unit_test(five_superlayers_are_enough),
        cmocka_unit_test(a_wrong_start_time_loses_no_tracks),
        cmocka_unit_test(very_slow_tracks_stay_finite),
        cmocka_unit_test(with_the_torus_off_tracks_are_straight_and_single),
        cmocka_unit_test(both_rescues_win_back_failed_fits),
        cmocka_unit_test(rows_do_not_depend_on_the_batch_or_on_detail),
        cmocka_unit_test(a_flooded_sector_is_flagged_and_spares_the_others),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
