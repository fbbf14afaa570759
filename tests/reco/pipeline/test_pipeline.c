/* The pipeline between a provider and a sink that count what they see, and can be slow or fail. */
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "reco/pipeline/pipeline.h"
#include "tests/support/files.h"

/* Runs 11 and 12 share a context, 13 has its own, and 14 stands for unusable field scales. */
enum { N_EVENTS = 3000, EVENTS_A_RUN = 50, FIRST_RUN = 11, OTHER_RUN = 13, BAD_RUN = 14, THREADS = 4 };

typedef struct {
    const char *path;
    magnets *maps;
    pipeline_context contexts[2];
} fixture;

typedef struct {
    const fixture *given;
    int failing_event; /* its parcel's commit fails */
    atomic_int held, misplaced, in_commit, overlaps, in_flight, most_in_flight;
    int committed;
} observer;

static int run_of(int event)
{
    return FIRST_RUN + (event - 1) / EVENTS_A_RUN % 4;
}

static int set_up(void **state)
{
    static fixture given;
    given.path = scratch_path("hits.csv");
    FILE *file = fopen(given.path, "w");
    fputs("run,event,sector,layer,component,TDC\n", file);
    for (int event = 1; event <= N_EVENTS; event++)
        fprintf(file, "%d,%d,1,1,%d,200\n", run_of(event), event, 1 + event % N_WIRES);
    fclose(file);
    dc_error error;
    const reco_settings settings = reco_default_settings();
    given.maps = magnets_create(NULL, NULL, &error);
    pipeline_context *context = &given.contexts[0];
    *context = (pipeline_context){.dc = detector_create_nominal(), .field = {given.maps, -1, -1, 0}};
    context->reco = reco_context_create(context->dc, &context->field, &settings, &error);
    given.contexts[1] = *context;
    *state = &given;
    return !context->reco;
}

static int tear_down(void **state)
{
    fixture *given = *state;
    reco_context_destroy((reco_context *)given->contexts[0].reco);
    detector_destroy((detector *)given->contexts[0].dc);
    magnets_destroy(given->maps);
    return 0;
}

static read_status acquire(void *state, const dc_event *event, const pipeline_context **context, dc_error *error)
{
    observer *seen = state;
    if (event->run == BAD_RUN) {
        error_set(error, "bad scales");
        return READ_LOSS;
    }
    seen->held++;
    *context = &seen->given->contexts[event->run == OTHER_RUN];
    return READ_OK;
}

static void release(void *state, const pipeline_context *context)
{
    (void)context;
    ((observer *)state)->held--;
}

static bool take_batch(void *state, const pipeline_batch *batch, dc_error *error)
{
    (void)error;
    observer *seen = state;
    for (size_t i = 0; i < batch->count; i++) {
        const dc_event *event = &batch->events[i];
        size_t count = 0;
        const event_row *row = results_of_event(batch->rows, TABLE_EVENTS, batch->first + i, &count);
        seen->misplaced += row->event != event->event ||
                           (event->run != BAD_RUN && batch->context != &seen->given->contexts[event->run == OTHER_RUN]);
    }
    /* The first parcel is slow, so that the others run ahead as far as they may. */
    if (batch->events[0].event == 1)
        usleep(30000);
    return true;
}

static bool seal(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    (void)parcel;
    (void)error;
    observer *seen = state;
    const int now = ++seen->in_flight;
    for (int most = seen->most_in_flight; now > most;)
        atomic_compare_exchange_weak(&seen->most_in_flight, &most, now);
    return true;
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    observer *seen = state;
    seen->overlaps += seen->in_commit++;
    const row_table *events = &parcel->rows.tables[TABLE_EVENTS];
    for (const event_row *row = events->rows; row < (const event_row *)events->rows + events->count; row++)
        seen->misplaced += row->event != ++seen->committed || !(row->status & EVENT_DAMAGED) != (row->run != BAD_RUN);
    seen->in_flight--;
    seen->in_commit--;
    return !seen->failing_event || seen->committed < seen->failing_event || error_set(error, "the sink is full");
}

static pipeline_end run(observer *seen, source_plan plan, bool (*should_stop)(void), pipeline_totals *totals,
                        dc_error *error)
{
    plan.paths = &seen->given->path;
    plan.n_paths = 1;
    plan.order_tags = DEFAULT_ORDER_TAGS;
    plan.max_events = ALL_EVENTS;
    const pipeline_job job = {event_source_open(&plan, error),
                              THREADS,
                              {seen, acquire, release},
                              {.state = seen, .take_batch = take_batch, .seal = seal, .commit = commit},
                              NULL,
                              should_stop};
    assert_non_null(job.source);
    const pipeline_end end = pipeline_run(&job, totals, error);
    event_source_close(job.source);
    assert_int_equal(seen->misplaced, 0);
    assert_int_equal(seen->overlaps, 0);
    assert_int_equal(seen->held, 0);
    assert_in_range(seen->most_in_flight, 0, pipeline_slot_count(THREADS));
    return end;
}

static void every_event_is_committed_in_order_with_its_own_context(void **state)
{
    observer seen = {.given = *state};
    pipeline_totals totals;
    dc_error error;
    assert_int_equal(run(&seen, (source_plan){0}, NULL, &totals, &error), PIPELINE_DONE);
    assert_int_equal(seen.committed, N_EVENTS);
    assert_int_equal(totals.events, N_EVENTS);
    assert_int_equal(totals.events_lost, N_EVENTS / 4);
}

static void a_failing_sink_ends_every_thread(void **state)
{
    observer seen = {.given = *state, .failing_event = 1};
    pipeline_totals totals;
    dc_error error;
    assert_int_equal(run(&seen, (source_plan){0}, NULL, &totals, &error), PIPELINE_FAILED);
    assert_string_equal(error.message, "the sink is full");
    assert_int_equal(totals.parcels, 1);
}

static bool every_eighth_time(void)
{
    static atomic_int calls;
    return ++calls % 8 == 0;
}

static void stopped_runs_go_on_where_they_ended(void **state)
{
    observer seen = {.given = *state};
    source_plan plan = {0};
    pipeline_totals totals;
    dc_error error;
    int stops = 0;
    for (; run(&seen, plan, every_eighth_time, &totals, &error) == PIPELINE_STOPPED; stops++)
        plan.parcels_done += (int64_t)totals.parcels;
    assert_int_equal(stops, 3);
    assert_int_equal(seen.committed, N_EVENTS);
}

static void shards_follow_each_other_without_a_gap(void **state)
{
    for (int count = 2; count < 40; count *= 4) {
        observer seen = {.given = *state, .committed = 77};
        pipeline_totals totals;
        dc_error error;
        for (int index = 0; index < count; index++)
            assert_int_equal(run(&seen, (source_plan){.skip = 77, .shard = {index, count}}, NULL, &totals, &error),
                             PIPELINE_DONE);
        assert_int_equal(seen.committed, N_EVENTS);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_event_is_committed_in_order_with_its_own_context),
        cmocka_unit_test(a_failing_sink_ends_every_thread),
        cmocka_unit_test(stopped_runs_go_on_where_they_ended),
        cmocka_unit_test(shards_follow_each_other_without_a_gap),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
