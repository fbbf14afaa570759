/* Pruning, clumps, Hough splitting and crosses, on hits drawn from lines through the real wire positions. */
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

#include "cluster/cross_index.h"
#include "cluster/kernels.h"
#include "reco/engines/settings.h"
#include "tests/support/files.h"

enum { SECTOR = 1, OUTER = 4 }; /* superlayer 5 admits any slope */

typedef struct {
    detector *dc;
    wire_tables wires;
    segment_finder finder;
    dc_hit hits[1000];
    mapped_hit storage[1000];
    int n_hits;
    hit_map map;
    segment found[N_SUPERLAYERS][MAX_SEGMENTS + SEGMENT_PADDING];
    bool busy;
} bench;

static void use_detector(bench *b)
{
    const reco_settings settings = reco_default_settings();
    wire_tables_init(&b->wires, b->dc, &(wire_table_choices){.torus_scale = -1});
    segment_finder_init(&b->finder, &b->wires, &settings.cuts.segments, false);
}

static int setup(void **state)
{
    bench *b = *state = calloc(1, sizeof *b);
    b->dc = detector_create_nominal();
    use_detector(b);
    return 0;
}

static int teardown(void **state)
{
    detector_destroy(((bench *)*state)->dc);
    free(*state);
    return 0;
}

static void add_hit(bench *b, int layer, int wire, int tdc)
{
    b->hits[b->n_hits] = (dc_hit){SECTOR, layer, wire, tdc, b->n_hits};
    b->n_hits++;
}

/* Fires the nearest wire in each layer whose bit is set. `x` is in the superlayer's middle. */
static void add_line(bench *b, int k, double x, double y, double slope, unsigned layers)
{
    for (int l = 0; l < SUPERLAYER_LAYERS; l++) {
        const sense_wire *wires = b->dc->wires[SECTOR][k * SUPERLAYER_LAYERS + l];
        const double u = x + slope * (wires->z - b->wires.superlayers[SECTOR][k].z) - wires->dx_dy * y;
        if (layers >> l & 1)
            add_hit(b, k * SUPERLAYER_LAYERS + l, (int)lround((u - wires->x) / (wires[1].x - wires->x)), 200);
    }
}

static int search(bench *b, int k)
{
    const cluster_kernels *kernels = cluster_kernels_for(isa_best());
    kernels->map(&b->map, b->storage, &(dc_event){.n_hits = b->n_hits, .hits = b->hits}, &b->wires, &(event_jitter){0});
    return kernels->find(&b->finder, &b->map, SECTOR, k, b->found[k], &b->busy);
}

static void votes_are_counts_of_bits(void **state)
{
    (void)state;
    uint64_t words[SUPERLAYER_LAYERS] = {0};
    for (int bit = 0; bit < 64; bit++)
        for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
            words[layer] |= (uint64_t)(bit >> layer & 1) << bit;
    const bit_votes votes = count_votes(words);
    for (int bit = 0; bit < 64; bit++)
        for (int n = 0; n <= SUPERLAYER_LAYERS; n++)
            assert_int_equal(votes.at_least[n] >> bit & 1, __builtin_popcount(bit) >= n);
}

static void patterns_stay_within_their_window(void **state)
{
    const hough_table *table = &((bench *)*state)->finder.hough;
    assert_in_range(table->count, 50, MAX_PATTERNS);
    for (int i = 0; i < table->count; i++)
        for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
            assert_in_range(table->patterns[i].offsets[layer] + WINDOW_BELOW, 0, WINDOW_WIRES - 1);
}

static void lines_of_four_layers_give_segments_with_honest_errors(void **state)
{
    bench *b = *state;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    double chi2 = 0;
    int singles = 0, missed = 0;
    enum { TRIALS = 3000 };
    for (int trial = 0; trial < TRIALS; trial++) {
        const double x = gsl_ran_flat(rng, -170, 160), slope = gsl_ran_flat(rng, -1.1, 1.1);
        b->n_hits = 0;
        add_line(b, OUTER, x, 0, slope,
                 0x3fU & ~(1U << gsl_rng_uniform_int(rng, 12)) & ~(1U << gsl_rng_uniform_int(rng, 12)));
        const int count = search(b, OUTER);
        singles += count == 1;
        missed += count == 0;
        const segment *line = b->found[OUTER];
        if (count == 1)
            chi2 += pow(line->u - x, 2) / line->u_var + pow(line->slope - slope, 2) / line->slope_var;
    }
    /* Region 3's stagger can move one hit off every pattern, which loses a line that has only four. */
    assert_true(missed < 0.003 * TRIALS && singles > 0.9 * TRIALS);
    assert_true(chi2 > 0.6 * 2 * singles && chi2 < 1.1 * 2 * singles);
    gsl_rng_free(rng);
}

