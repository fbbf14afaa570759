/* A simulation job as a library: from a LUND file to files that the project's own reader takes. */
#include <unistd.h>

#include "data/input/event_source.h"
#include "simulation/job.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"

static const char LAMBDAS[] = "1 1 1 0 0 11 10.6 2212 0 1\n1 0 1 3122 0 0 1.2 0 3 0 0 0 0 0\n"
                              "1 1 1 0 0 11 10.6 2212 0 1\n1 0 1 3122 0 0 1.5 0 4 0 0 0 0 0\n";

static sim_totals run_job(const sim_job_plan *plan, const magnets *maps)
{
    dc_error error;
    detector *dc = detector_create_nominal();
    sim_job *job = sim_job_create(plan, dc, &(magnetic_field){.maps = maps}, NULL, 0, &error);
    assert_non_null(job);
    while (sim_job_next(job, &error) == READ_OK)
        assert_int_not_equal(access(plan->output.events, F_OK), 0);
    assert_true(sim_job_finish(job, &error));
    const sim_totals totals = *sim_job_totals(job);
    sim_job_destroy(job);
    detector_destroy(dc);
    return totals;
}

static void lund_particles_decay_only_on_request(void **state)
{
    sim_job_plan plan = {.settings = sim_default_settings(), .lund = scratch_text("lambdas.lund", LAMBDAS)};
    plan.output.events = scratch_path("stable.hipo");
    const sim_totals stable = run_job(&plan, *state);
    assert_true(stable.events == 2 && stable.hits == 0 && stable.unknown_particles == 2);

    plan.settings.decays.rule = DECAYS_NATURAL;
    plan.output = (sim_output_options){.events = scratch_path("decayed.hipo"), .dc_tot = true, .scaler_period = 2};
    const sim_totals decayed = run_job(&plan, *state);
    assert_true(decayed.particles == 6 && decayed.findable >= 2 && decayed.unknown_particles == 0);

    dc_error error;
    const source_plan reading = {
        .paths = &plan.output.events, .n_paths = 1, .order_tags = DEFAULT_ORDER_TAGS, .max_events = ALL_EVENTS};
    event_source *source = event_source_open(&reading, &error);
    event_parcel parcel = {0};
    int64_t hits = 0, scalers = 0;
    while (event_source_next(source, &parcel, &error) == READ_OK) {
        assert_true(event_parcel_load(&parcel, &error));
        const dc_event *events = event_parcel_decode(&parcel, 0, parcel.n_events, &error);
        for (int i = 0; i < parcel.n_events; i++) {
            hits += events[i].hits_from_tot ? events[i].n_hits : 0;
            scalers += events[i].status == EVENT_NOT_PHYSICS;
        }
    }
    assert_int_equal(hits, decayed.hits);
    assert_int_equal(scalers, 1);
    event_parcel_free(&parcel);
    event_source_close(source);
}

static void raster_adcs_need_their_table(void **state)
{
    dc_error error;
    detector *dc = detector_create_nominal();
    sim_job_plan plan = {.settings = sim_default_settings(), .output.events = scratch_path("raster.hipo")};
    plan.settings.raster_adc = true;
    assert_null(sim_job_create(&plan, dc, &(magnetic_field){.maps = *state}, NULL, 0, &error));
    assert_contains(error.message, "/calibration/raster/adc_to_position");
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lund_particles_decay_only_on_request),
        cmocka_unit_test(raster_adcs_need_their_table),
    };
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
