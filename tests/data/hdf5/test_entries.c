/* A small file in the form of release 1.0.0, in which every event has the same run and event number. */
#include <string.h>

#include "data/event.h"
#include "data/hdf5/entries.h"
#include "tests/support/files.h"

enum { MAX_ROWS = 12 };

typedef struct {
    const char *table, *name;
    size_t count;
    int64_t values[MAX_ROWS];
} test_column;

/* Event 0 has a hit and nothing else. Event 1 has two clusters that make no cross, and event 2 has two that do.
 * Event 3 is empty. Event 4 has a candidate that was rejected, and event 5 has two tracks. */
static const test_column columns[] = {
    {"events", "n_hits", 6, {1, 2, 2, 0, 1, 2}},
    {"events", "n_tracks", 6, {0, 0, 0, 0, 0, 2}},
    {"events",
     "status",
     6,
     {EVENT_NO_CANDIDATES, EVENT_NO_CANDIDATES, EVENT_NO_CANDIDATES, EVENT_NO_HITS, EVENT_NO_TRACKS}},
    {"tracks", "id", 2, {1, 2}},
    {"states", "track", 3, {1, 2, 1}}, /* one row too many */
    {"hits", "cluster", 8, {0, 1, 2, 1, 2, 1, 0, 1}},
    {"clusters", "id", 6, {1, 2, 1, 2, 1, 1}},
    {"clusters", "sector", 6, {1, 1, 1, 1, 3, 4}},
    {"clusters", "x", 6, {-20, 40, 30, 32, 0, 0}},
    {"crosses", "x", 3, {31, 0, 0}},
    {"clusters", "superlayer", 6, {1, 2, 1, 2, 1, 1}},
    {"crosses", "id", 3, {1, 1, 2}},
    {"crosses", "track", 3, {0, 1, 2}},
    {"crosses", "sector", 3, {1, 4, 4}},
    {"crosses", "region", 3, {1, 1, 1}},
    {"crosses", "cluster_1", 3, {1, 1, 0}},
    {"crosses", "cluster_2", 3, {2, 0, 0}},
    {"candidates", "id", 3, {1, 1, 2}},
};

static const test_column *find(const char *table, const char *name)
{
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++)
        if (!strcmp(columns[i].table, table) && (!name || !strcmp(columns[i].name, name)))
            return &columns[i];
    return NULL;
}

static size_t count_rows(void *state, const char *table)
{
    (void)state;
    return find(table, NULL)->count;
}

static bool read_column(void *state, const char *table, const char *name, size_t first, size_t count, int64_t *values,
                        dc_error *error)
{
    (void)state, (void)error;
    const bool is_number = !strcmp(name, "run") || !strcmp(name, "event");
    for (size_t i = 0; i < count; i++)
        values[i] = is_number ? 11 : find(table, name)->values[first + i];
    return true;
}

static const stored_columns file = {.path = "old.h5", .count_rows = count_rows, .read = read_column};

static void every_row_finds_its_event(void **state)
{
    (void)state;
    static const test_column expected[] = {
        {"events", "entry", 6, {0, 1, 2, 3, 4, 5}},
        {"tracks", "entry", 2, {5, 5}},
        {"hits", "entry", 8, {0, 1, 1, 2, 2, 4, 5, 5}},
        {"clusters", "entry", 6, {1, 1, 2, 2, 4, 5}},
        {"crosses", "entry", 3, {2, 5, 5}},
        {"candidates", "entry", 3, {4, 5, 5}},
    };
    for (const test_column *wanted = expected; wanted < expected + sizeof expected / sizeof *expected; wanted++) {
        dc_error error;
        int64_t entries[MAX_ROWS];
        entry_rebuilder *rebuilder = entry_rebuilder_create(file, wanted->table);
        assert_true(entry_rebuilder_read(rebuilder, 0, wanted->count, entries, &error));
        assert_memory_equal(entries, wanted->values, wanted->count * sizeof *entries);
        for (size_t row = wanted->count; row-- > 0;) {
            assert_true(entry_rebuilder_read(rebuilder, row, 1, entries, &error));
            assert_int_equal(entries[0], wanted->values[row]);
        }
        entry_rebuilder_destroy(rebuilder);
    }
}

static void a_table_that_disagrees_with_the_events_is_refused(void **state)
{
    (void)state;
    dc_error error;
    int64_t entries[MAX_ROWS];
    entry_rebuilder *rebuilder = entry_rebuilder_create(file, "states");
    assert_false(entry_rebuilder_read(rebuilder, 0, 3, entries, &error));
    assert_contains(error.message, "old.h5: the column /states/entry is missing and cannot be rebuilt");
    entry_rebuilder_destroy(rebuilder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_row_finds_its_event),
        cmocka_unit_test(a_table_that_disagrees_with_the_events_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
