#include "tests/support/files.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/constants/constants.h"

#define PRESSURE_ROW                                                                                                   \
    "3 4 0  5e-3 1e-5 0  3e-3 0 0  360 2 0.5  0.08 0 0  0.2 0.01 0  0.4 0 0 -2 0 0 10 0 0 -6.5 0 0  0.6 0.01"

typedef struct {
    constants_id id;
    const char *text;
} dump;

/* The list ends with {0}. NULL where a table is refused. */
static detector *build(const dump *dumps, double torus_scale, dc_error *error)
{
    constants_table *tables[N_CONSTANTS] = {0};
    detector_constants constants = {.torus_scale = torus_scale};
    bool ok = true;
    for (const dump *own = dumps; ok && own->text; own++) {
        tables[own->id] = table_read_text(&constants_shapes[own->id], scratch_text("table", own->text), error);
        constants.tables[own->id] = tables[own->id];
        ok = tables[own->id] != NULL;
    }
    detector *dc = ok ? detector_create(&constants, error) : NULL;
    for (int id = 0; id < N_CONSTANTS; id++)
        table_destroy(tables[id]);
    return dc;
}

static detector *must_build(const dump *dumps, double torus_scale)
{
    dc_error error;
    detector *dc = build(dumps, torus_scale, &error);
    if (!dc)
        fail_msg("%s", error.message);
    return dc;
}

static detector *with_table(constants_id id, const char *text)
{
    return must_build((dump[]){{id, text}, {0}}, -1);
}

/* The same text as another editor would save it. */
static char *resaved(const char *text)
{
    char *copy = NULL;
    size_t size;
    FILE *stream = open_memstream(&copy, &size);
    fputs("\xEF\xBB\xBF\r\n", stream);
    for (; *text; text++)
        if (*text == '\n')
            fputs(" \r\n\t\r\n", stream);
        else
            fputc(*text >= 'a' && *text <= 'z' ? *text - 'a' + 'A' : *text, stream);
    fclose(stream);
    return copy;
}

static detector *with_reference_table(constants_id id, const char *name)
{
    char *text = read_whole_file(reference_path(name), NULL), *other = resaved(text);
    detector *dc = with_table(id, text), *twin = with_table(id, other);
    assert_memory_equal(dc, twin, sizeof *dc);
    detector_destroy(twin);
    free(text);
    free(other);
    return dc;
}

static void calibrators_tables_load_however_they_are_saved(void **state)
{
    (void)state;
    detector *dc = with_reference_table(CONSTANTS_TIME2DIST, "constants/time2dist.txt");
    detector *nominal = detector_create_nominal();
    assert_memory_equal(dc, nominal, sizeof *dc);
    detector_destroy(nominal);
    detector_destroy(dc);

    dc = with_reference_table(CONSTANTS_TIME2DIST, "constants/time2dist_run5700.txt");
    const drift_cell *cell = &dc->cells[0][2];
    assert_true(cell->v0 == 0.004501 && cell->t_max == 305.28 && cell->dist_beta == 0.08);
    assert_true(cell->delta_b == 0.256792 && cell->r == 0.66 && cell->v_mid == 0.003414);
    detector_destroy(dc);

    dc = with_reference_table(CONSTANTS_T0, "constants/T0Corrections_fragment.txt");
    assert_true(dc->wires[1][0][2].t0 == 116.071f && dc->wires[1][2][2].t0 == 120.096f);
    assert_true(dc->wires[1][5][16].t0 == 117.178f && dc->wires[0][0][2].t0 == 0);
    detector_destroy(dc);
}

static void a_cable_carries_sixteen_wires(void **state)
{
    (void)state;
    detector *dc = with_table(CONSTANTS_T0_V2, "6 5 7 2 250.5 0.1");
    int delayed = 0;
    for (int layer = 0; layer < N_LAYERS; layer++)
        for (int wire = 0; wire < N_WIRES; wire++)
            delayed += dc->wires[5][layer][wire].t0 == 250.5f;
    assert_int_equal(delayed, 16);
    assert_true(dc->wires[5][25][96 + 5].t0 == 250.5f && dc->wires[5][24][96 + 5].t0 == 0);
    detector_destroy(dc);
}

static void the_small_tables_take_effect(void **state)
{
    (void)state;
    detector *dc = must_build((dump[]){{CONSTANTS_BEAM, "0 0 0 0.1 -0.2 0.01 0.01"},
                                       {CONSTANTS_SOLENOID, "1 0 0 0 0 9\n0 0 0 0 0 -3"},
                                       {CONSTANTS_JITTER, "0 0 0 4 1 6"},
                                       {CONSTANTS_WIRE_STATUS, "2 36 112 3\n2 36 111 0"},
                                       {CONSTANTS_RESOLUTION, "1 2 0 0.5 0 0.1 0 2"},
                                       {0}},
                              -1);
    assert_true(dc->beam_x == 0.1 && dc->beam_y == -0.2 && dc->solenoid_z == -3);
    assert_true(detector_jitter(dc, 3) == 16);
    assert_true(dc->wires[1][35][111].dead && !dc->wires[1][35][110].dead);
    assert_float_equal(drift_resolution(&dc->cells[0][1], 0.3), 0.1, 1e-7);
    detector_destroy(dc);
}

