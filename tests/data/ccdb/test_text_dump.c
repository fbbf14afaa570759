#include "tests/support/files.h"

#include <sys/stat.h>

#include "data/ccdb/folder.h"

static const table_shape shapes[] = {
    {.path = "/a/b/Gains", .columns = "sector layer gain error?", .n_indices = 2},
    {.path = "/a/other", .columns = "value"},
};

static void every_spelling_gives_the_same_row(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "2 3 1.5 0.1",
        "# the gain of each sector and layer\n\n  2\t3  15e-1 0 # refitted\n",
        "#& GAIN Layer Sector\n1.5 3 2\n",
        "# made by a script\n#Layer Sector Gain\n# sector layer gain\n3 2 1.5\n",
        "layer sector gain error\n3 2 1.5 0\n",
        "# layer sector gain\n#&sector layer note gain\n2 3 good 1.5\n",
        "#& s l gain\n2 3 1.5\n",
        "2,3,1.5,0\n",
        "# sector, layer, amplification, error\n2 3 1.5 0\n",
        "2, 3, 1.5, 0,,\n,,,\n",
        "2 3 1,5 0\n",
        "sector|layer|gain\n2|3|1.5\n",
        "sep=;\nGains of run 5700;;\n;;\n\"Sector\";\"Layer\";\"Gain\"\n\"2\";\"3\";\"1,500\"\n",
        "\tsector\tlayer\tgain\n\t2\t3\t1.5\n",
        "sector\t\tlayer gain\n2 3\t\t1.5\n",
        "sector\tmy note\tlayer\tgain\n2\tsee log, page 3\t3\t1.5\n",
        "sector\tnote\tlayer\tgain\terror\n2\t\t3\t1.5\t\n",
        "sector,layer,note,gain\n2,3,\"fit #2, by hand\",1.5\nsector,layer,note,gain\n",
        "#& sector layer gain\n2 3 1.5\n#& sector layer gain\n",
        "sector layer error gain\n2 3 #DIV/0! 1.5 # too few hits\n",
        "2 3 1.5 NaN\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        dc_error error;
        constants_table *table = table_read_text(shapes, scratch_text("gains", texts[i]), &error);
        if (!table)
            fail_msg("%s", error.message);
        table_cursor row = table_begin(table, &error);
        assert_true(table_next(&row));
        assert_int_equal(row_index(&row, "sector", 6), 1);
        assert_int_equal(row_index(&row, "layer", 6), 2);
        assert_true(row_number(&row, "gain", 0, 9) == 1.5);
        assert_false(table_next(&row) || row.failed);
        table_destroy(table);
    }
}

static void faults_are_named_with_file_and_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"1 1 2 0\n\n1 2 2\n", "gains, line 3: the row has 3 values, where the first row has 4"},
        {"1 1 2\n", "gains, line 1: the row has 3 values"},
        {"#& sector layer gain\n1 1 2 0\n", "gains, line 2: the row has 4 values, where the header has 3"},
        {"#\n1 1 NaN 0\n", "gains, line 2: gain is 'NaN', which is not a number"},
        {"1 1 2 0\n1 2 #DIV/0! 0\n", "line 2: gain is '#DIV/0!', which is not a number"},
        {"1 1 2 0\n#DIV/0! 2 2 0\n", "line 2: sector is '#DIV/0!'"},
        {"1 1 2 0\n#N/A #N/A #N/A #N/A\n", "line 2: sector is '#N/A'"},
        {"1,1,2,0\n####,2,2,0\n", "line 2: sector is '####'"},
        {"1,1,2,0\n1,2,,0\n", "line 2: gain is ''"},
        {"1 1 2,500 0\n", "line 1: gain is '2,500', which may have a decimal mark or a thousands separator"},
        {"1 1 2.5 0\n1 2 2,5 0\n", "line 2: gain is '2,5', which has another decimal mark"},
        {"1 1 2 0\n1 2 \"2 0\n", "line 2: a quoted cell is not closed"},
        {"a b c d\n1 1 2 0\n", "line 1: this is neither a row of numbers nor a line that names the columns"},
        {"#& sector layer gian\n1 1 2\n", "line 1: there is no column gain"},
        {"#& layer x gain\n1 1 2\n", "line 1: there is no column sector"},
        {"#& sector layer gain Gain\n", "line 1: the column gain appears twice"},
        {"1 1 2 0\n#& layer sector gain error\n", "line 2: a line of column names must come before"},
        {"1 1 2 0\n1 2 2 0\n1 1 3 0\n", "line 3: it has the same indices as line 1"},
        {"#& sector layer gain\n", "gains: the table has no rows"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dc_error error;
        constants_table *table = table_read_text(shapes, scratch_text("gains", cases[i][0]), &error);
        table_cursor row = table_begin(table, &error);
        while (table_next(&row))
            row_number(&row, "gain", 0, 9);
        assert_true(!table || row.failed);
        table_destroy(table);
        assert_contains(error.message, cases[i][1]);
    }
}

