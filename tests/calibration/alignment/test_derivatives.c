/* The derivatives of a doca, against finite differences of the whole trajectory and of the real wires. */
#include "calibration/alignment/track_fit.h"
#include "geometry/vector.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

enum { SECTOR = 1 };

static track_start typical_start(void)
{
    return (track_start){SECTOR, {0, 0, -3}, vec3_from_angles(22 * DEGREE, 62 * DEGREE), .q_over_p = 0.4, .mass = 0.14};
}

/* The wire of a layer that the trajectory passes nearest. */
static int nearest_wire(const track_node nodes[N_SUPERLAYERS], const detector *dc, int layer, wire_passage *passage)
{
    int wire = 0;
    do
        track_model_pass_wire(&nodes[layer / SUPERLAYER_LAYERS], &dc->wires[SECTOR][layer][++wire], passage);
    while (passage->doca > 0.3 && wire < N_WIRES - 1);
    return wire;
}

static track_start nudge_start(track_start start, int local, double step)
{
    const vec3 beam = {0, 0, 1};
    vec3 slopes = lab_to_tilted(start.direction, SECTOR);
    slopes = vec3_add_scaled(vec3_scale(slopes, 1 / slopes.z), step, (vec3){local == LOCAL_TX, local == LOCAL_TY, 0});
    start.vertex =
        vec3_add_scaled(start.vertex, step * (local == LOCAL_MISS), vec3_unit(vec3_cross(beam, start.direction)));
    start.vertex.z += step * (local == LOCAL_VZ);
    start.direction = tilted_to_lab(vec3_unit(slopes), SECTOR);
    start.q_over_p += step * (local == LOCAL_QP);
    return start;
}

static void local_derivatives(void **state)
{
    /* Without the solenoid, since a vertex that moves through it also turns the track. */
    const magnetic_field field = {*state, -1, 0, 0};
    const double steps[LOCAL_FIRST_KINK] = {0.05, 0.05, 1e-4, 1e-4, 1e-3};
    detector *dc = detector_create_nominal();
    const track_start start = typical_start();
    track_node nodes[N_SUPERLAYERS], moved[N_SUPERLAYERS];
    assert_true(track_model_build(&start, dc, &field, nodes));
    for (int local = 0; local < LOCAL_FIRST_KINK; local++) {
        const track_start nudged = nudge_start(start, local, steps[local]);
        assert_true(track_model_build(&nudged, dc, &field, moved));
        for (int layer = 0; layer < N_LAYERS; layer += 7) {
            wire_passage before, after;
            const int wire = nearest_wire(nodes, dc, layer, &before);
            track_model_pass_wire(&moved[layer / SUPERLAYER_LAYERS], &dc->wires[SECTOR][layer][wire], &after);
            const double change = after.doca - before.doca;
            assert_float_equal(before.local[local] * steps[local], change, 0.02 * fabs(change) + 1e-4);
        }
    }
    detector_destroy(dc);
}

static void alignment_derivatives(void **state)
{
    const magnetic_field field = {*state, -1, -1, 0};
    const double step = 0.01;
    detector *dc = detector_create_nominal(), *moved = detector_create_nominal();
    const region_centres centres = region_centres_of(&dc->layout);
    const track_start start = typical_start();
    track_node nodes[N_SUPERLAYERS];
    assert_true(track_model_build(&start, dc, &field, nodes));
    for (int parameter = 0; parameter < SECTOR_PARAMETERS; parameter++) {
        double values[SECTOR_PARAMETERS] = {0};
        values[parameter] = step;
        chamber_layout layout = dc->layout;
        parameters_to_layout(values, SECTOR, &layout);
        detector_place_wires(moved, &layout);

        const int region = parameter / REGION_PARAMETERS, layer = 12 * region + parameter % 12;
        wire_passage before, after;
        const int wire = nearest_wire(nodes, dc, layer, &before);
        track_model_pass_wire(&nodes[layer / SUPERLAYER_LAYERS], &moved->wires[SECTOR][layer][wire], &after);
        /* With a residual and a weight of 1, the vector holds the derivatives. */
        hit_sums sums = {0};
        hit_sums_add(&sums, &before, before.doca + 1, 1, SECTOR, region, centres.of[SECTOR][region]);
        assert_float_equal(sums.global.vector[parameter] * step, after.doca - before.doca, 2e-5);
    }
    detector_destroy(dc);
    detector_destroy(moved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(local_derivatives), cmocka_unit_test(alignment_derivatives)};
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
