#include "tests/support/files.h"

#include <sqlite3.h>
#include <stdlib.h>

#include "data/ccdb/snapshot.h"

static const table_shape region = {.path = "/geometry/dc/region",
                                   .columns =
                                       "region nsuperlayers dist2tgt frontgap midgap backgap thopen thtilt xdist",
                                   .n_indices = 1};

static int64_t assignment_of(const char *variation, const char *time, const char *table, int32_t run)
{
    dc_error error;
    ccdb *snapshot = ccdb_open(reference_path("constants/ccdb_2016.sqlite"), variation, time, &error);
    assert_non_null(snapshot);
    ccdb_assignment assignment;
    assert_true(ccdb_find(snapshot, table, run, CCDB_AT_TIME, &assignment, &error));
    ccdb_close(snapshot);
    return assignment.id;
}

static void a_real_snapshot_gives_the_expected_rows(void **state)
{
    (void)state;
    dc_error error;
    constants_table *expected =
        table_read_text(&region, reference_path("constants/expected_region_2015-08-13.txt"), &error);
    ccdb *snapshot = ccdb_open(reference_path("constants/ccdb_2016.sqlite"), "default", "2015-08-13 00:00:00", &error);
    ccdb_assignment assignment;
    assert_true(ccdb_find(snapshot, region.path, 11, CCDB_AT_TIME, &assignment, &error));
    constants_table *found = ccdb_read(snapshot, &region, assignment.id, &error);
    assert_contains(table_origin(found), "region assignment 118 (variation default, 2015-08-12 13:52:22)");

    static const char *const names[] = {"region",  "nsuperlayers", "dist2tgt", "frontgap", "midgap",
                                        "backgap", "thopen",       "thtilt",   "xdist"};
    assert_int_equal(table_rows(found), 3);
    for (table_cursor a = table_begin(expected, &error), b = table_begin(found, &error);
         table_next(&a) && table_next(&b);)
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            assert_true(row_number(&a, names[i], -1e3, 1e3) == row_number(&b, names[i], 0, 1e3));
    table_destroy(expected);
    table_destroy(found);
    ccdb_close(snapshot);
}

static void variations_fall_back_on_their_parents(void **state)
{
    (void)state;
    assert_int_equal(assignment_of("default", "", region.path, 11), 212);
    assert_int_equal(assignment_of("dc_test1", "", region.path, 11), 215);
    assert_int_equal(assignment_of("dc_test1", "2016-04-08 04:19:28", region.path, 11), 212);
    assert_int_equal(assignment_of("subtest", "2015-08-13 13:26:50", region.path, 11), 119);
    assert_int_equal(assignment_of("default", "2001-01-01 00:00:00", region.path, 11), 0);
    assert_int_equal(assignment_of("default", "", region.path, -1), 0);
    assert_int_equal(assignment_of("default", "", "/geometry/nothing/region", 11), 0);
}

static void assert_refused(const char *path, const char *variation, const char *message)
{
    dc_error error;
    ccdb_assignment assignment;
    ccdb *snapshot = ccdb_open(path, variation, "", &error);
    if (snapshot && ccdb_find(snapshot, region.path, 11, CCDB_AT_TIME, &assignment, &error))
        assert_null(ccdb_read(snapshot, &region, assignment.id, &error));
    ccdb_close(snapshot);
    assert_contains(error.message, message);
}

static void other_files_are_refused(void **state)
{
    (void)state;
    assert_refused(scratch_path("absent"), "default", "absent: No such file");
    assert_refused(scratch_path("."), "default", "is not a file");
    assert_refused(scratch_text("empty", ""), "default", "cannot be read as a CCDB snapshot: no such table");
    assert_refused(scratch_text("words", "some words, and no database"), "default", "not a database");
}

static void damage_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"DELETE FROM variations WHERE name = 'mc'", "has no variation 'mc'"},
        {"UPDATE variations SET parentId = 2 WHERE id = 1", "form a loop"},
        {"UPDATE constantSets SET vault = vault || '|1'", "row 4: the row has 1 values for 9 columns"},
        {"UPDATE constantSets SET vault = '1|2|3|4|5|6|7|8|9'", "it has 1 of the 3 rows"},
        {"UPDATE constantSets SET vault = '|2|3|4|5|6|7|8|9'", "row 1: region is '', which is not a number"},
        {"DELETE FROM columns", "there is no column region"},
        {"ALTER TABLE runRanges RENAME TO r; CREATE VIEW runRanges AS SELECT * FROM r", "a view in place of a table"},
        {"DROP TABLE runRanges", "no such table: runRanges"},
    };
    size_t size;
    void *bytes = read_whole_file(reference_path("constants/ccdb_2016.sqlite"), &size);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *path = scratch_bytes("damaged", bytes, size);
        sqlite3 *database;
        assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
        assert_int_equal(sqlite3_exec(database, cases[i][0], NULL, NULL, NULL), SQLITE_OK);
        sqlite3_close(database);
        assert_refused(path, "mc", cases[i][1]);
    }
    assert_refused(scratch_bytes("cut", bytes, size / 2), "mc", "malformed");
    free(bytes);
}

static void times_are_read_in_both_customs(void **state)
{
    (void)state;
    static const char *const good[][2] = {
        {"2015-08-13", "2015-08-13 00:00:00"},          {"2015-08-13 7:05", "2015-08-13 07:05:00"},
        {"2016-02-29T23:59:58", "2016-02-29 23:59:58"}, {"08/13/2015-10:00:01", "2015-08-13 10:00:01"},
        {"2015/08/13", "2015-08-13 00:00:00"},          {"2015-08-13_10-00-01", "2015-08-13 10:00:01"},
    };
    static const char *const bad[] = {
        "", "2015", "2015-02-29", "13/08/2015", "08/13/15", "2015-08-13 25:00", "2015-08-13x", "2015-08-13 10"};
    char time[CCDB_TIME_SIZE];
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        assert_true(ccdb_parse_time(good[i][0], time));
        assert_string_equal(time, good[i][1]);
    }
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(ccdb_parse_time(bad[i], time));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_snapshot_gives_the_expected_rows),
        cmocka_unit_test(variations_fall_back_on_their_parents),
        cmocka_unit_test(other_files_are_refused),
        cmocka_unit_test(damage_is_named),
        cmocka_unit_test(times_are_read_in_both_customs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
