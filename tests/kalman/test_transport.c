/* The SIMD stepper and the reference transport: against the lab-frame swimmer, finite differences and each other. */
#include "bfield/swim.h"
#include "geometry/material.h"
#include "geometry/vector.h"
#include "kalman/reference.h"
#include "kalman/transport/stepper.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

enum { SECTOR = 4, STEPS = 11 };
static const float z_from = 240, z_to = 500;

/* One track in each lane: stiff and slow, of both charges, on and off the sector's middle. */
static const float starts[N_STATE][LANES] = {
    {-55, 10, -20, 40},          {5, -30, 20, 45}, {-0.23F, 0.04F, -0.08F, 0.17F}, {0.02F, -0.12F, 0.08F, 0.19F},
    {-0.15F, -0.9F, 1.4F, 0.5F},
};

static stepper cross_torus(const field_grid *grid, const void *start, float density)
{
    vfloat state[N_STATE];
    memcpy(state, start, sizeof state);
    stepper tracks = {.grid = grid, .mass = splat((float)PROTON_MASS)};
    stepper_start(&tracks, state, z_from);
    const float h = (z_to - z_from) / STEPS;
    for (int i = 0; i < STEPS; i++)
        stepper_step(&tracks, splat(h), field_box_at(tracks.z[0] + h / 2), field_box_at(tracks.z[0] + h), density);
    return tracks;
}

static void lands_where_the_swimmer_does(void **state)
{
    const magnetic_field field = {*state, -1, -1, 0};
    field_grid grid;
    assert_true(field_grid_init(&grid, &field, 5));
    const stepper tracks = cross_torus(&grid, starts, 0);
    EACH_LANE(lane) {
        const vec3 from = {starts[X][lane], starts[Y][lane], z_from}, along = {starts[TX][lane], starts[TY][lane], 1};
        swim_state swum = {tilted_to_lab(from, SECTOR), tilted_to_lab(vec3_unit(along), SECTOR), starts[QP][lane], 0};
        assert_true(swim_to_plane(&field, &swum, swim_plane_tilted(SECTOR, z_to), 1));
        const vec3 end = lab_to_tilted(swum.position, SECTOR);
        const double bend = fabs(end.x - from.x - along.x * (z_to - z_from));
        assert_float_equal(tracks.state[X][lane], end.x, 1e-3 * bend);
        assert_float_equal(tracks.state[Y][lane], end.y, 1e-3 * bend);
        assert_float_equal(tracks.path[lane], swum.path, 0.1);
    }
    field_grid_free(&grid);
}

/* A trilinear gradient is constant over a cell, which limits the derivatives by x and y to a few hundredths. */
static void the_jacobian_matches_finite_differences(void **state)
{
    const magnetic_field field = {*state, -1, -1, 0};
    field_grid grid;
    assert_true(field_grid_init(&grid, &field, 5));
    const float nudges[N_STATE] = {2, 2, 0.01F, 0.01F, 0.01F}, air = (float)AIR_DENSITY;
    const stepper tracks = cross_torus(&grid, starts, air);
    for (int j = 0; j < N_STATE; j++) {
        vfloat nudged[N_STATE];
        memcpy(nudged, starts, sizeof nudged);
        nudged[j] += nudges[j];
        const stepper above = cross_torus(&grid, nudged, air);
        nudged[j] -= 2 * nudges[j];
        const stepper below = cross_torus(&grid, nudged, air);
        for (int i = 0; i < N_STATE; i++)
            EACH_LANE(lane) {
                const float derivative = i < QP ? tracks.f.rows[i][j][lane] : j == QP ? tracks.f.qp[lane] : 0;
                const float change = (above.state[i][lane] - below.state[i][lane]) / 2;
                assert_float_equal(derivative * nudges[j], change, 0.04 * nudges[i] + 0.005 * fabsf(change));
            }
    }
    field_grid_free(&grid);
}

static void the_reference_agrees_in_state_and_covariance(void **state)
{
    const magnetic_field field = {*state, -1, -1, 0};
    field_grid grid;
    assert_true(field_grid_init(&grid, &field, 5));
    detector *dc = detector_create_nominal();
    const reference_particle proton = {&field, dc, SECTOR, PROTON_MASS, PROTON_MASS, 0};
    const stepper tracks = cross_torus(&grid, starts, (float)AIR_DENSITY);
    /* Errors so large that scattering adds nothing to them. */
    const float sigma[N_STATE] = {20, 20, 0.1F, 0.1F, 0.1F};
    vfloat cov[N_PACKED] = {0};
    for (int i = 0; i < N_STATE; i++)
        cov[packed(i, i)] = splat(sigma[i] * sigma[i]);
    transport_covariance(cov, &tracks.f);
    EACH_LANE(lane) {
        reference_track track = {.z = z_from};
        for (int i = 0; i < N_STATE; i++) {
            track.state[i] = starts[i][lane];
            track.cov[i][i] = sigma[i] * sigma[i];
        }
        reference_transport(&proton, &track, z_to);
        for (int i = 0; i < N_STATE; i++) {
            assert_float_equal(tracks.state[i][lane], track.state[i], 0.01 * sigma[i]);
            for (int j = 0; j <= i; j++)
                assert_float_equal(cov[packed(i, j)][lane], track.cov[i][j],
                                   0.04 * sqrt(track.cov[i][i] * track.cov[j][j]));
        }
    }
    detector_destroy(dc);
    field_grid_free(&grid);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lands_where_the_swimmer_does),
        cmocka_unit_test(the_jacobian_matches_finite_differences),
        cmocka_unit_test(the_reference_agrees_in_state_and_covariance),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
