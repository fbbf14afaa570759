/* The generator against the detector model, worked out here by other means. */
#include <gsl/gsl_statistics_double.h>

#include "bfield/swim.h"
#include "geometry/material.h"
#include "geometry/vector.h"
#include "simulation/simulator.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

#define assert_between(value, low, high) assert_between_at(value, low, high, __LINE__)

static void assert_between_at(double value, double low, double high, int line)
{
    if (!(value >= low && value <= high))
        fail_msg("line %d: %g is not within %g..%g", line, value, low, high);
}

static sim_settings ideal(int32_t pid)
{
    sim_settings settings = sim_default_settings();
    settings.gun = gun_single(pid);
    settings.material = false;
    settings.response = (chamber_response){.efficiency = 1};
    return settings;
}

/* The test's own closest approach: it swims in small steps past the wire, and keeps the nearest point. */
static swim_state pass_wire(const magnetic_field *field, swim_state track, const dc_hit *hit, const sense_wire *wire,
                            vec3 *gap, double *y)
{
    assert_true(swim_to_plane(field, &track, swim_plane_tilted(hit->sector, wire->z), 2));
    const vec3 along = {wire->dx_dy, 1, wire->dz_dy};
    for (int i = 0; i < 60; i++) {
        const vec3 offset = vec3_subtract(lab_to_tilted(track.position, hit->sector), (vec3){wire->x, 0, wire->z});
        *y = vec3_dot(offset, along) / vec3_dot(along, along);
        *gap = vec3_add_scaled(offset, -*y, along);
        swim_step(field, &track, -vec3_dot(*gap, lab_to_tilted(track.direction, hit->sector)));
    }
    return track;
}

static double expected_tdc(const detector *dc, const magnetic_field *field, const sim_event *event, int index)
{
    const dc_hit *hit = &event->event.hits[index];
    const sense_wire *wire = &dc->wires[hit->sector][hit->layer][hit->wire];
    const sim_particle *proton = event->particles;
    const double p = vec3_length(proton->momentum), beta = p / hypot(p, PROTON_MASS);
    vec3 gap;
    double y;
    const swim_state track =
        pass_wire(field, (swim_state){proton->vertex, vec3_unit(proton->momentum), 1 / p, 0}, hit, wire, &gap, &y);
    assert_between(event->hit_truths[index].doca - copysign(vec3_length(gap), gap.x), -0.012, 0.012);

    const double b = vec3_length(magnetic_field_at(field, track.position));
    const vec3 u = lab_to_tilted(track.direction, hit->sector);
    const double alpha = drift_angle((u.x - wire->dx_dy * u.y) * cos(6 * DEGREE) / u.z, b, field->torus_scale);
    const double along_wire = fabs(y - (wire->read_at_high_y ? wire->y_high : wire->y_low)) / cos(6 * DEGREE);
    return event->start_time + 4.0 * (double)((event->event.timestamp + 1) % 6) + wire->t0 +
           track.path / (beta * SPEED_OF_LIGHT) + along_wire / SIGNAL_SPEED +
           drift_time(&dc->cells[hit->sector][hit->layer / 6], fabsf(event->hit_truths[index].doca), alpha, b, beta);
}

static detector *create_unusual_detector(void)
{
    detector *dc = detector_create_nominal();
    dc->jitter_period = 4, dc->jitter_phase = 1, dc->jitter_cycles = 6;
    dc->beam_x = 0.3;
    for (int channel = 0; channel < N_CHANNELS; channel++) {
        sense_wire *wire = &dc->wires[channel / N_WIRES / N_LAYERS][channel / N_WIRES % N_LAYERS][channel % N_WIRES];
        wire->x += 0.4, wire->z -= 0.5, wire->dz_dy = 0.002;
        wire->t0 = (float)(100 + channel % 397);
        wire->dead = channel % 11 == 0;
    }
    return dc;
}

static void ideal_hits_have_the_models_distances_and_times(void **state)
{
    detector *dc = create_unusual_detector();
    const magnetic_field field = {*state, -1, -1, -3};
    sim_settings settings = ideal(2212);
    settings.gun.others.momentum = (sim_range){0.8, 3};
    simulator *sim = simulator_create(dc, &field, &settings);
    int hits = 0;
    for (int i = 0; i < 25; i++) {
        const sim_event *event = simulator_next(sim);
        assert_between(event->particles->vertex.x, 0.25, 0.35);
        for (int h = 0; h < event->event.n_hits; h++, hits++) {
            const dc_hit *hit = &event->event.hits[h];
            assert_false(dc->wires[hit->sector][hit->layer][hit->wire].dead);
            const double tolerance = hit->layer / 12 == 1 ? 5 : 0.8; /* the field varies across a cell of region 2 */
            assert_between(hit->tdc - expected_tdc(dc, &field, event, h), -tolerance, tolerance);
        }
    }
    assert_true(hits > 500);
    simulator_destroy(sim);
    detector_destroy(dc);
}

