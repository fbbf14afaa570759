/* The tilted-frame grids against the maps that they were made from, and the SIMD look-up against the scalar one. */
#include <gsl/gsl_randist.h>

#include "geometry/vector.h"
#include "kalman/transport/field_lookup.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

static void gives_the_integral_of_the_field_along_rays(void **state)
{
    const magnetic_field field = {*state, -1, 0.7, -3};
    field_grid grid;
    assert_true(field_grid_init(&grid, &field, 5));
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int ray = 0; ray < 120; ray++) {
        const int sector = ray % 6;
        const vec3 u =
            sector_to_tilted(vec3_from_angles(gsl_ran_flat(rng, 10, 38) * DEGREE, gsl_ran_flat(rng, -18, 18) * DEGREE));
        vec3 exact = {0, 0, 0}, error = {0, 0, 0};
        for (int z = 0; z < 530; z++) {
            const vec3 at = {u.x * z / u.z, u.y * z / u.z, z};
            const vec3 b = lab_to_tilted(magnetic_field_at(&field, tilted_to_lab(at, sector)), sector);
            exact = vec3_add_scaled(exact, 1, b);
            error = vec3_add_scaled(error, 1, vec3_subtract(field_grid_at(&grid, sector, at), b));
        }
        assert_true(vec3_length(error) < 1e-3 * vec3_length(exact));
    }
    gsl_rng_free(rng);
    field_grid_free(&grid);
}

static void simd_look_up_has_the_field_and_its_gradient(void **state)
{
    const magnetic_field field = {*state, 1, -1, 0};
    field_grid grid;
    assert_true(field_grid_init(&grid, &field, 5));
    const vfloat x = {-71, 12, 83, NAN}, y = {-13, 37, 2, 1e30F};
    const field_sample sample = look_up_field(&grid, field_box_at(362), (vint){0}, x, y, splat(362));
    for (int lane = 0; lane < 3; lane++) {
        const vec3 b = field_grid_at(&grid, 0, (vec3){x[lane], y[lane], 362});
        const vec3 further_x = field_grid_at(&grid, 0, (vec3){x[lane] + 0.5, y[lane], 362});
        const vec3 further_y = field_grid_at(&grid, 0, (vec3){x[lane], y[lane] + 0.5, 362});
        assert_float_equal(sample.b[0][lane], b.x, 1e-5);
        assert_float_equal(sample.b[1][lane], b.y, 1e-5);
        assert_float_equal(sample.b[2][lane], b.z, 1e-5);
        assert_float_equal(sample.d_dx[1][lane], (further_x.y - b.y) / 0.5, 1e-5);
        assert_float_equal(sample.d_dy[0][lane], (further_y.x - b.x) / 0.5, 1e-5);
    }
    assert_true(isfinite(sample.b[1][3]));
    field_grid_free(&grid);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_integral_of_the_field_along_rays),
        cmocka_unit_test(simd_look_up_has_the_field_and_its_gradient),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
