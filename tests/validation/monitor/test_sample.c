#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "validation/monitor/sample.h"

#include <cmocka.h>

enum { EVENTS = 3 * SAMPLE_CAPACITY, TRACKS_PER_EVENT = 2 };

/* Each track's vz is the number of its event. */
static void fill(track_sample *sample, int events_per_parcel)
{
    track_list parcel = {.tracks = calloc((size_t)events_per_parcel * TRACKS_PER_EVENT, sizeof *parcel.tracks)};
    uint64_t random = 1;
    for (int event = 0; event < EVENTS; event++) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        for (int i = 0; i < TRACKS_PER_EVENT; i++)
            parcel.tracks[parcel.count++] =
                (sampled_track){.event_hash = (uint32_t)(random >> 32), .starts_event = i == 0, .vz = (float)event};
        if ((event + 1) % events_per_parcel == 0 || event + 1 == EVENTS) {
            assert_true(track_sample_add(sample, &parcel));
            assert_true(sample->list.count <= SAMPLE_CAPACITY && parcel.count == 0);
        }
    }
    track_list_free(&parcel);
}

static void the_sample_is_bounded_even_and_independent_of_the_parcels(void **state)
{
    (void)state;
    track_sample small = {0}, large = {0};
    fill(&small, 100);
    fill(&large, 77777);
    assert_int_equal(small.list.count, large.list.count);
    assert_true(small.list.count > SAMPLE_CAPACITY / 2);
    double early = 0;
    for (size_t i = 0; i < small.list.count; i++) {
        assert_true(small.list.tracks[i].vz == large.list.tracks[i].vz);
        assert_int_equal(small.list.tracks[i].starts_event, i % TRACKS_PER_EVENT == 0);
        early += small.list.tracks[i].vz < EVENTS / 2.0;
    }
    assert_float_equal(early / (double)small.list.count, 0.5, 0.01);
    track_list_free(&small.list);
    track_list_free(&large.list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_sample_is_bounded_even_and_independent_of_the_parcels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
