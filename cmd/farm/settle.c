#include "cmd/farm/settle.h"

#include <stdlib.h>
#include <string.h>

#include "reco/farm/environment.h"
#include "reco/farm/plan_file.h"
#include "reco/farm/progress.h"

static void add_run_option(farm_plan *plan, const given_option *given)
{
    if (!given->text) {
        words_add(&plan->options, "--%s", given->spec->name);
        return;
    }
    char absolute[PATH_MAX];
    const char *argument = given->spec->argument;
    const bool is_path = (strstr(argument, "FILE") || strstr(argument, "DIR")) && strcmp(given->text, BUILT_IN_MAP);
    words_add(&plan->options, "--%s=%s", given->spec->name,
              is_path && realpath(given->text, absolute) ? absolute : given->text);
}

static bool plan_from_options(farm_plan *plan, const farm_choices *chosen, const command_line *line, dc_error *error)
{
    plan->shards = chosen->shards;
    plan->format = chosen->format;
    for (int i = 0; i < line->n_given; i++)
        if (is_for_run(&line->given[i], chosen))
            add_run_option(plan, &line->given[i]);
    for (int i = 0; i < line->n_operands; i++)
        if (!plan_add_input(plan, line->operands[i], error))
            return false;
    return (!chosen->list || plan_add_list(plan, chosen->list, error)) && plan_check(plan, error);
}

/* What the plan's options and the environment stand for at this moment. */
static int describe_now(const farm_plan *plan, bool checks_inputs, attribute_list *settings)
{
    word_list words = {0};
    words_add(&words, "run");
    words_add(&words, "--output=%s", plan_output(plan, 0).text);
    words_add_all(&words, &plan->options);
    if (checks_inputs)
        words_add_all(&words, &plan->inputs);
    dc_error error;
    const int code = words_are_whole(&words, &error)
                         ? run_describe_settings(&farm_spec, (int)words.count, words.items, settings)
                         : command_failure(&farm_spec, &error);
    words_free(&words);
    return code;
}

/* Anything that would fail in every task is refused here, once. */
static int start_plan(farm_plan *plan, const farm_choices *chosen)
{
    const int code = describe_now(plan, true, &plan->settings);
    if (code != EXIT_OK || chosen->dry_run)
        return code;
    environment_record(plan, &plan->settings);
    dc_error error;
    const bool ok = plan_check(plan, &error) && plan_make_folder(plan, &error) && plan_save(plan, false, &error);
    return ok ? EXIT_OK : command_failure(&farm_spec, &error);
}

static bool is_finished(const farm_plan *plan)
{
    farm_progress progress = {0};
    dc_error ignored;
    const bool finished =
        progress_read(&progress, plan, false, &ignored) && task_is_finished(progress.states[plan_merge_task(plan)]);
    progress_free(&progress);
    return finished;
}

/* --status only warns, so that it can always say how far a farm is. Files that are gone do no harm once the farm is
 * finished. `now` stays empty where they could not be read. */
static int check_not_stale(const farm_plan *plan, const farm_choices *chosen, attribute_list *now)
{
    dc_error error;
    const int code = describe_now(plan, false, now);
    if (code != EXIT_OK && !chosen->status && !is_finished(plan))
        return code;
    if (code != EXIT_OK) {
        command_warning(&farm_spec, "the settings could not be compared with those that %s was started with",
                        plan->folder);
        return EXIT_OK;
    }
    if (task_settings_still_hold(plan, now, &error))
        return EXIT_OK;
    if (!chosen->status) {
        command_failure(&farm_spec, &error);
        fputs("Restore the former settings to continue in this folder, or use another folder for the new ones.\n",
              stderr);
        return EXIT_FAILED;
    }
    command_warning(&farm_spec, "%s", error.message);
    return EXIT_OK;
}

/* `asked` is the plan that the command line spells out, or NULL where it names only the folder. It may name the same
 * files in other places, and the saved plan then follows them. */
static int continue_plan(farm_plan *plan, const farm_plan *asked, const farm_choices *chosen)
{
    dc_error error;
    if (!plan_load(plan, &error) || (asked && !plan_same_work(plan, asked, &error)) ||
        !environment_restore(plan, asked && chosen->task == NO_TASK, &error))
        return command_failure(&farm_spec, &error);
    /* A task checks its settings itself, as it loads them. */
    if (chosen->task != NO_TASK)
        return EXIT_OK;
    word_list former_options = {0}, former_environment = {0};
    words_add_all(&former_options, &plan->options);
    words_add_all(&former_environment, &plan->environment);
    if (asked) {
        words_free(&plan->options);
        words_add_all(&plan->options, &asked->options);
    }
    attribute_list now = {0};
    int code = check_not_stale(plan, chosen, &now);
    if (code == EXIT_OK && now.count && plan_knows_contents(plan) && !chosen->status && !chosen->dry_run) {
        environment_record(plan, &now);
        const bool has_moved =
            !words_equal(&plan->options, &former_options) || !words_equal(&plan->environment, &former_environment);
        if (has_moved && !plan_save(plan, true, &error))
            code = command_failure(&farm_spec, &error);
    }
    words_free(&former_options);
    words_free(&former_environment);
    attributes_free(&now);
    return code;
}

int settle_plan(farm_plan *plan, const farm_choices *chosen, const command_line *line)
{
    dc_error error;
    if (!plan_begin(plan, chosen->folder, &error))
        return command_failure(&farm_spec, &error);
    if (!line->n_operands && !chosen->list)
        return continue_plan(plan, NULL, chosen);
    if (!plan_exists(plan) && !chosen->status && chosen->task == NO_TASK)
        return plan_from_options(plan, chosen, line, &error) ? start_plan(plan, chosen)
                                                             : command_failure(&farm_spec, &error);
    farm_plan asked = {0};
    const int code = plan_from_options(&asked, chosen, line, &error) ? continue_plan(plan, &asked, chosen)
                                                                     : command_failure(&farm_spec, &error);
    plan_free(&asked);
    return code;
}
