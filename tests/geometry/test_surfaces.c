/* The table of surfaces as text, and the outlines against those of coatjava. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/hipo/reader.h"
#include "geometry/surfaces.h"
#include "tests/support/files.h"

static surface_set *place(const surface_table *table)
{
    surface_set *set = malloc(sizeof *set);
    detector *dc = detector_create_nominal();
    surface_set_init(set, table, dc);
    detector_destroy(dc);
    return set;
}

static void outlines_give_signed_distances(void **state)
{
    (void)state;
    const char *text =
        "\xef\xbb\xbf# a square, clockwise\r\n12\t1 All PLANE 0 0 100 2 polygon 0 0 0 10 10 10 10 0 # note\r\n"
        "\r\n8 1 2 plane 0 0 30 0 ring 4 18\r\n16 1 2 plane 0 0 50 0\r\n15 1 2 sphere 175";
    surface_table table;
    dc_error error;
    assert_true(surface_table_read(&table, scratch_text("surfaces.txt", text), &error));
    surface_set *set = place(&table);
    assert_int_equal(set->count[0], 1);
    assert_int_equal(set->count[1], 4);
    static const struct {
        int face;
        double x, y, edge;
    } cases[] = {{0, 2, 5, 2},  {0, 5, 9, 1},  {0, -3, 5, -3}, {0, 13, 14, -5},       {1, 3, 4, 1},
                 {1, 0, 16, 2}, {1, 0, 1, -3}, {1, 20, 0, -2}, {2, 0, 0, NO_OUTLINE}, {3, 0, 0, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const surface *face = &set->listed[1][cases[i].face];
        const vec3 point = sector_to_tilted((vec3){cases[i].x, cases[i].y, face->distance});
        assert_float_equal(surface_height(face, point), 0, 1e-5);
        assert_float_equal(surface_edge(face, point), cases[i].edge, 1e-5);
    }
    const vec3 slanted = sector_to_tilted(vec3_from_angles(60 * DEGREE, 0));
    assert_float_equal(surface_path_inside(&set->listed[0][0], slanted, 1), 4, 1e-5);
    assert_float_equal(surface_path_inside(&set->listed[0][0], slanted, -1), 0, 0);
    assert_false(surface_keeps_crossing(&set->listed[0][0], -100));
    free(set);
}

static void bad_tables_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"# nothing\n", "lists no surface"},
        {"\n12 1 7 sphere 3", "line 2: the sector"},
        {"300 1 all sphere 3", "the detector is '300'"},
        {"12 1 all cone 3", "plane, sphere or wires"},
        {"12 1 all wires", "have wires"},
        {"6 37 all wires", "have wires"},
        {"12 1 all plane 25 0 676,1 6", "the distance is '676,1'"},
        {"12 1 all plane 25 0 676", "the thickness is missing"},
        {"12 1 all plane 25 0 676 6 7", "'7' is not expected"},
        {"12 1 all plane 0 0 30 0 ring 5 4", "the outer radius"},
        {"12 1 all plane 25 0 676 6 polygon 0 0 1 1", "three corners"},
        {"12 1 all plane 25 0 676 6 polygon 0 0 1 1 2", "v is missing"},
        {"12 1 all plane 25 0 676 6 polygon 0 0 1 1 1 0 0 1", "convex"},
        {"12 1 all plane 25 0 676 6 polygon 0 0 0 0 1 1", "convex"},
        {"12 1 all plane 25 0 676 6 polygon 0 0 1 0 2 1 3 3 2 5 1 6 0 6", "at most 6 corners"},
        {"15 1 all sphere 175\n15 1 4 sphere 170", "line 2: layer 1 of detector 15 is given twice for sector 4"},
    };
    surface_table table;
    dc_error error;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_false(surface_table_read(&table, scratch_text("bad.txt", cases[i][0]), &error));
        assert_contains(error.message, "bad.txt");
        assert_contains(error.message, cases[i][1]);
    }
    char text[2048] = "";
    for (int layer = 1; layer <= MAX_SECTOR_SURFACES + 1; layer++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "15 %d all sphere 175\n", layer);
    assert_false(surface_table_read(&table, scratch_text("bad.txt", text), &error));
    assert_contains(error.message, "at most 48");
}

static double cell(hipo_bank bank, const hipo_schema *schema, const char *column, int row)
{
    return hipo_get_real(bank, hipo_schema_column(schema, column), row);
}

/* False for a row at the target or the HTCC, where coatjava also stores the ends of swims that failed. */
static bool check_official_point(const surface_set *set, hipo_bank bank, const hipo_schema *schema, int row)
{
#define CELL(column) cell(bank, schema, column, row)
    const int sector = (int)CELL("sector") - 1;
    const vec3 point = lab_to_tilted((vec3){CELL("x"), CELL("y"), CELL("z")}, sector);
    const vec3 direction = lab_to_tilted((vec3){CELL("tx"), CELL("ty"), CELL("tz")}, sector);
    for (const surface *face = set->listed[sector]; face < set->listed[sector] + set->count[sector]; face++) {
        if (face->detector != CELL("detector") || face->layer != CELL("layer") || face->detector == DETECTOR_TARGET ||
            face->is_sphere)
            continue;
        const double edge = surface_edge(face, point);
        /* coatjava loses the sign of the edge distance outside an FMT ring. */
        const double miss = (face->detector == DETECTOR_FMT ? fabs(edge) : edge) - CELL("edge");
        /* In that file, each sector's calorimeters are shifted by up to 1 cm within their planes. */
        const double limit = face->detector == 7 ? 1.2 : 0.5;
        assert_float_equal(surface_height(face, point), 0, 0.05);
        assert_float_equal(miss, 0, limit);
        if (fabs(edge) > limit)
            assert_float_equal(surface_path_inside(face, direction, edge), CELL("dx"), 0.01);
        return true;
    }
    return false;
#undef CELL
}

static void built_in_surfaces_hold_the_official_points(void **state)
{
    (void)state;
    dc_error error;
    hipo_reader *reader = hipo_reader_open(reference_path("events/gemc/dis.hipo"), &error);
    assert_non_null(reader);
    surface_table table;
    surface_table_built_in(&table);
    surface_set *set = place(&table);
    const hipo_schema *schema = hipo_dictionary_find(hipo_reader_dictionary(reader), "HitBasedTrkg::Trajectory");
    int count = 0;
    hipo_event event;
    hipo_loss loss;
    while (hipo_reader_next_event(reader, &event, &loss, &error) == READ_OK) {
        const hipo_bank bank = hipo_event_bank(event, schema);
        for (int row = 0; row < bank.rows; row++)
            count += check_official_point(set, bank, schema, row);
    }
    assert_int_equal(count, 3280);
    hipo_reader_close(reader);
    free(set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outlines_give_signed_distances),
        cmocka_unit_test(bad_tables_are_refused_with_the_cause),
        cmocka_unit_test(built_in_surfaces_hold_the_official_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