static void the_survey_tables_take_effect(void **state)
{
    (void)state;
    detector *dc =
        must_build((dump[]){{CONSTANTS_REGION, "1 2 230 2.5 3 2.5 59 25 8"},
                            {CONSTANTS_SUPERLAYER, "1 6 2 2 -5 4.5 0.4 3"},
                            {CONSTANTS_MINISTAGGER, "#& sector layer component ministagger\n0 0 0 0.05"},
                            {CONSTANTS_BOW, "#& sector region order coefficient\n2 2 0 0.2\n2 2 1 0.2"},
                            {CONSTANTS_FEEDTHROUGHS, "#& sector superlayer component extension length rmin rmax\n"
                                                     "3 3 0 1 0 0 0"},
                            {0}},
                   -1);
    detector *nominal = detector_create_nominal();
    assert_float_equal(dc->layer_z[6], 230 + 21 * 0.4 + 3 + 3 * 0.40422, 1e-4);
    assert_float_equal(dc->wires[0][1][0].x, -230 * tan(20.5 * DEGREE), 1e-4);
    assert_float_equal(dc->wires[0][1][0].dx_dy, tan(5 * DEGREE), 1e-7);
    assert_true(dc->cells[3][0].d_max == 0.8);
    assert_true(fabs(dc->wires[0][24][9].x - nominal->wires[0][24][9].x - 0.02) < 1e-6);
    assert_true(fabs(dc->wires[1][12][46].x - nominal->wires[1][12][46].x - 0.1) < 1e-4);
    assert_true(dc->wires[2][12][46].y_high < nominal->wires[2][12][46].y_high - 0.5);
    detector_destroy(nominal);
    detector_destroy(dc);
}

static void timing_cuts_follow_coatjava(void **state)
{
    (void)state;
    const char *cuts = "0 2 56 60 900 4\n0 1 0 50 500 0\n0 2 1 55 800 8\n0 3 0 70 1000 0\n4 3 0 80 1100 0";
    detector *dc = must_build((dump[]){{CONSTANTS_TIMING_CUTS, cuts}, {0}}, -0.5);
    static const struct {
        int sector, layer, wire;
        float min, max;
    } cases[] = {
        {0, 11, 111, 50, 500},      {5, 12, 0, 55, 800 + 2 * 56}, {5, 12, 55, 55, 800 + 2 * 111},
        {5, 23, 56, 60, 900 + 111}, {5, 23, 111, 60, 900 + 110},  {2, 24, 0, 70, 1025},
        {3, 24, 0, 80, 1125},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const sense_wire *wire = &dc->wires[cases[i].sector][cases[i].layer][cases[i].wire];
        assert_true(wire->tdc_min > cases[i].min && wire->tdc_min < cases[i].min + 0.01);
        assert_true(wire->tdc_max < cases[i].max && wire->tdc_max > cases[i].max - 0.01);
    }
    detector_destroy(dc);
}

static void drift_parameters_follow_the_pressure(void **state)
{
    (void)state;
    detector *dc = must_build((dump[]){{CONSTANTS_T2D_PRESSURE_V2, PRESSURE_ROW},
                                       {CONSTANTS_REFERENCE_PRESSURE_V2, "0 0 0 760"},
                                       {CONSTANTS_PRESSURE, "0 0 0 1\n0 0 3 758\n0 0 4 2"},
                                       {0}},
                              -1);
    const drift_cell *cell = &dc->cells[2][3];
    assert_float_equal(cell->v0 * 1e3, 4.98, 1e-6);
    assert_float_equal(cell->t_max, 360 - 4, 1e-4); /* the v2 table's quadratic term is ignored */
    assert_float_equal(cell->delta_b, 0.18, 1e-7);
    assert_float_equal(cell->r, 0.58, 1e-7);
    detector_destroy(dc);
}

static void the_older_pressure_table_is_quadratic_and_takes_distbeta_from_time2dist(void **state)
{
    (void)state;
    detector *dc = must_build((dump[]){{CONSTANTS_T2D_PRESSURE, PRESSURE_ROW},
                                       {CONSTANTS_TIME2DIST, "3 4 0 0.004 1.5 170 0.03 0 0 0 0 0 0 0 0 0"},
                                       {CONSTANTS_REFERENCE_PRESSURE, "0 0 0 760"},
                                       {CONSTANTS_PRESSURE, "0 0 3 758"},
                                       {0}},
                              -1);
    assert_float_equal(dc->cells[2][3].t_max, 360 - 4 + 2, 1e-4);
    assert_true(dc->cells[2][3].dist_beta == 0.03);
    detector_destroy(dc);
}

