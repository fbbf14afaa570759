/* The swimmer against GSL's integrator, and with the built-in field against the official tracks of real beam data. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_statistics_double.h>

#include "bfield/swim.h"
#include "data/hipo/reader.h"
#include "geometry/material.h"
#include "geometry/vector.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

static int lorentz(double path, const double y[], double change[], void *field)
{
    (void)path;
    const vec3 b = magnetic_field_at(field, (vec3){y[0], y[1], y[2]});
    const double k = CURVATURE_PER_TESLA * y[6];
    const double values[] = {
        y[3], y[4], y[5], k * (y[4] * b.z - y[5] * b.y), k * (y[5] * b.x - y[3] * b.z), k * (y[3] * b.y - y[4] * b.x),
        0};
    for (int i = 0; i < 7; i++)
        change[i] = values[i];
    return GSL_SUCCESS;
}

static void agrees_with_gsl_and_swims_back(void **state)
{
    magnetic_field field = {*state, -1, -1, -3};
    const gsl_odeiv2_system system = {lorentz, NULL, 7, &field};
    for (int charge = -1; charge <= 1; charge += 2) {
        const vec3 u = vec3_from_angles(25 * DEGREE, (120 - 20 * charge) * DEGREE);
        swim_state track = {{0, 0, -3}, u, charge / 1.2, 0};
        assert_true(swim_to_plane(&field, &track, swim_plane_tilted(2, 530), 1));
        assert_true(fabs(lab_to_tilted(track.position, 2).z - 530) < 1e-5);

        double y[] = {0, 0, -3, u.x, u.y, u.z, charge / 1.2}, path = 0;
        gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rkf45, 0.1, 1e-9, 0);
        assert_int_equal(gsl_odeiv2_driver_apply(driver, &path, track.path, y), GSL_SUCCESS);
        gsl_odeiv2_driver_free(driver);
        assert_true(vec3_length(vec3_subtract(track.position, (vec3){y[0], y[1], y[2]})) < 2e-3);

        assert_true(swim_to_plane(&field, &track, (swim_plane){{0, 0, 1}, -3}, 1));
        assert_true(hypot(track.position.x, track.position.y) < 2e-3 && fabs(track.path) < 2e-3);
    }
}

static void gives_up_on_a_particle_that_curls_up(void **state)
{
    const magnetic_field field = {*state, -1, -1, 0};
    swim_state track = {{0, 0, 0}, {1, 0, 0}, 1 / 0.1, 0};
    assert_false(swim_to_plane(&field, &track, swim_plane_tilted(0, 230), 1));
}

static double cell(hipo_bank bank, const hipo_schema *schema, const char *name, int row)
{
    return hipo_get_real(bank, hipo_schema_column(schema, name), row);
}

static vec3 cells(hipo_bank bank, const hipo_schema *schema, const char *x, const char *y, const char *z, int row)
{
    return (vec3){cell(bank, schema, x, row), cell(bank, schema, y, row), cell(bank, schema, z, row)};
}

static bool is_dc_layer(hipo_bank points, const hipo_schema *schema, int row, int layer)
{
    return cell(points, schema, "detector", row) == 6 && cell(points, schema, "layer", row) == layer;
}

/* Appends how far each of the event's tracks lands from its official point in layer 36. */
static size_t add_misses(const magnetic_field *field, const hipo_dictionary *banks, hipo_event event, double *misses)
{
    const hipo_schema *traj = hipo_dictionary_find(banks, "REC::Traj"),
                      *rec = hipo_dictionary_find(banks, "REC::Particle");
    const hipo_bank points = hipo_event_bank(event, traj), particles = hipo_event_bank(event, rec);
    size_t count = 0;
    for (int from = 0; from < points.rows; from++) {
        if (!is_dc_layer(points, traj, from, 6))
            continue;
        const int particle = (int)cell(points, traj, "pindex", from);
        const double q_over_p =
            cell(particles, rec, "charge", particle) / vec3_length(cells(particles, rec, "px", "py", "pz", particle));
        for (int to = 0; to < points.rows; to++) {
            if (!is_dc_layer(points, traj, to, 36) || cell(points, traj, "pindex", to) != particle)
                continue;
            swim_state track = {cells(points, traj, "x", "y", "z", from),
                                vec3_unit(cells(points, traj, "cx", "cy", "cz", from)), q_over_p, 0};
            const vec3 target = cells(points, traj, "x", "y", "z", to);
            const int sector = sector_of_point(target);
            const bool arrived =
                swim_to_plane(field, &track, swim_plane_tilted(sector, lab_to_tilted(target, sector).z), 2);
            misses[count++] = arrived ? vec3_length(vec3_subtract(track.position, target)) : INFINITY;
        }
    }
    return count;
}

static void beam_tracks_land_on_the_official_ones(void **state)
{
    enum { MAX_TRACKS = 5000, MAX_EVENT_TRACKS = 100 };
    static double misses[MAX_TRACKS + MAX_EVENT_TRACKS];
    const magnetic_field field = {*state, -1, -1, -3};
    dc_error error;
    hipo_reader *reader = hipo_reader_open(reference_path("events/beam/run5339_dst.hipo"), &error);
    assert_non_null(reader);
    size_t count = 0;
    hipo_event event;
    hipo_loss loss;
    while (count < MAX_TRACKS && hipo_reader_next_event(reader, &event, &loss, &error) == READ_OK)
        count += add_misses(&field, hipo_reader_dictionary(reader), event, misses + count);
    hipo_reader_close(reader);

    const double median = gsl_stats_median(misses, 1, count);
    print_message("%zu tracks miss by %.3f cm (median)\n", count, median);
    assert_true(count > 300);
    assert_true(median < 0.2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_gsl_and_swims_back),
        cmocka_unit_test(gives_up_on_a_particle_that_curls_up),
        cmocka_unit_test(beam_tracks_land_on_the_official_ones),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
