#include "tests/support/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/text.h"
#include "geometry/constants/constants.h"

#define MICRON 1e-4

static void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%.9g is not within %g of %.9g", value, tolerance, expected);
}

static void assert_same_point(vec3 point, const double *expected)
{
    assert_near(hypot(hypot(point.x - expected[0], point.y - expected[1]), point.z - expected[2]), 0, MICRON);
}

static vec3 point_on(const sense_wire *wire, double y)
{
    return (vec3){wire->x + wire->dx_dy * y, y, wire->z + wire->dz_dy * y};
}

/* A row is sector, layer, wire; both ends in the tilted frame; both ends in the lab; and the read-out end. */
static void assert_wires_match(const detector *dc, const char *path)
{
    dc_error error;
    text_reader *file = text_open(path, &error);
    assert_non_null(file);
    char *line;
    assert_int_equal(text_next_line(file, &line, &error), READ_OK);
    int rows = 0;
    for (; text_next_line(file, &line, &error) == READ_OK; rows++) {
        double cells[15];
        for (int i = 0; i < 15; i++)
            assert_true(text_to_real(strsep(&line, ","), &cells[i]));
        const int sector = (int)cells[0] - 1;
        const sense_wire *wire = &dc->wires[sector][(int)cells[1] - 1][(int)cells[2] - 1];
        assert_same_point(point_on(wire, wire->y_low), cells + 3);
        assert_same_point(point_on(wire, wire->y_high), cells + 6);
        assert_same_point(tilted_to_lab(point_on(wire, wire->y_low), sector), cells + 9);
        assert_same_point(tilted_to_lab(point_on(wire, wire->y_high), sector), cells + 12);
        assert_int_equal(wire->read_at_high_y, line[0] == 'r');
    }
    assert_int_equal(rows, N_SECTORS * N_LAYERS * 3);
    text_close(file);
}

static void nominal_wires_match_coatjava(void **state)
{
    (void)state;
    const char *path = reference_path("geometry/wires_nominal.csv");
    detector *dc = detector_create_nominal();
    assert_wires_match(dc, path);
    detector_destroy(dc);
}

static void aligned_wires_match_coatjava(void **state)
{
    (void)state;
    const char *path = reference_path("geometry/wires_aligned.csv");
    dc_error error;
    constants_table *table =
        table_read_text(&constants_shapes[CONSTANTS_ALIGNMENT], reference_path("geometry/alignment.txt"), &error);
    assert_non_null(table);
    detector *dc = detector_create(&(detector_constants){.tables[CONSTANTS_ALIGNMENT] = table}, &error);
    assert_non_null(dc);
    assert_wires_match(dc, path);
    detector_destroy(dc);
    table_destroy(table);
}

static void region_centres_are_those_of_coatjava(void **state)
{
    (void)state;
    static const double centres[N_REGIONS][3] = {
        {-3.63362, 0, 237.66999}, {2.11389, 0, 368.99378}, {12.65445, 0, 510.55678}};
    const chamber_layout layout = layout_nominal();
    for (int region = 0; region < N_REGIONS; region++)
        assert_same_point(layout_region_centre(&layout, 4, region), centres[region]);
}

static sense_wire wire_of(const chamber_layout *layout, int sector, int layer, int wire)
{
    detector *dc = detector_create_nominal();
    detector_place_wires(dc, layout);
    const sense_wire result = dc->wires[sector][layer][wire];
    detector_destroy(dc);
    return result;
}

static void stagger_conventions_move_region_3_alone(void **state)
{
    (void)state;
    chamber_layout plain = layout_nominal(), on = plain, off = plain;
    on.stagger = STAGGER_ON;
    off.stagger = STAGGER_OFF;
    for (int layer = 22; layer < 28; layer++) {
        const double x = wire_of(&off, 1, layer, 40).x, m = layer < 24 ? 0 : 0.03;
        assert_near(wire_of(&plain, 1, layer, 40).x - x, layer % 2 ? -m : m, 1e-9);
        assert_near(wire_of(&on, 1, layer, 40).x - x, layer % 2 ? 0 : 2 * m, 1e-9);
    }
}

/* A taut wire touches each trumpet's wall, and cuts into neither. */
static void wires_rest_on_their_trumpets(void **state)
{
    (void)state;
    const feedthrough trumpet = {.length = 0.2, .rmin = 0.01, .rmax = 0.12};
    const double flare = trumpet.rmax - trumpet.rmin, half_open = 30 * DEGREE;
    const double radius = (flare * flare + trumpet.length * trumpet.length) / (2 * flare);
    chamber_layout layout = layout_nominal();
    const sense_wire drawn = wire_of(&layout, 2, 13, 5);
    layout.feedthroughs[2][2] = trumpet;
    layout.feedthrough_effect = FEEDTHROUGHS_SHIFT_AND_DIRECTION;
    const sense_wire taut = wire_of(&layout, 2, 13, 5);

    for (int side = -1; side <= 1; side += 2) {
        const vec3 mouth = point_on(&drawn, side < 0 ? drawn.y_low : drawn.y_high);
        double clearance = INFINITY;
        for (int i = 0; i <= 2000; i++) {
            const double along = trumpet.length * i / 2000, depth = trumpet.length - along;
            const double bore = trumpet.rmin + radius - sqrt(radius * radius - along * along);
            const double x = mouth.x - depth * sin(half_open) - bore * cos(half_open);
            const double y = mouth.y + side * (depth * cos(half_open) - bore * sin(half_open));
            clearance = fmin(clearance, point_on(&taut, y).x - x);
        }
        assert_near(clearance, 0, 0.01 * MICRON);
    }
    assert_true(drawn.x - taut.x > 100 * MICRON);

    layout.feedthrough_effect = FEEDTHROUGHS_SHIFT;
    assert_near(wire_of(&layout, 2, 13, 5).x, taut.x, 1e-9);
    assert_near(wire_of(&layout, 2, 13, 5).dx_dy, drawn.dx_dy, 1e-9);
    assert_near(wire_of(&layout, 3, 13, 5).x, drawn.x, 1e-9);
    layout.feedthrough_effect = FEEDTHROUGHS_OFF;
    assert_near(wire_of(&layout, 2, 13, 5).x, drawn.x, 1e-9);
}

static void bow_moves_one_end_by_half_the_deflection(void **state)
{
    (void)state;
    enum { AT_PEAK = 46 };
    chamber_layout drawn = layout_nominal(), bowed = drawn;
    bowed.placements[0][0].bow[1] = 0.2;
    const sense_wire before = wire_of(&drawn, 0, 3, AT_PEAK), after = wire_of(&bowed, 0, 3, AT_PEAK);
    assert_near(point_on(&after, before.y_high).x - point_on(&before, before.y_high).x, 0.1, MICRON);
    assert_near(point_on(&after, before.y_low).x, point_on(&before, before.y_low).x, 1e-9);
    assert_near(wire_of(&bowed, 0, 3, N_WIRES - 1).x, wire_of(&drawn, 0, 3, N_WIRES - 1).x, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nominal_wires_match_coatjava),
        cmocka_unit_test(aligned_wires_match_coatjava),
        cmocka_unit_test(region_centres_are_those_of_coatjava),
        cmocka_unit_test(stagger_conventions_move_region_3_alone),
        cmocka_unit_test(wires_rest_on_their_trumpets),
        cmocka_unit_test(bow_moves_one_end_by_half_the_deflection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
