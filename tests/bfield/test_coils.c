/* The coil models against plain sums over short pieces of wire, closed forms, and nodes of the real maps. */
#include <gsl/gsl_integration.h>
#include <stdio.h>

#include "bfield/coils.h"
#include "bfield/magnets.h"
#include "geometry/vector.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

static const double MU0_OVER_4PI = 1e-5;

static void assert_near(vec3 found, vec3 expected, double tolerance)
{
    const double error = vec3_length(vec3_subtract(found, expected)) / vec3_length(expected);
    if (!(error < tolerance))
        fail_msg("(%g, %g, %g) is %g off (%g, %g, %g)", found.x, found.y, found.z, error, expected.x, expected.y,
                 expected.z);
}

static vec3 add_wire(vec3 field, vec3 from, vec3 to, double amperes, vec3 point)
{
    const vec3 a = vec3_subtract(from, point), b = vec3_subtract(to, point);
    const double la = vec3_length(a), lb = vec3_length(b);
    return vec3_add_scaled(field, MU0_OVER_4PI * amperes * (la + lb) / (la * lb * (la * lb + vec3_dot(a, b))),
                           vec3_cross(a, b));
}

/* One turn as a polygon: the point of its outline with outward normal (cos, sin) belongs to the corner that lies
 * furthest in that direction. */
static vec3 add_turn(vec3 field, double azimuth, double offset, double radius, double amperes, vec3 point)
{
    static const double corners[4][2] = {{327.82, 67.18}, {424.52, 67.18}, {335.54, 284.92}, {252.35, 250.64}};
    enum { SIDES = 720 };
    const vec3 outwards = {cos(azimuth), sin(azimuth), 0}, beside = {-offset * outwards.y, offset * outwards.x, 0};
    vec3 previous = {0, 0, 0};
    for (int i = 0; i <= SIDES; i++) {
        const double c = cos(2 * PI * (i % SIDES) / SIDES), s = sin(2 * PI * (i % SIDES) / SIDES);
        const double *corner = corners[0];
        for (int k = 1; k < 4; k++)
            if (c * corners[k][0] + s * corners[k][1] > c * corner[0] + s * corner[1])
                corner = corners[k];
        vec3 next = vec3_add_scaled(beside, corner[1] + radius * s, outwards);
        next.z = corner[0] + radius * c;
        if (i > 0)
            field = add_wire(field, previous, next, amperes, point);
        previous = next;
    }
    return field;
}

static vec3 torus_by_brute_force(const double currents[TORUS_COILS], vec3 point)
{
    enum { TURNS = 32 };
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(TURNS);
    vec3 field = {0, 0, 0};
    for (int coil = 0; coil < TORUS_COILS; coil++)
        for (size_t turn = 0; turn < 2 * (size_t)TURNS; turn++) {
            double radius, width;
            gsl_integration_glfixed_point(20.2, 53.1, turn % TURNS, &radius, &width, rule);
            field = add_turn(field, (30 + 60 * coil) * DEGREE, turn < TURNS ? 1.02 : -1.02, radius,
                             currents[coil] * 3770 * 117 * width / 32.9, point);
        }
    gsl_integration_glfixed_table_free(rule);
    return field;
}

static void torus_with_unequal_coils_agrees_with_brute_force(void **state)
{
    (void)state;
    const double currents[TORUS_COILS] = {1, 1.1, 0.8, 1, 0, -0.5};
    float nodes[3 * 3 * 2 * 2];
    field_map map = {{MAP_FULL_TORUS, {24, 200, 3}, {60, 230, 2}, {270, 400, 2}}, nodes};
    torus_model_fill(&map, currents);
    for (int n = 0; n < 12; n++) {
        const double phi = map_axis_node(&map.grid.phi, n / 4) * DEGREE, rho = map_axis_node(&map.grid.rho, n / 2 % 2);
        const vec3 point = {rho * cos(phi), rho * sin(phi), map_axis_node(&map.grid.z, n % 2)};
        const float *b = &nodes[(size_t)3 * n];
        assert_near((vec3){b[0], b[1], b[2]}, torus_by_brute_force(currents, point), 1e-4);
    }
}

static const double BLOCKS[5][5] = {{42.604, 60.040, -40.977, -8.483, 1012},
                                    {42.604, 60.040, 7.913, 40.407, 1012},
                                    {61.020, 65.882, -53.566, -28.822, 840},
                                    {61.020, 65.882, 28.948, 53.692, 840},
                                    {92.497, 93.095, -75.520, 75.572, -1392}};

