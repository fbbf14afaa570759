/* Dead and hot wires in made-up tallies. */
#include <gsl/gsl_randist.h>
#include <stdlib.h>

#include "calibration/wires/status.h"
#include "tests/support/files.h"

enum { EVENTS = 2000 };

/* A healthy detector, with this many tracks and background hits per wire on average. */
static wire_tally *healthy_tally(double tracks, double background)
{
    wire_tally *tally = calloc(1, sizeof *tally);
    tally->events = EVENTS;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                wire_counts *counts = &tally->wires[sector][layer][wire];
                counts->crossed = gsl_ran_poisson(rng, tracks);
                counts->fired = counts->used = counts->on_tracks = gsl_ran_binomial(rng, 0.92, counts->crossed);
                counts->hits = counts->fired + gsl_ran_poisson(rng, background);
            }
    gsl_rng_free(rng);
    return tally;
}

static void silence(wire_counts *counts)
{
    *counts = (wire_counts){.crossed = counts->crossed};
}

/* Frees the tally. */
static wire_status_map judge(wire_tally *tally, int dead, int hot)
{
    wire_status_map statuses;
    wire_status_judge(tally, &statuses);
    free(tally);
    assert_int_equal(wire_status_count(&statuses, WIRE_DEAD), dead);
    assert_int_equal(wire_status_count(&statuses, WIRE_HOT), hot);
    return statuses;
}

static void a_healthy_detector_has_no_bad_wire(void **state)
{
    (void)state;
    const double cases[][2] = {{0, 0}, {0.5, 0.5}, {3, 0}, {0, 3}, {10, 60}, {500, 400}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        judge(healthy_tally(cases[i][0], cases[i][1]), 0, 0);
}

static void a_group_is_found_with_fewer_tracks_than_one_wire_needs(void **state)
{
    (void)state;
    wire_tally *tally = healthy_tally(3, 0);
    for (int wire = 40; wire < 56; wire++)
        tally->wires[1][7][wire] = (wire_counts){.crossed = 2};
    tally->wires[1][7][39] = tally->wires[1][7][56] = (wire_counts){2, 2, 2, 2, 2};
    tally->wires[2][7][30] = (wire_counts){.crossed = 2};
    tally->wires[3][7][30] = (wire_counts){.crossed = 12};
    const wire_status_map statuses = judge(tally, 17, 0);
    assert_int_equal(statuses.of[1][7][40], WIRE_DEAD);
    assert_int_equal(statuses.of[3][7][30], WIRE_DEAD);
}

static void a_dead_layer_is_found_before_any_track_is(void **state)
{
    (void)state;
    wire_tally *tally = healthy_tally(0, 30);
    for (int wire = 0; wire < N_WIRES; wire++)
        silence(&tally->wires[0][14][wire]);
    judge(tally, N_WIRES, 0);
}

static void quiet_wires_beside_a_clump_of_background_are_live(void **state)
{
    (void)state;
    wire_tally *tally = healthy_tally(0, 250);
    for (int wire = 20; wire < 60; wire++) {
        tally->wires[0][3][wire] = (wire_counts){1, 1, 1, 1, 1};
        tally->wires[0][9][wire].hits = 2;
    }
    for (int wire = 30; wire < 35; wire++)
        tally->wires[1][3][wire].hits = 0;
    judge(tally, 0, 0);
}

static void a_wire_with_noise_that_misses_the_tracks_is_dead(void **state)
{
    (void)state;
    wire_tally *tally = healthy_tally(30, 60);
    tally->wires[4][20][50] = (wire_counts){.hits = 60, .crossed = 30, .fired = 1};
    judge(tally, 1, 0);
}

static void a_hot_wire_is_flagged_and_a_ringing_board_is_not(void **state)
{
    (void)state;
    wire_tally *tally = healthy_tally(10, 60);
    tally->wires[5][3][111].hits += EVENTS / 5;
    for (int layer = 6; layer < 12; layer++)
        for (int wire = 16; wire < 32; wire++) {
            tally->wires[0][layer][wire].hits += EVENTS / 4;
            tally->wires[1][layer][wire].hits += EVENTS * 3 / 4;
        }
    const wire_status_map statuses = judge(tally, 0, 1);
    assert_int_equal(statuses.of[5][3][111], WIRE_HOT);
    assert_int_equal(statuses.of[0][6][16], WIRE_GOOD);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_healthy_detector_has_no_bad_wire),
        cmocka_unit_test(a_group_is_found_with_fewer_tracks_than_one_wire_needs),
        cmocka_unit_test(a_dead_layer_is_found_before_any_track_is),
        cmocka_unit_test(quiet_wires_beside_a_clump_of_background_are_live),
        cmocka_unit_test(a_wire_with_noise_that_misses_the_tracks_is_dead),
        cmocka_unit_test(a_hot_wire_is_flagged_and_a_ringing_board_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