/* Returns a bit for each table found, or -1. */
static int read_folder(const char *name, stray_files *strays, dc_error *error)
{
    constants_table *tables[2] = {0};
    const bool ok = constants_folder_read(scratch_path(name), shapes, 2, tables, strays, error);
    const int found = (tables[0] != NULL) + 2 * (tables[1] != NULL);
    table_destroy(tables[0]);
    table_destroy(tables[1]);
    return ok ? found : -1;
}

static void a_folder_is_laid_out_by_table_path(void **state)
{
    (void)state;
    dc_error error;
    stray_files strays;
    assert_int_equal(read_folder("set", &strays, &error), -1);
    assert_contains(error.message, "No such file");
    assert_false(mkdir(scratch_path("set"), 0700) || mkdir(scratch_path("set/a"), 0700) ||
                 mkdir(scratch_path("set/a/b"), 0700));
    scratch_text("set/a/b/gian.txt", "");
    scratch_text("set/.hidden", "");
    assert_int_equal(read_folder("set", &strays, &error), -1);
    assert_contains(error.message, "holds no table, only files such as a/b/gian.txt");

    scratch_text("set/a/b/gains", "1 1 2 0");
    assert_int_equal(read_folder("set/", &strays, &error), 1);
    assert_int_equal(strays.count, 1);
    assert_string_equal(strays.first, "a/b/gian.txt");
    scratch_text("set/other.txt", "5");
    assert_int_equal(read_folder("set", &strays, &error), 3);
    assert_int_equal(read_folder("set/other.txt", &strays, &error), -1);
    assert_contains(error.message, "is not a folder");
    scratch_text("set/a/other.TXT", "6");
    assert_int_equal(read_folder("set", &strays, &error), -1);
    assert_contains(error.message, "are both the table /a/other");
}

static void dumps_may_be_named_in_the_usual_ways(void **state)
{
    (void)state;
    static const char *const good[] = {"a/b/gains.dat", "b/Gains.txt",   "a_b_gains.txt",
                                       "_a_b_gains",    "a.b.gains.tsv", "b-gains.txt.gz"};
    static const char *const bad[] = {"a/gains.txt",   "old/a/b/gains.txt", "gains_old.txt", "gains.txt~",
                                      "gains.txt.bak", "ab/gains",          "a/b",           "ains"};
    for (size_t i = 0; i < sizeof good / sizeof *good; i++)
        assert_int_equal(constants_shape_of_name(good[i], shapes, 2), 0);
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_int_equal(constants_shape_of_name(bad[i], shapes, 2), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_row),
        cmocka_unit_test(faults_are_named_with_file_and_line),
        cmocka_unit_test(a_folder_is_laid_out_by_table_path),
        cmocka_unit_test(dumps_may_be_named_in_the_usual_ways),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