static void v2_timing_cuts_hold_for_single_wires_with_no_allowance(void **state)
{
    (void)state;
    detector *dc = with_table(CONSTANTS_TIMING_CUTS_V2, "0 2 57 60 900\n0 3 112 70 1000\n0 3 0 10 20");
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const sense_wire *wire = &dc->wires[sector][12 + sector][56];
        assert_true(wire->tdc_min > 60 && wire->tdc_min < 60.01 && wire->tdc_max < 900 && wire->tdc_max > 899.99);
        assert_true(isinf(wire[-1].tdc_max) && isinf(wire[1].tdc_max));
        assert_float_equal(dc->wires[sector][35][111].tdc_max, 1000, 0.01);
        assert_float_equal(dc->wires[sector][35][110].tdc_max, 20, 0.01);
    }
    detector_destroy(dc);
}

static void the_start_time_table_takes_effect(void **state)
{
    (void)state;
    detector *dc = with_table(CONSTANTS_START_TIME, "0 0 0 124.5 9");
    assert_true(dc->typical_start_time == 124.5 && dc->start_time_spread == 9);
    detector_destroy(dc);
}

static void beam_runs_have_coatjavas_hit_errors_unless_a_table_has_the_cell(void **state)
{
    (void)state;
    dc_error error;
    constants_table *table =
        table_read_text(&constants_shapes[CONSTANTS_RESOLUTION], scratch_text("table", "1 2 0 0.5 0 0.1 0 2"), &error);
    detector *dc =
        detector_create(&(detector_constants){.tables[CONSTANTS_RESOLUTION] = table, .beam_resolution = true}, &error);
    assert_float_equal(drift_resolution(&dc->cells[0][1], 0.3), 0.1, 1e-7);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const sense_wire *wires = dc->wires[1][SUPERLAYER_LAYERS * superlayer];
        const double cell_size = (wires[1].x - wires[0].x) / 2;
        for (int step = 0; step <= 11; step++) {
            const double y = 0.1 * step, expected = 0.06 - 0.14 * pow(y, 1.5) + 0.18 * pow(y, 2.5);
            assert_float_equal(drift_resolution(&dc->cells[1][superlayer], y * cell_size), expected, 1e-6);
        }
    }
    detector_destroy(dc);
    table_destroy(table);
}

static void assert_chosen(table_rank ranks[N_CONSTANTS], const constants_id *used, const constants_id *unused)
{
    constants_choose(ranks);
    for (; *used != N_CONSTANTS; used++)
        assert_true(ranks[*used].source);
    for (; *unused != N_CONSTANTS; unused++)
        assert_false(ranks[*unused].source);
}

#define TABLES(...) ((const constants_id[]){__VA_ARGS__, N_CONSTANTS})

static void the_source_decides_then_the_specificity_then_the_newer_kind(void **state)
{
    (void)state;
    table_rank ranks[N_CONSTANTS];
    for (int id = 0; id < N_CONSTANTS; id++)
        ranks[id] = (table_rank){.source = 1};
    ranks[CONSTANTS_REFERENCE_PRESSURE_V2].specificity = -1;
    assert_chosen(
        ranks,
        TABLES(CONSTANTS_T0_V2, CONSTANTS_T2D_PRESSURE_V2, CONSTANTS_REFERENCE_PRESSURE_V2, CONSTANTS_TIMING_CUTS_V2),
        TABLES(CONSTANTS_T0, CONSTANTS_T2D_PRESSURE, CONSTANTS_TIME2DIST, CONSTANTS_REFERENCE_PRESSURE,
               CONSTANTS_TIMING_CUTS));

    ranks[CONSTANTS_T0] = (table_rank){.source = 1, .specificity = 1};
    ranks[CONSTANTS_TIME2DIST] = (table_rank){.source = 2, .specificity = -1};
    assert_chosen(ranks, TABLES(CONSTANTS_T0, CONSTANTS_TIME2DIST),
                  TABLES(CONSTANTS_T0_V2, CONSTANTS_T2D_PRESSURE_V2, CONSTANTS_PRESSURE));
}