static void three_layers_need_a_dead_wire(void **state)
{
    bench *b = *state;
    add_line(b, OUTER, 10, 0, 0.2, 0x0f);
    const dc_hit last = b->hits[--b->n_hits];
    assert_int_equal(search(b, OUTER), 0);
    b->dc->wires[SECTOR][last.layer][last.wire].dead = true;
    use_detector(b);
    assert_int_equal(search(b, OUTER), 1);
}

static void crossing_and_touching_clusters_are_split(void **state)
{
    bench *b = *state;
    add_line(b, OUTER, 20, 0, 0.6, 0x3f);
    add_line(b, OUTER, 20.5, 0, -0.5, 0x3f);
    int count = search(b, OUTER), rising = 0, falling = 0;
    for (int i = 0; i < count; i++) {
        rising += fabs(b->found[OUTER][i].slope - 0.6) < 0.15;
        falling += fabs(b->found[OUTER][i].slope + 0.5) < 0.15;
    }
    assert_true(rising == 1 && falling == 1);

    b->n_hits = 0;
    add_line(b, OUTER, 20, 0, 0.3, 0x3f);
    add_line(b, OUTER, 25, 0, 0.3, 0x3f);
    count = search(b, OUTER);
    assert_true(count >= 2);
    assert_float_equal(b->found[OUTER][0].u, 20, 1.5);
    assert_float_equal(b->found[OUTER][count - 1].u, 25, 1.5);
}

static void runs_along_a_layer_are_pruned(void **state)
{
    bench *b = *state;
    assert_true(long_runs((wire_bits)0xf7d << 60, 5) == (wire_bits)0x7c << 60);
    for (int layer = 0; layer < 4; layer++)
        for (int wire = 50; wire < 60; wire++)
            add_hit(b, OUTER * SUPERLAYER_LAYERS + layer, wire, 200);
    assert_int_equal(search(b, OUTER), 0);
    assert_false(b->busy);
}

static void a_pruned_run_completes_the_segment_that_crosses_it(void **state)
{
    bench *b = *state;
    add_line(b, OUTER, 20, 0, 0.2, 0x3f);
    for (int layer = 0; layer < 3; layer++)
        for (int step = -5; step <= 5; step++)
            add_hit(b, b->hits[2 * (size_t)layer].layer, b->hits[2 * (size_t)layer].wire + step, 200);
    assert_true(search(b, OUTER) >= 1);
    assert_int_equal(b->found[OUTER][0].n_layers, 6);
    assert_float_equal(b->found[OUTER][0].u, 20, 2);
}

/* The evidence of a random line, with the drift times of a particle or with random ones. */
static float evidence_of_line(bench *b, gsl_rng *rng, bool is_particle)
{
    const double x = gsl_ran_flat(rng, -100, 100), slope = gsl_ran_flat(rng, -0.5, 0.5);
    const double start_time = gsl_ran_flat(rng, 100, 300), angle = drift_angle(slope, 0, -1);
    const drift_cell *cell = &b->dc->cells[SECTOR][OUTER];
    b->n_hits = 0;
    add_line(b, OUTER, x, 0, slope, 0x3f);
    for (dc_hit *hit = b->hits; hit < b->hits + b->n_hits; hit++) {
        const sense_wire *wire = &b->dc->wires[SECTOR][hit->layer][hit->wire];
        const double off = x + slope * (wire->z - b->wires.superlayers[SECTOR][OUTER].z) - wire->x;
        const double distance = fabs(off) / sqrt(1 + slope * slope) + gsl_ran_gaussian(rng, 0.04);
        hit->tdc = (int32_t)(start_time + (is_particle ? drift_time(cell, distance, angle, 0, 1)
                                                       : gsl_ran_flat(rng, 0, cell->t_max)));
    }
    assert_int_equal(search(b, OUTER), 1);
    return b->found[OUTER][0].evidence;
}

static void drift_times_tell_a_particle_from_background(void **state)
{
    enum { TRIALS = 300 };
    bench *b = *state;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    b->finder.cuts.timed_from = 1;
    int right = 0;
    for (int trial = 0; trial < TRIALS; trial++)
        right += evidence_of_line(b, rng, true) > evidence_of_line(b, rng, false) + 1;
    assert_in_range(right, 0.85 * TRIALS, TRIALS);
    gsl_rng_free(rng);
}