static void material_scatters_and_slows_as_the_model_says(void **state)
{
    enum { TRACKS = 3000 };
    static double x[TRACKS], slope[TRACKS];
    detector *dc = detector_create_nominal();
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    const sim_particle proton = {2212, vec3_from_angles(25 * DEGREE, 0), .vertex = {0, 0, 0}};
    flight_path path;
    for (int i = 0; i < TRACKS; i++) {
        flight_trace(dc, &(magnetic_field){*state, 0, 0, 0}, species_by_pid(2212), &proton, rng, &path);
        assert_int_equal(path.n_layers, N_LAYERS);
        x[i] = path.crossings[0].position.x;
        slope[i] = path.crossings[N_LAYERS - 1].direction.y;
    }
    const double *z = dc->layer_z, gas = z[11] - z[0] + z[23] - z[12] + z[35] - z[24], air = z[35] - gas;
    const double beta = 1 / hypot(1, PROTON_MASS), unit = 0.0136 * 0.87 / beta;
    const double sigma_x =
        unit * sqrt(0.006 * pow(z[0] - 3, 2) + 0.005 * pow(z[0] - 140, 2) + pow(z[0], 3) / 3 / 30400);
    assert_between(gsl_stats_sd(x, 1, TRACKS) / sigma_x, 0.96, 1.04);
    assert_between(gsl_stats_sd(slope, 1, TRACKS) / (unit * sqrt(0.011 + gas / 9000 + air / 30400)), 0.96, 1.04);

    const double loss = hypot(1, PROTON_MASS) - PROTON_MASS / sqrt(1 - pow(path.crossings[N_LAYERS - 1].beta, 2));
    assert_between(loss / (0.0019 * (0.55 + 0.0018 * gas + 0.0012 * air) / (beta * beta)), 0.995, 1.005);
    gsl_rng_free(rng);
    detector_destroy(dc);
}

typedef struct {
    double hits, changed, pull_squares;
} difference;

/* Compares the hits under a response with the ideal hits of the same particles. */
static difference differ_from_ideal(const magnets *maps, chamber_response response)
{
    detector *dc = detector_create_nominal();
    const magnetic_field field = {maps, 0, 0, 0};
    sim_settings settings = ideal(11);
    simulator *exact = simulator_create(dc, &field, &settings);
    settings.response = response;
    simulator *real = simulator_create(dc, &field, &settings);
    double ideal_hits = 0, compared = 0;
    difference sum = {0};
    for (int i = 0; i < 1000; i++) {
        const sim_event *a = simulator_next(exact), *b = simulator_next(real);
        ideal_hits += a->event.n_hits;
        sum.hits += b->event.n_hits;
        for (int h = 0; a->event.n_hits == b->event.n_hits && h < a->event.n_hits; h++, compared++) {
            const dc_hit *hit = &a->event.hits[h];
            const drift_cell *cell = &dc->cells[hit->sector][hit->layer / 6];
            const vec3 u = lab_to_tilted(a->particles->momentum, hit->sector);
            const double alpha = drift_angle(u.x / u.z, 0, 0), doca = fabsf(a->hit_truths[h].doca);
            const double delay = b->event.hits[h].tdc - hit->tdc;
            const double distance = drift_distance(cell, drift_time(cell, doca, alpha, 0, 1) + delay, alpha, 0, 1);
            sum.pull_squares += pow((distance - doca) / drift_resolution(cell, doca), 2);
            sum.changed += delay < 0;
        }
    }
    simulator_destroy(exact);
    simulator_destroy(real);
    detector_destroy(dc);
    return (difference){sum.hits / ideal_hits, sum.changed / compared, sum.pull_squares / compared};
}

static void each_part_of_the_response_has_its_size(void **state)
{
    assert_between(differ_from_ideal(*state, (chamber_response){.efficiency = 0.98}).hits, 0.977, 0.983);
    assert_between(differ_from_ideal(*state, (chamber_response){1, .early_fraction = 0.02}).changed, 0.017, 0.023);
    assert_between(differ_from_ideal(*state, (chamber_response){1, .smearing = true}).pull_squares, 0.96, 1.05);
}

