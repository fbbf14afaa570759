/* What the fits measure, against the simulation's truth and against the reference fitter. */
#include "geometry/vector.h"
#include "kalman/packed.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

enum { P, THETA, PHI, VZ, D0, N_PULLS, MOST_TRACKS = 4000 };

/* The error of a track along one of five directions in (vertex, momentum), over what its covariance expects. */
static double pull(const track_row *track, vec3 vertex, vec3 momentum, int which)
{
    const double phi = atan2(track->py, track->px), theta = atan2(hypot(track->px, track->py), track->pz);
    const vec3 none = {0, 0, 0}, across = {-sin(phi), cos(phi), 0};
    const vec3 in_vertex[N_PULLS] = {none, none, none, {0, 0, 1}, across};
    const vec3 in_momentum[N_PULLS] = {vec3_from_angles(theta, phi), vec3_from_angles(theta + PI / 2, phi), across,
                                       none, none};
    const vec3 a = in_vertex[which], b = in_momentum[which];
    const double h[6] = {a.x, a.y, a.z, b.x, b.y, b.z};
    const double error[6] = {track->vx - vertex.x,   track->vy - vertex.y,   track->vz - vertex.z,
                             track->px - momentum.x, track->py - momentum.y, track->pz - momentum.z};
    double value = 0, variance = 0;
    for (int i = 0; i < 6; i++) {
        value += h[i] * error[i];
        for (int j = 0; j < 6; j++)
            variance += h[i] * track->cov[packed(i, j)] * h[j];
    }
    return value / sqrt(variance);
}

static void assert_honest(const sample *events, const results *found, table_id table, int pid, int n_pulls)
{
    for (int which = 0; which < n_pulls; which++) {
        double pulls[MOST_TRACKS];
        int count = 0;
        for (int e = 0; e < events->count; e++)
            for (const sim_particle *it = events->truths[e].particles;
                 it < events->truths[e].particles + events->truths[e].count; it++) {
                const track_row *track = it->pid == pid || it->pid == -pid ? track_of(found, table, e, it) : NULL;
                if (track)
                    pulls[count++] = pull(track, it->vertex, it->momentum, which);
            }
        assert_true(count > events->count / 2);
        assert_in_range(100 * core_width(pulls, count), 90, 114);
        assert_true(fabs(pulls[count / 2]) < 0.25);
    }
}

static void pulls_are_honest_for_electrons_and_pions(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.raster = 0.8;
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 1200);
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    assert_honest(&events, &found, TABLE_TRACKS, 11, N_PULLS);
    assert_honest(&events, &found, TABLE_TRACKS, 211, N_PULLS);
    assert_honest(&events, &found, TABLE_BEAM_TRACKS, 211, D0);

    double times[MOST_TRACKS];
    int count = 0;
    const event_row *rows = found.tables[TABLE_EVENTS].rows;
    for (int e = 0; e < events.count; e++)
        if (rows[e].n_tracks)
            times[count++] = (rows[e].start_time - events.truths[e].start_time) / rows[e].start_time_err;
    assert_in_range(100 * core_width(times, count), 85, 114);
    results_free(&found);
    sample_free(&events);
}

static void slow_protons_are_known_and_their_pulls_honest(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun.others = gun_single(2212).others;
    gun.gun.others.momentum = (sim_range){0.4, 2};
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 2000);
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    assert_honest(&events, &found, TABLE_TRACKS, 2212, N_PULLS);
    int slow = 0, known = 0;
    for (int e = 0; e < events.count; e++) {
        const sim_particle *proton = &events.truths[e].particles[1];
        const track_row *track = vec3_length(proton->momentum) < 0.7 ? track_of(&found, TABLE_TRACKS, e, proton) : NULL;
        slow += track != NULL;
        known += track && track->pid == 2212;
    }
    assert_true(slow > 100 && known > 0.88 * slow);
    results_free(&found);
    sample_free(&events);
}

/* Two ways of fitting the same events give the same tracks, to `tolerance` of their errors in the typical case. */
static void assert_agree(const results *one, const results *other, double tolerance)
{
    const int count = (int)one->tables[TABLE_TRACKS].count;
    assert_int_equal(count, other->tables[TABLE_TRACKS].count);
    const track_row *a = one->tables[TABLE_TRACKS].rows, *b = other->tables[TABLE_TRACKS].rows;
    double gaps[MOST_TRACKS];
    for (int which = 0; which < N_PULLS; which++) {
        for (int i = 0; i < count; i++)
            gaps[i] = pull(&a[i], (vec3){b[i].vx, b[i].vy, b[i].vz}, (vec3){b[i].px, b[i].py, b[i].pz}, which);
        assert_true(core_width(gaps, count) < tolerance && fabs(gaps[count / 2]) < tolerance);
    }
    for (int d = 0; d < 6; d++) {
        for (int i = 0; i < count; i++)
            gaps[i] = sqrt(a[i].cov[packed(d, d)] / b[i].cov[packed(d, d)]) - 1;
        assert_true(core_width(gaps, count) < tolerance / 4 && fabs(gaps[count / 2]) < tolerance / 4);
    }
}

static void the_reference_and_every_instruction_set_agree(void **state)
{
    const sim_settings gun = sim_default_settings();
    sample events = sample_create((magnetic_field){*state, 1, -1, -3}, &gun, 50);
    reco_settings settings = reco_default_settings();
    settings.isa = ISA_BASELINE;
    results baseline = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    for (settings.isa = ISA_AVX2; settings.isa < N_ISAS && isa_available(settings.isa); settings.isa++) {
        results wider = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        assert_agree(&baseline, &wider, 0.02);
        results_free(&wider);
    }
    settings.isa = ISA_BASELINE;
    settings.fitter = FITTER_REFERENCE;
    results reference = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    assert_agree(&baseline, &reference, 0.2);
    results_free(&reference);
    results_free(&baseline);
    sample_free(&events);
}

static void wrong_t0s_cost_little_resolution(void **state)
{
    const sim_settings gun = sim_default_settings();
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 500);
    const int late[N_SUPERLAYERS] = {10, -10, 0, 20, 35, -25};
    for (int e = 0; e < events.count; e++)
        for (dc_hit *hit = (dc_hit *)events.events[e].hits; hit < events.events[e].hits + events.events[e].n_hits;
             hit++)
            hit->tdc += late[hit->layer / SUPERLAYER_LAYERS];
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
    double errors[MOST_TRACKS];
    int count = 0;
    for (int e = 0; e < events.count; e++) {
        const sim_particle *electron = events.truths[e].particles;
        const track_row *track = track_of(&found, TABLE_TRACKS, e, electron);
        if (track)
            errors[count++] = track->vz - electron->vertex.z;
    }
    assert_true(count > 350 && core_width(errors, count) < 0.45);
    results_free(&found);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pulls_are_honest_for_electrons_and_pions),
        cmocka_unit_test(slow_protons_are_known_and_their_pulls_honest),
        cmocka_unit_test(the_reference_and_every_instruction_set_agree),
        cmocka_unit_test(wrong_t0s_cost_little_resolution),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