static double thick_rim(const double block[5], double height)
{
    return height * log((block[1] + hypot(block[1], height)) / (block[0] + hypot(block[0], height)));
}

static void solenoid_axis_has_the_closed_form(void **state)
{
    const magnets *maps = *state;
    for (int z = -300; z <= 300; z += 25) {
        double expected = 0;
        for (int i = 0; i < 5; i++) {
            const double *b = BLOCKS[i], density = 2416 * b[4] / ((b[1] - b[0]) * (b[3] - b[2]));
            expected += 2 * PI * MU0_OVER_4PI * density * (thick_rim(b, z - b[2]) - thick_rim(b, z - b[3]));
        }
        assert_near(magnets_solenoid_at(maps, (vec3){0, 0, z}), (vec3){0, 0, expected}, 5e-5);
    }
}

/* On a rectangle about the two upstream blocks. */
static void solenoid_obeys_amperes_law(void **state)
{
    const magnets *maps = *state;
    const vec3 corners[] = {{20, 0, -90}, {20, 0, 0}, {80, 0, 0}, {80, 0, -90}, {20, 0, -90}};
    enum { STEPS = 900 };
    double circulation = 0;
    for (int side = 0; side < 4; side++) {
        const vec3 step = vec3_scale(vec3_subtract(corners[side + 1], corners[side]), 1.0 / STEPS);
        for (int i = 0; i < STEPS; i++)
            circulation += vec3_dot(step, magnets_solenoid_at(maps, vec3_add_scaled(corners[side], i + 0.5, step)));
    }
    assert_true(fabs(circulation / (4 * PI * MU0_OVER_4PI * 2416 * (1012 + 840)) - 1) < 1e-4);
}

static void solenoid_agrees_with_nodes_of_the_real_map(void **state)
{
    FILE *stream = fopen(reference_path("field/solenoid_points.txt"), "r");
    assert_non_null(stream);
    int nodes = 0;
    for (char line[256]; fgets(line, sizeof line, stream);) {
        double x, y, rho, z;
        vec3 gauss;
        /* NOLINTNEXTLINE(cert-err34-c): a line that does not parse fails the count below */
        if (sscanf(line, "%lf %lf %*f %lf %lf %lf %lf %lf", &x, &y, &rho, &z, &gauss.x, &gauss.y, &gauss.z) != 7)
            continue;
        const vec3 node = {x * rho / hypot(x, y), y * rho / hypot(x, y), z};
        assert_near(magnets_solenoid_at(*state, node), vec3_scale(gauss, 1e-4), 0.01);
        nodes++;
    }
    fclose(stream);
    assert_int_equal(nodes, 34);
}

/* Summed along rays from the target, since that is what bends a track. */
static void built_in_field_agrees_with_the_reference_maps(void **state)
{
    dc_error error;
    magnets *reference =
        magnets_create(reference_path("field/torus_symm.dat"), reference_path("field/solenoid.dat"), &error);
    assert_non_null(reference);
    for (int theta = 8; theta <= 38; theta += 5)
        for (int phi = 45; phi <= 75; phi += 5) {
            vec3 torus[2] = {{0}}, solenoid[2] = {{0}};
            for (int path = 0; path < 550; path += 2) {
                const vec3 point = vec3_scale(vec3_from_angles(theta * DEGREE, phi * DEGREE), path);
                for (int i = 0; i < 2; i++) {
                    torus[i] = vec3_add_scaled(torus[i], 1, magnets_torus_at(i ? reference : *state, point));
                    solenoid[i] = vec3_add_scaled(solenoid[i], 1, magnets_solenoid_at(i ? reference : *state, point));
                }
            }
            assert_near(torus[0], torus[1], 2e-4);
            assert_near(solenoid[0], solenoid[1], 2e-4);
        }
    magnets_destroy(reference);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(torus_with_unequal_coils_agrees_with_brute_force),
        cmocka_unit_test(solenoid_axis_has_the_closed_form),
        cmocka_unit_test(solenoid_obeys_amperes_law),
        cmocka_unit_test(solenoid_agrees_with_nodes_of_the_real_map),
        cmocka_unit_test(built_in_field_agrees_with_the_reference_maps),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