static void the_index_finds_exactly_the_intervals_that_overlap(void **state)
{
    (void)state;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    key_interval intervals[MAX_CROSSES];
    cross_index index = {0};
    for (int i = 0; i < MAX_CROSSES; i++) {
        intervals[i].first = (int)gsl_rng_uniform_int(rng, KEY_BINS);
        intervals[i].last = intervals[i].first + (int)gsl_rng_uniform_int(rng, KEY_BINS - intervals[i].first);
        cross_index_add(&index, i, intervals[i]);
    }
    cross_index_close(&index);
    for (const key_interval *wanted = intervals; wanted < intervals + MAX_CROSSES; wanted++)
        for (int i = 0; i < MAX_CROSSES; i++)
            assert_int_equal(cross_index_find(&index, *wanted) >> i & 1,
                             intervals[i].first <= wanted->last && wanted->first <= intervals[i].last);
    gsl_rng_free(rng);
}

static void hits_of_different_times_are_no_segment(void **state)
{
    bench *b = *state;
    add_line(b, 0, 0, 0, 0, 0x3f);
    b->hits[0].tdc = b->hits[3].tdc = 900;
    assert_int_equal(search(b, 0), 1);
    b->hits[4].tdc = 900;
    assert_int_equal(search(b, 0), 0);
}

static void the_map_keeps_the_earliest_hit_within_the_cuts(void **state)
{
    bench *b = *state;
    b->dc->wires[SECTOR][7][100].t0 = 40;
    b->dc->wires[SECTOR][7][100].tdc_min = 100;
    use_detector(b);
    add_hit(b, 7, 100, 300);
    add_hit(b, 7, 100, 50);
    add_hit(b, 7, 100, 250);
    add_hit(b, 7, 3, 500);
    search(b, 1);
    assert_int_equal(b->map.count, 2);
    const mapped_hit *kept = &b->map.hits[hit_map_index(&b->map, SECTOR, 7, 100)];
    assert_int_equal(kept->source, 2);
    assert_float_equal(kept->time, 210, 0);
}

static void a_cross_lies_where_the_track_passed(void **state)
{
    bench *b = *state;
    const superlayer_plane *planes = b->wires.superlayers[SECTOR];
    const double x = 40, y = -70, slope = 0.25, half_gap = (planes[5].z - planes[4].z) / 2;
    add_line(b, 4, x - slope * half_gap, y, slope, 0x3f);
    add_line(b, 5, x + slope * half_gap, y, slope, 0x3f);
    add_line(b, 5, x, y, -0.7, 0x3f);       /* the wrong slope */
    add_line(b, 5, x + 90, y, slope, 0x3f); /* they would meet outside the chamber */
    const sector_clusters sector = {.segments = {[4] = b->found[4], [5] = b->found[5]},
                                    .n_segments = {[4] = search(b, 4), [5] = search(b, 5)}};
    cross crosses[MAX_CROSSES];
    const reco_settings settings = reco_default_settings();
    assert_int_equal(cluster_kernels_for(isa_best())->cross(&sector, planes, 2, &settings.cuts.crosses, crosses), 1);
    assert_float_equal(crosses->x, x, 3 * sqrtf(crosses->x_var));
    assert_float_equal(crosses->y, y, 3 * sqrtf(crosses->y_var));
    assert_true(crosses->y_var < 10 * 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(votes_are_counts_of_bits),
        cmocka_unit_test_setup_teardown(patterns_stay_within_their_window, setup, teardown),
        cmocka_unit_test_setup_teardown(lines_of_four_layers_give_segments_with_honest_errors, setup, teardown),
        cmocka_unit_test_setup_teardown(three_layers_need_a_dead_wire, setup, teardown),
        cmocka_unit_test_setup_teardown(crossing_and_touching_clusters_are_split, setup, teardown),
        cmocka_unit_test_setup_teardown(runs_along_a_layer_are_pruned, setup, teardown),
        cmocka_unit_test_setup_teardown(a_pruned_run_completes_the_segment_that_crosses_it, setup, teardown),
        cmocka_unit_test_setup_teardown(drift_times_tell_a_particle_from_background, setup, teardown),
        cmocka_unit_test(the_index_finds_exactly_the_intervals_that_overlap),
        cmocka_unit_test_setup_teardown(hits_of_different_times_are_no_segment, setup, teardown),
        cmocka_unit_test_setup_teardown(the_map_keeps_the_earliest_hit_within_the_cuts, setup, teardown),
        cmocka_unit_test_setup_teardown(a_cross_lies_where_the_track_passed, setup, teardown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
