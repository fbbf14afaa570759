/* The start times of tracks and of events, when some particles come from other beam bunches. */
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

enum { EVENTS = 700 };

/* One pion from the trigger's bunch in each event, and sometimes particles from others. */
static sample with_other_bunches(const magnets *maps)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(211);
    gun.other_bunches = 0.6;
    return sample_create((magnetic_field){maps, -1, -1, 0}, &gun, EVENTS);
}

static void assert_own_times(const sample *events, const reco_settings *settings)
{
    results found = sample_reconstruct(events, settings, RECO_BATCH_EVENTS);
    for (int other_bunch = 0; other_bunch < 2; other_bunch++) {
        double pulls[EVENTS];
        int count = 0;
        for (int e = 0; e < events->count; e++) {
            const event_truth *truth = &events->truths[e];
            const sim_particle *particle = &truth->particles[other_bunch];
            const track_row *track = other_bunch < truth->count ? track_of(&found, TABLE_TRACKS, e, particle) : NULL;
            if (track && abs(particle->pid) == 211)
                pulls[count++] = (track->start_time - truth->start_time - particle->delay) / track->start_time_err;
        }
        assert_true(count > 100);
        assert_in_range(100 * core_width(pulls, count), 80, 125);
        assert_true(fabs(pulls[count / 2]) < 0.4);
    }
    results_free(&found);
}

static void each_track_has_its_own_time_whatever_the_events_is(void **state)
{
    sample events = with_other_bunches(*state);
    reco_settings settings = reco_default_settings();
    assert_own_times(&events, &settings);
    for (int e = 0; e < events.count; e++) {
        events.events[e].has_start_time = true;
        events.events[e].start_time = (float)events.truths[e].start_time;
    }
    settings.start_time_from = START_TIME_BANK;
    assert_own_times(&events, &settings);
    sample_free(&events);
}

/* The share of the events with tracks whose start time is more than 8 ns off. */
static double share_of_wrong_times(const sample *events)
{
    const reco_settings settings = reco_default_settings();
    results found = sample_reconstruct(events, &settings, RECO_BATCH_EVENTS);
    const event_row *rows = found.tables[TABLE_EVENTS].rows;
    int count = 0, wrong = 0;
    for (int e = 0; e < events->count; e++) {
        count += rows[e].n_tracks > 0;
        wrong += rows[e].n_tracks > 0 && fabs(rows[e].start_time - events->truths[e].start_time) > 8;
    }
    results_free(&found);
    return (double)wrong / count;
}

static void the_typical_start_time_decides_between_bunches(void **state)
{
    sample events = with_other_bunches(*state);
    assert_true(share_of_wrong_times(&events) > 0.15);
    events.dc->typical_start_time = 124;
    events.dc->start_time_spread = 6;
    assert_true(share_of_wrong_times(&events) < 0.05);
    sample_free(&events);
}

static void tracks_that_agree_overrule_a_wrong_typical_time(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun.others.count = (sim_range){4, 4};
    sample events = sample_create((magnetic_field){*state, -1, -1, 0}, &gun, 200);
    events.dc->typical_start_time = 400;
    events.dc->start_time_spread = 6;
    assert_true(share_of_wrong_times(&events) < 0.1);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_track_has_its_own_time_whatever_the_events_is),
        cmocka_unit_test(the_typical_start_time_decides_between_bunches),
        cmocka_unit_test(tracks_that_agree_overrule_a_wrong_typical_time),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