static const dc_hit *find_wire(const dc_event *event, const dc_hit *wanted)
{
    for (const dc_hit *hit = event->hits; hit < event->hits + event->n_hits; hit++)
        if (hit->sector == wanted->sector && hit->layer == wanted->layer && hit->wire == wanted->wire)
            return hit;
    return NULL;
}

static void background_hides_signal_only_by_coming_earlier(void **state)
{
    detector *dc = detector_create_nominal();
    const magnetic_field field = {*state, -1, -1, 0};
    sim_settings settings = sim_default_settings();
    simulator *clean = simulator_create(dc, &field, &settings);
    settings.background = BACKGROUND_HIGH;
    simulator *noisy = simulator_create(dc, &field, &settings);
    int hidden = 0;
    for (int i = 0; i < 50; i++) {
        const sim_event *a = simulator_next(clean), *b = simulator_next(noisy);
        for (int h = 0; h < a->event.n_hits; h++) {
            const dc_hit *same = find_wire(&b->event, &a->event.hits[h]);
            assert_non_null(same);
            const bool is_hidden = b->hit_truths[same->row].particle == BACKGROUND_HIT;
            assert_true(is_hidden ? same->tdc <= a->event.hits[h].tdc : same->tdc == a->event.hits[h].tdc);
            hidden += is_hidden;
        }
    }
    assert_true(hidden > 50);
    simulator_destroy(clean);
    simulator_destroy(noisy);
    detector_destroy(dc);
}

static void background_has_its_occupancies_and_windows(void **state)
{
    enum { EVENTS = 400 };
    const double occupancy[] = {0.035, 0.010, 0.012}, window_end[] = {250, 875, 825};
    detector *dc = detector_create_nominal();
    sim_settings settings = sim_default_settings();
    settings.background = BACKGROUND_NOMINAL;
    simulator *sim = simulator_create(dc, &(magnetic_field){*state, -1, -1, 0}, &settings);
    double hits[N_REGIONS] = {0}, times[N_REGIONS] = {0};
    for (int i = 0; i < EVENTS; i++) {
        const sim_event *event = simulator_next_from(sim, NULL, 0);
        for (int h = 0; h < event->event.n_hits; h++) {
            const int region = event->event.hits[h].layer / 12;
            const double time = event->event.hits[h].tdc - event->start_time;
            assert_between(time, -25.6, window_end[region] + 0.6);
            hits[region]++;
            times[region] += (time + 25) / (window_end[region] + 25);
        }
    }
    for (int region = 0; region < N_REGIONS; region++) {
        assert_between(hits[region] / (EVENTS * 6 * 12 * 112 * occupancy[region]), 0.94, 1.02);
        assert_between(times[region] / hits[region], 0.47, 0.51);
    }
    simulator_destroy(sim);
    detector_destroy(dc);
}

static void hopeless_particles_end_without_hits(void **state)
{
    detector *dc = detector_create_nominal();
    const sim_settings settings = sim_default_settings();
    simulator *sim = simulator_create(dc, &(magnetic_field){*state, -1, -1, 0}, &settings);
    sim_particle particles[] = {
        {.pid = 11},
        {.pid = 11, .momentum = {0, 0, 10}},
        {.pid = 11, .momentum = {0.1, 0, 0}},
        {.pid = 211, .momentum = {0, 0, -1}},
        {.pid = 2212, .momentum = {0.04, 0, 0.1}},
        {.pid = 22, .momentum = {1, 0, 3}},
        {.pid = 3312, .momentum = {1, 0, 3}},
        {.pid = 13, .momentum = {1, 0, 3}, .vertex = {100, 0, 400}},
    };
    const sim_event *event = simulator_next_from(sim, particles, sizeof particles / sizeof *particles);
    assert_int_equal(event->event.n_hits, 0);
    for (int i = 0; i < event->n_particles; i++)
        assert_false(event->particles[i].findable);
    simulator_destroy(sim);
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ideal_hits_have_the_models_distances_and_times),
        cmocka_unit_test(material_scatters_and_slows_as_the_model_says),
        cmocka_unit_test(each_part_of_the_response_has_its_size),
        cmocka_unit_test(background_hides_signal_only_by_coming_earlier),
        cmocka_unit_test(background_has_its_occupancies_and_windows),
        cmocka_unit_test(hopeless_particles_end_without_hits),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
