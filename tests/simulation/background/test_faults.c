/* The faults of the hardware and the particles of other bunches: each does what its truth says, and nothing else. */
#include <math.h>
#include <stdlib.h>

#include "simulation/simulator.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

enum { EVENTS = 400 };

/* The share of the events in which each channel fired. The caller frees it. */
static double *occupancies(simulator *sim)
{
    double *shares = calloc(N_CHANNELS, sizeof *shares);
    for (int i = 0; i < EVENTS; i++) {
        const dc_event *event = &simulator_next_from(sim, NULL, 0)->event;
        for (const dc_hit *hit = event->hits; hit < event->hits + event->n_hits; hit++)
            shares[wire_channel((wire_address){hit->sector, hit->layer, hit->wire})] += 1.0 / EVENTS;
    }
    return shares;
}

static double mean_over(const fault *place, const double *shares)
{
    double sum = 0;
    for (int layer = place->first.layer; layer < place->first.layer + place->n_layers; layer++)
        for (int wire = place->first.wire; wire < place->first.wire + place->n_wires; wire++)
            sum += shares[wire_channel((wire_address){place->first.sector, layer, wire})];
    return sum / (place->n_layers * place->n_wires);
}

static void each_fault_fires_at_its_rate(void **state)
{
    detector *dc = detector_create_nominal();
    for (fault_kind kind = 0; kind < N_FAULT_KINDS; kind++) {
        sim_settings settings = sim_default_settings();
        settings.faults.counts[kind] = 4;
        settings.background = kind == FAULT_DEAD;
        simulator *sim = simulator_create(dc, &(magnetic_field){.maps = *state}, &settings);
        double *shares = occupancies(sim), hits_of_faults = 0, all_hits = 0;
        const fault_list *list = simulator_faults(sim);
        assert_int_equal(list->count, 4);
        for (const fault *place = list->faults; place < list->faults + list->count; place++) {
            const double expected = kind == FAULT_RINGING ? 0.7 * place->rate : place->rate;
            assert_float_equal(mean_over(place, shares), expected, 4 * sqrt(expected / EVENTS));
            hits_of_faults += mean_over(place, shares) * place->n_layers * place->n_wires;
        }
        for (int channel = 0; channel < N_CHANNELS; channel++)
            all_hits += shares[channel];
        assert_true(kind == FAULT_DEAD ? all_hits > 400 : fabs(all_hits - hits_of_faults) < 1e-6);
        free(shares);
        simulator_destroy(sim);
    }
    detector_destroy(dc);
}

static void only_the_fault_seed_moves_a_fault(void **state)
{
    (void)state;
    static fault_list alone, with_others, reseeded;
    assert_true(faults_choose(&(fault_settings){.counts[FAULT_HOT] = 1, .seed = 5}, &alone));
    assert_true(
        faults_choose(&(fault_settings){.counts = {[FAULT_DEAD] = 3, [FAULT_HOT] = 2}, .seed = 5}, &with_others));
    assert_true(faults_choose(&(fault_settings){.counts[FAULT_HOT] = 1, .seed = 6}, &reseeded));
    assert_int_equal(wire_channel(alone.faults[0].first), wire_channel(with_others.faults[3].first));
    assert_int_not_equal(wire_channel(alone.faults[0].first), wire_channel(reseeded.faults[0].first));
}

static void other_bunches_are_late_or_early_and_leave_the_event_alone(void **state)
{
    detector *dc = detector_create_nominal();
    const magnetic_field field = {.maps = *state, .torus_scale = -1};
    sim_settings settings = sim_default_settings();
    simulator *plain = simulator_create(dc, &field, &settings);
    settings.other_bunches = 2;
    simulator *piled_up = simulator_create(dc, &field, &settings);
    int others = 0, hits = 0;
    for (int i = 0; i < 100; i++) {
        const sim_event *a = simulator_next(plain), *b = simulator_next(piled_up);
        assert_true(a->start_time == b->start_time && a->particles->momentum.x == b->particles->momentum.x);
        for (int k = a->n_particles; k < b->n_particles; k++, others++) {
            const double bunches = b->particles[k].delay / 4.008;
            assert_true(b->particles[k].other_bunch && !b->particles[k].findable);
            assert_true(fabs(bunches - round(bunches)) < 1e-9 && fabs(bunches) > 0.5 && fabs(bunches) < 40.5);
        }
        for (int h = 0; h < b->event.n_hits; h++) {
            const int particle = b->hit_truths[h].particle;
            if (particle < a->n_particles || b->event.hits[h].layer >= SUPERLAYER_LAYERS)
                continue;
            const double flight_and_drift = b->event.hits[h].tdc - b->start_time - b->particles[particle].delay;
            assert_true(flight_and_drift > -30 && flight_and_drift < 300);
            hits++;
        }
    }
    assert_in_range(others, 160, 240);
    assert_true(hits > 500);
    simulator_destroy(plain);
    simulator_destroy(piled_up);
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_fires_at_its_rate),
        cmocka_unit_test(only_the_fault_seed_moves_a_fault),
        cmocka_unit_test(other_bunches_are_late_or_early_and_leave_the_event_alone),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
