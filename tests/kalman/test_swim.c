/* The SIMD swim to the detector surfaces: against the lab-frame swimmer, and against coatjava on beam data. */
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#include "bfield/swim.h"
#include "data/hipo/reader.h"
#include "kalman/fit.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

typedef struct {
    magnetic_field field;
    detector *dc;
    field_grid grid;
    wire_tables wires;
    fit_model model;
    surface_set surfaces;
} hall;

static hall *hall_create(const magnets *maps, double torus, double solenoid_z)
{
    hall *all = calloc(1, sizeof *all);
    all->field = (magnetic_field){.maps = maps, .torus_scale = torus, .solenoid_scale = -1, .solenoid_z = solenoid_z};
    all->dc = detector_create_nominal();
    assert_true(field_grid_init(&all->grid, &all->field, 5));
    wire_tables_init(&all->wires, all->dc, &(wire_table_choices){.torus_scale = torus});
    fit_model_init(&all->model, &all->wires, &all->grid, torus, &(fit_cuts){.max_step = 30});
    surface_table table;
    surface_table_built_in(&table);
    surface_set_init(&all->surfaces, &table, all->dc);
    return all;
}

static void hall_destroy(hall *all)
{
    field_grid_free(&all->grid);
    detector_destroy(all->dc);
    free(all);
}

/* What a perfect fit would give for a particle. False where it does not cross all the superlayers. */
static bool fit_of(const hall *all, swim_state particle, int sector, track_fit *fit, double *first_path)
{
    *fit = (track_fit){.sector = sector};
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        if (!swim_to_plane(&all->field, &particle, swim_plane_tilted(sector, all->wires.superlayers[0][k].z), 2))
            return false;
        const vec3 at = lab_to_tilted(particle.position, sector), u = lab_to_tilted(particle.direction, sector);
        const double state[N_STATE] = {at.x, at.y, u.x / u.z, u.y / u.z, particle.q_over_p};
        for (int i = 0; i < N_STATE; i++)
            fit->estimate.states[k][i] = (float)state[i];
        *first_path = k == 0 ? particle.path : *first_path;
    }
    return true;
}

static void swim_one(const hall *all, simd_isa isa, const track_fit *fit, trajectory *track)
{
    fit_kernels_for(isa)->swim(&all->model, &fit, track, 1);
}

/* Steps of 1 cm until the surface is reached, forwards or backwards. Returns the integral of |B x dl|. */
static double step_to_surface(const hall *all, swim_state *particle, int sector, const surface *face)
{
    double integral = 0;
    for (int step = 0; step < 2000; step++) {
        const double length = fmin(fmax(-surface_height(face, lab_to_tilted(particle->position, sector)), -1), 1);
        const vec3 middle = vec3_add_scaled(particle->position, length / 2, particle->direction);
        integral += length * vec3_length(vec3_cross(magnetic_field_at(&all->field, middle), particle->direction));
        if (fabs(length) < 1e-4)
            break;
        swim_step(&all->field, particle, length);
    }
    return integral;
}

static int check_crossings(const hall *all, swim_state start, simd_isa isa)
{
    enum { SECTOR = 3 };
    track_fit fit;
    double first_path = 0;
    assert_true(fit_of(all, start, SECTOR, &fit, &first_path));
    trajectory track;
    swim_one(all, isa, &fit, &track);
    trajectory_set_vertex(&track, (float)lab_to_tilted(start.position, SECTOR).z, first_path);

    int count = 0;
    for (int i = 0; i < all->surfaces.count[SECTOR]; i++) {
        const surface *face = &all->surfaces.listed[SECTOR][i];
        trajectory_point point;
        if (!trajectory_cross(&track, face, &point) ||
            !surface_keeps_crossing(face, surface_edge(face, point.position)))
            continue;
        swim_state particle = start;
        const double integral = step_to_surface(all, &particle, SECTOR, face);
        const vec3 miss = vec3_subtract(tilted_to_lab(point.position, SECTOR), particle.position);
        const vec3 turn = vec3_subtract(tilted_to_lab(trajectory_direction(&point), SECTOR), particle.direction);
        /* The plain swimmer loses no energy, which accounts for most of these limits. */
        const double softness = fmax(fabs(start.q_over_p), 0.2);
        assert_true(vec3_length(miss) < 0.2 * softness);
        assert_true(vec3_length(turn) < 3e-3 * softness);
        assert_float_equal(point.path, particle.path, 0.1);
        assert_float_equal(point.field_integral, integral, 0.02 * fabs(integral) + 0.5);
        count++;
    }
    return count;
}

static void crosses_surfaces_where_the_plain_swimmer_does(void **state)
{
    static const struct {
        double q_over_p, theta, phi, vz;
    } particles[] = {
        {-0.15, 12, 183, -3}, {0.3, 20, 170, -8}, {-0.8, 30, 200, 2}, {1, 25, 160, -3}, {0.4, 15, 175, -40}};
    hall *all = hall_create(*state, -1, 0);
    for (size_t i = 0; i < sizeof particles / sizeof *particles; i++) {
        const swim_state start = {.position = {0, 0, particles[i].vz},
                                  .direction = vec3_from_angles(particles[i].theta * DEGREE, particles[i].phi * DEGREE),
                                  .q_over_p = particles[i].q_over_p};
        assert_true(check_crossings(all, start, i % 2 ? isa_best() : ISA_BASELINE) >= 21);
    }
    hall_destroy(all);
}

