/* A plan's file, and the comparison of its settings with those of a later command. */
#include <string.h>

#include "data/attributes_text.h"
#include "reco/farm/plan_file.h"
#include "reco/farm/task.h"
#include "tests/support/files.h"

/* `lines` are attributes as text, separated by semicolons. */
static attribute_list settings_of(const char *lines)
{
    attribute_list list = {0};
    char text[512], *rest = text;
    snprintf(text, sizeof text, "%s", lines);
    for (const char *line; (line = strsep(&rest, ";"));)
        assert_true(attributes_parse_line(&list, line));
    return list;
}

static void a_saved_plan_loads_as_it_was(void **state)
{
    (void)state;
    farm_plan saved, loaded;
    dc_error error;
    assert_true(plan_begin(&saved, scratch_path("farm"), &error));
    assert_true(plan_add_input(&saved, scratch_text("a b.hipo", "x"), &error));
    saved.format = FARM_HIPO;
    words_add(&saved.options, "--drop=REC* ");
    words_add(&saved.environment, "CCDB_CONNECTION=");
    saved.settings = settings_of("cut.a = 0.1;content.torus_map = [\"12ab\", \"/a b/torus.dat\"]");
    assert_true(plan_make_folder(&saved, &error) && plan_save(&saved, false, &error));
    assert_false(plan_save(&saved, false, &error));

    assert_true(plan_begin(&loaded, scratch_path("farm"), &error) && plan_load(&loaded, &error));
    assert_true(plan_same_work(&loaded, &saved, &error));
    assert_true(words_equal(&loaded.environment, &saved.environment));
    assert_int_equal(loaded.settings.count, 2);
    assert_true(task_settings_still_hold(&loaded, &saved.settings, &error));
    assert_contains(plan_output(&loaded, 0).text, "/farm/hipo/00000-a b.hipo");
    plan_free(&saved);
    plan_free(&loaded);
}

#define FIRST "version = \"1.0.0\";"
#define LATER "version = \"1.9.0\";"
#define LATEST "version = \"1.10.0\";"
#define CHOSEN(name) "non_default_settings = [\"" name "\"];"

static void only_defaults_may_differ_and_only_between_versions(void **state)
{
    (void)state;
    static const struct {
        const char *former, *now, *refusal; /* the last is NULL where they agree */
    } cases[] = {
        {LATER "cut.a = 1", LATER "cut.a = 2", "cut.a is 1, not 2"},
        {LATER "cut.a = 1", LATEST "cut.a = 2;cut.new = 3", NULL},
        {LATER CHOSEN("cut.a") "cut.a = 1", LATEST "cut.a = 2", "cut.a is 1, not 2"},
        {LATER "cut.a = 1", LATEST CHOSEN("cut.a") "config = \"my.conf\";cut.a = 2", "my.conf"},
        {LATER CHOSEN("cut.gone") "cut.gone = 1", LATEST "cut.a = 2", NULL},
        {FIRST "cut.fit.max_step = 25.0", LATER "cut.fit.max_step = 30.0", NULL},
        {FIRST "cut.fit.max_step = 24.0", LATER "cut.fit.max_step = 30.0", "is 24, not 30"},
        {FIRST "stagger = \"notonrefwire\"", LATER "stagger = \"by run\"", NULL},
        {FIRST "stagger = \"on\"", LATER "stagger = \"by run\"", "stagger is on"},
        {FIRST "detail = 0", LATER CHOSEN("yaml") "detail = 0;yaml = \"a.yaml\"", "a.yaml"},
        {FIRST "torus_map = \"a\"", LATER "torus_map = \"a\";content.torus_map = [\"1\", \"a\"]", NULL},
        {FIRST "torus_map = \"a\"", LATER "torus_map = \"b\";content.torus_map = [\"1\", \"b\"]", "is a, not b"},
        {LATER "torus_map = \"a\";content.m = [\"1\", \"a\"]", LATER "torus_map = \"b\";content.m = [\"1\", \"b\"]",
         NULL},
        {LATER "content.m = [\"1\", \"a\"]", LATEST "content.m = [\"2\", \"a\"]", "the content of a has changed"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        farm_plan plan = {.shards = 1, .settings = settings_of(cases[i].former)};
        attribute_list now = settings_of(cases[i].now);
        dc_error error = {""};
        if (task_settings_still_hold(&plan, &now, &error) != !cases[i].refusal)
            fail_msg("case %zu was decided wrongly: %s", i, error.message);
        assert_contains(error.message, cases[i].refusal ? cases[i].refusal : "");
        attributes_free(&now);
        plan_free(&plan);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saved_plan_loads_as_it_was),
        cmocka_unit_test(only_defaults_may_differ_and_only_between_versions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
