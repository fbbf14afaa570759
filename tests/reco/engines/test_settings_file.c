#include <stdlib.h>
#include <string.h>

#include "reco/engines/settings_file.h"
#include "tests/support/files.h"

static const cut_description *first_cut(bool is_integer)
{
    size_t count = 0;
    const cut_description *cut = cut_table(&count);
    while (cut->is_integer != is_integer)
        cut++;
    return cut;
}

static double value_of(const reco_cuts *cuts, const cut_description *cut)
{
    const void *field = (const char *)cuts + cut->offset;
    return cut->is_integer ? (double)*(const int *)field : *(const float *)field;
}

/* Reads `text` with the cut's name for each '@' and the top of its range for each '$'. */
static bool read_about(const cut_description *cut, const char *text, reco_cuts *cuts, dc_error *error)
{
    FILE *file = fopen(scratch_path("cuts.conf"), "w");
    for (; *text; text++)
        if (*text == '@')
            fputs(cut->name, file);
        else if (*text == '$')
            fprintf(file, "%.17g", cut->max);
        else
            fputc(*text, file);
    fclose(file);
    *cuts = reco_default_settings().cuts;
    return settings_file_read(scratch_path("cuts.conf"), cuts, error);
}

static void what_is_printed_reads_back_exactly(void **state)
{
    (void)state;
    size_t count = 0;
    const cut_description *table = cut_table(&count);
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 20; trial++) {
        reco_cuts printed = reco_default_settings().cuts, read = {0};
        /* After the defaults come the ends of the ranges, which a float may not hold exactly. */
        for (const cut_description *cut = table; trial && cut < table + count; cut++) {
            const double value = trial == 1   ? cut->min
                                 : trial == 2 ? cut->max
                                              : cut->min + erand48(seed) * (cut->max - cut->min);
            void *field = (char *)&printed + cut->offset;
            if (cut->is_integer)
                *(int *)field = (int)value;
            else
                *(float *)field = (float)value;
        }
        FILE *file = fopen(scratch_path("printed.conf"), "w");
        settings_file_print(&printed, file);
        fclose(file);
        dc_error error;
        if (!settings_file_read(scratch_path("printed.conf"), &read, &error))
            fail_msg("%s", error.message);
        for (const cut_description *cut = table; cut < table + count; cut++)
            assert_true(value_of(&read, cut) == value_of(&printed, cut));
    }
}

static void files_as_people_save_them_give_the_same_value(void **state)
{
    (void)state;
    const char *const texts[] = {"@=$",  "\xef\xbb\xbf@ = $\r\n", "\n\n  @\t$  # why\n",
                                 "@: $", "@;$;;\n;;;\n",          "\"@\",\"$\"\n"};
    for (int is_integer = 0; is_integer < 2; is_integer++)
        for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
            const cut_description *cut = first_cut(is_integer);
            reco_cuts cuts;
            dc_error error;
            assert_true(read_about(cut, texts[i], &cuts, &error));
            assert_true(value_of(&cuts, cut) == (float)cut->max);
        }
}

static void sections_and_capitals_name_the_same_cut(void **state)
{
    (void)state;
    const cut_description *cut = first_cut(true);
    const char *dot = strchr(cut->name, '.');
    char text[256];
    snprintf(text, sizeof text, "[%c%.*s]\n%s = $\n", cut->name[0] - 'a' + 'A', (int)(dot - cut->name) - 1,
             cut->name + 1, dot + 1);
    reco_cuts cuts;
    dc_error error;
    assert_true(read_about(cut, text, &cuts, &error));
    assert_true(value_of(&cuts, cut) == cut->max);
}

static void mistakes_are_refused_with_line_and_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"\n@x = $", "line 2"},
        {"@x = $", "did you mean"},
        {"no such thing", "--print-config"},
        {"@ = $\n@ = $", "set on line 1"},
        {"@ =", "has no value"},
        {"@ = 4,5", "decimals with a point"},
        {"@ = nan", "not a number"},
        {"@ = $ $", "not a number"},
        {"@ = 1e30", "must be from"},
        {"@ = 3.5", "whole number"},
        {"= 3", "is not a setting"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        reco_cuts cuts;
        dc_error error;
        assert_false(read_about(first_cut(true), cases[i][0], &cuts, &error));
        assert_contains(error.message, "cuts.conf");
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_printed_reads_back_exactly),
        cmocka_unit_test(files_as_people_save_them_give_the_same_value),
        cmocka_unit_test(sections_and_capitals_name_the_same_cut),
        cmocka_unit_test(mistakes_are_refused_with_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