static void a_track_that_curls_up_ends_early(void **state)
{
    hall *all = hall_create(*state, -1, 0);
    track_fit fit = {0};
    for (int k = 0; k < N_SUPERLAYERS; k++)
        fit.estimate.states[k][QP] = 90;
    trajectory track;
    swim_one(all, isa_best(), &fit, &track);
    trajectory_set_vertex(&track, 0, 230);
    trajectory_point point;
    assert_false(trajectory_at(&track, 592, &point));
    for (int i = 0; i < all->surfaces.count[0]; i++)
        if (trajectory_cross(&track, &all->surfaces.listed[0][i], &point))
            assert_true(isfinite(vec3_length(point.position) + point.path + point.tx));
    hall_destroy(all);
}

typedef struct {
    const hipo_schema *schema;
    hipo_bank bank;
} bank_view;

static double cell(bank_view view, const char *column, int row)
{
    return hipo_get_real(view.bank, hipo_schema_column(view.schema, column), row);
}

static vec3 cells(bank_view view, const char *x, const char *y, const char *z, int row)
{
    return (vec3){cell(view, x, row), cell(view, y, row), cell(view, z, row)};
}

static int row_of(bank_view points, int particle, int detector_number, int layer)
{
    for (int row = 0; row < points.bank.rows; row++)
        if (cell(points, "pindex", row) == particle && cell(points, "detector", row) == detector_number &&
            cell(points, "layer", row) == layer)
            return row;
    return -1;
}

enum { MAX_BEAM_TRACKS = 5000, N_CHECKED = 3 };
typedef struct {
    int detector, layer;
    size_t count;
    double misses[MAX_BEAM_TRACKS];
} checked_surface;

static void add_misses(const hall *all, bank_view points, bank_view particles, int particle, checked_surface *checked)
{
    const int from = row_of(points, particle, DETECTOR_DC, N_LAYERS);
    if (from < 0)
        return;
    const swim_state start = {.position = cells(points, "x", "y", "z", from),
                              .direction = vec3_unit(cells(points, "cx", "cy", "cz", from)),
                              .q_over_p = cell(particles, "charge", particle) /
                                          vec3_length(cells(particles, "px", "py", "pz", particle))};
    const int sector = sector_of_point(start.position);
    track_fit fit;
    double first_path = 0;
    if (!fit_of(all, start, sector, &fit, &first_path))
        return;
    trajectory track;
    swim_one(all, isa_best(), &fit, &track);
    trajectory_set_vertex(&track, 0, 0);
    for (checked_surface *one = checked; one < checked + N_CHECKED; one++) {
        const int to = row_of(points, particle, one->detector, one->layer);
        if (to < 0 || one->count == MAX_BEAM_TRACKS)
            continue;
        const surface *face = all->surfaces.listed[sector];
        while (face->detector != one->detector || face->layer != one->layer)
            face++;
        trajectory_point point;
        const vec3 official = lab_to_tilted(cells(points, "x", "y", "z", to), sector);
        one->misses[one->count++] =
            trajectory_cross(&track, face, &point) ? vec3_length(vec3_subtract(point.position, official)) : INFINITY;
    }
}

static void beam_tracks_reach_the_official_outer_points(void **state)
{
    dc_error error;
    hipo_reader *reader = hipo_reader_open(reference_path("events/beam/run5339_dst.hipo"), &error);
    assert_non_null(reader);
    hall *all = hall_create(*state, -1, -3);
    checked_surface checked[N_CHECKED] = {
        {.detector = 12, .layer = 2}, {.detector = 12, .layer = 1}, {.detector = 7, .layer = 1}};
    bank_view points = {.schema = hipo_dictionary_find(hipo_reader_dictionary(reader), "REC::Traj")};
    bank_view particles = {.schema = hipo_dictionary_find(hipo_reader_dictionary(reader), "REC::Particle")};
    hipo_event event;
    hipo_loss loss;
    while (hipo_reader_next_event(reader, &event, &loss, &error) == READ_OK) {
        points.bank = hipo_event_bank(event, points.schema);
        particles.bank = hipo_event_bank(event, particles.schema);
        for (int particle = 0; particle < particles.bank.rows; particle++)
            add_misses(all, points, particles, particle, checked);
    }
    hipo_reader_close(reader);
    hall_destroy(all);
    for (checked_surface *one = checked; one < checked + N_CHECKED; one++) {
        const double median = gsl_stats_median(one->misses, 1, one->count);
        print_message("%d/%d: %zu tracks miss by %.3f cm (median)\n", one->detector, one->layer, one->count, median);
        assert_true(one->count > 300);
        assert_true(median < 0.3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crosses_surfaces_where_the_plain_swimmer_does),
        cmocka_unit_test(a_track_that_curls_up_ends_early),
        cmocka_unit_test(beam_tracks_reach_the_official_outer_points),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