static void absurd_values_are_refused_with_their_line(void **state)
{
    (void)state;
    static const struct {
        dump table;
        const char *message;
    } cases[] = {
        {{CONSTANTS_ALIGNMENT, "\n1 7 0 0 0 0 0 0 0"}, "table, line 2: sector is 7"},
        {{CONSTANTS_ALIGNMENT, "1 1.5 0 0 0 0 0 0 0"}, "line 1: sector is 1.5, and must be a whole number"},
        {{CONSTANTS_ALIGNMENT, "1 1 0 400 0 0 0 0 0"}, "line 1: dx is 400"},
        {{CONSTANTS_REGION, "1 2 2281 2.5 2.5 2.5 59 25 8"}, "line 1: dist2tgt is 2281"},
        {{CONSTANTS_REGION, "1 2 228 2.5 2.5 2.5 59 24 8"}, "thtilt is 24, and only 25 is supported"},
        {{CONSTANTS_REGION, "1 2 228 2.5 2.5 2.5 59 25 25"}, "table: xdist, thmin and the feedthroughs leave no room"},
        {{CONSTANTS_SUPERLAYER, "1 6 2 2 6 4.5 0.4 3"}, "line 1: thster must have opposite signs"},
        {{CONSTANTS_SUPERLAYER, "1 6 2 2 -6 4.5 0 3"}, "line 1: wpdist is 0"},
        {{CONSTANTS_MINISTAGGER, "0 0 0 0.03"}, "line 1: the row has 4 values"},
        {{CONSTANTS_BOW, "1 1 0 0.2"}, "needs a line of column names"},
        {{CONSTANTS_FEEDTHROUGHS, "#& sector superlayer extension length rmin rmax\n1 1 0 0.2 0.1 0.1"},
         "line 2: rmax"},
        {{CONSTANTS_BEAM, "1 0 0 0 0\n2 0 0 0 0"}, "without a row whose indices are 0 0 0"},
        {{CONSTANTS_T0, "1 1 8 1 100 0"}, "slot is 8"},
        {{CONSTANTS_T0, "1 1 1 1 1e300 0"}, "T0Correction is 1e+300"},
        {{CONSTANTS_JITTER, "0 0 0 4 1 -6"}, "cycles is -6"},
        {{CONSTANTS_TIMING_CUTS, "0 1 0 0 0 0"}, "no hit would pass"},
        {{CONSTANTS_TIME2DIST, "1 1 0 0 0 170 0.06 0 0 0 0 0 0 0.6 0.004 0"}, "v0 is 0"},
        {{CONSTANTS_TIME2DIST, "1 1 0 0.004 1.5 170 0.06 0 0 0 0 0 0 0 0 0"}, "c2 is 0"},
        {{CONSTANTS_TIME2DIST, "1 1 0 0.004 0 170 -0.06 0 0 0 0 0 0 0.6 0.004 0"}, "distbeta is -0.06"},
        {{CONSTANTS_RESOLUTION, "1 1 0 0.28 0.005 0 0.8 1"}, "parameter3 is 0"},
        {{CONSTANTS_RESOLUTION, "1 1 0 0.28 0.005 0.1 -0.8 1"}, "the resolution comes to -"},
        {{CONSTANTS_TIMING_CUTS_V2, "0 1 1 500 50"}, "no hit would pass"},
        {{CONSTANTS_RASTER, "0 0 1 -2 0.001"}, "the table needs two rows"},
        {{CONSTANTS_RASTER, "0 0 0 -2 0.001\n0 0 1 -2 0.001"}, "without a row whose indices are 0 0 2"},
        {{CONSTANTS_WIRE_STATUS, "1 1 0 1"}, "component is 0"},
    };
    dc_error error;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_null(build((dump[]){cases[i].table, {0}}, -1, &error));
        assert_contains(error.message, cases[i].message);
    }
    assert_null(build((dump[]){{CONSTANTS_T2D_PRESSURE, PRESSURE_ROW},
                               {CONSTANTS_REFERENCE_PRESSURE, "0 0 0 760"},
                               {CONSTANTS_PRESSURE, "0 0 3 0"},
                               {0}},
                      -1, &error));
    assert_contains(error.message, "at a pressure of -760 relative to the reference");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calibrators_tables_load_however_they_are_saved),
        cmocka_unit_test(a_cable_carries_sixteen_wires),
        cmocka_unit_test(the_small_tables_take_effect),
        cmocka_unit_test(the_survey_tables_take_effect),
        cmocka_unit_test(timing_cuts_follow_coatjava),
        cmocka_unit_test(drift_parameters_follow_the_pressure),
        cmocka_unit_test(the_older_pressure_table_is_quadratic_and_takes_distbeta_from_time2dist),
        cmocka_unit_test(v2_timing_cuts_hold_for_single_wires_with_no_allowance),
        cmocka_unit_test(the_start_time_table_takes_effect),
        cmocka_unit_test(beam_runs_have_coatjavas_hit_errors_unless_a_table_has_the_cell),
        cmocka_unit_test(the_source_decides_then_the_specificity_then_the_newer_kind),
        cmocka_unit_test(absurd_values_are_refused_with_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
