#include "cmd/farm/status.h"

#include <string.h>

#include "cmd/commands.h"
#include "cmd/shared/versions.h"
#include "reco/farm/log_warnings.h"

#define WARNING "Warning: "

enum { LISTED_CHANGED_INPUTS = 10 };

static const char *const state_names[N_TASK_STATES] = {
    [TASK_NEW] = "not started", [TASK_QUEUED] = "queued",   [TASK_RUNNING] = "running", [TASK_PARTIAL] = "interrupted",
    [TASK_FAILED] = "failed",   [TASK_DAMAGED] = "damaged", [TASK_DONE] = "done",
};

static void print_task_warnings(const farm_plan *plan, FILE *stream)
{
    warning_summary summary;
    dc_error error;
    if (!log_warnings_read(&summary, plan, &error))
        fprintf(stream, WARNING "the logs could not be read: %s\n", error.message);
    if (summary.n_tasks)
        fprintf(stream, "%d of the %d tasks gave warnings; their logs are in %s\n", summary.n_tasks,
                plan_merge_task(plan), plan_file(plan, "logs").text);
    for (const warning_kind *kind = summary.kinds; kind < summary.kinds + summary.n_kinds; kind++)
        if (kind->n_tasks == 1)
            fprintf(stream, "  warning in 1 task (task %d): %s\n", kind->first_task, kind->example);
        else
            fprintf(stream, "  warning in %d tasks (such as task %d): %s\n", kind->n_tasks, kind->first_task,
                    kind->example);
    if (summary.n_tasks_unlisted)
        fprintf(stream, "  other kinds of warning in %d task%s\n", summary.n_tasks_unlisted,
                plural((uint64_t)summary.n_tasks_unlisted));
}

void status_print_warnings(const farm_progress *progress, const farm_plan *plan, FILE *stream)
{
    print_task_warnings(plan, stream);
    const word_list *changed = &progress->changed_inputs;
    for (size_t i = 0; i < changed->count && i < LISTED_CHANGED_INPUTS; i++)
        fprintf(stream, WARNING "%s has changed since it was reconstructed; to redo it, remove its %s\n",
                changed->items[i], plan_has_merge(plan) ? "part and tracks.h5" : "output");
    if (changed->count > LISTED_CHANGED_INPUTS)
        fprintf(stream, WARNING "%zu inputs have changed in all\n", changed->count);

    char versions[128];
    const bool is_mixed = part_mixes_versions(&progress->versions, versions, sizeof versions);
    warn_of_mixed_versions(&progress->versions, WARNING, plan->folder, stream);
    const char *version = attributes_text(&progress->versions, "versions_used", DCRECO_VERSION);
    if (!is_mixed && strcmp(version, DCRECO_VERSION))
        fprintf(stream, WARNING "the results in %s are from dcreco %s%s\n", plan->folder, version,
                task_is_finished(progress->states[plan_merge_task(plan)]) ? ", and were not made again"
                                                                          : "; continuing with " DCRECO_VERSION
                                                                            " mixes the results of two versions");
}

static void print_output(const farm_plan *plan, task_state merged, FILE *stream)
{
    const int merge = plan_merge_task(plan);
    if (task_is_finished(merged))
        fprintf(stream, "Output: %s%s\n",
                (plan_has_merge(plan) ? plan_output(plan, merge) : plan_file(plan, "hipo")).text,
                merged == TASK_DAMAGED ? " (damaged input was skipped)" : "");
    else if (merged == TASK_FAILED)
        fprintf(stream, "Merge:  failed: see %s\n", plan_log(plan, merge).text);
    else if (plan_has_merge(plan))
        fprintf(stream, "Merge:  %s\n", state_names[merged]);
}

void status_print(const farm_progress *progress, const farm_plan *plan, FILE *stream)
{
    status_print_warnings(progress, plan, stream);
    const int merge = plan_merge_task(plan);
    int counts[N_TASK_STATES] = {0};
    for (int task = 0; task < merge; task++) {
        const task_state state = progress->states[task];
        counts[state]++;
        if (state == TASK_PARTIAL || state == TASK_FAILED || state == TASK_DAMAGED)
            fprintf(stream, "Task %d %s: see %s\n", task, state_names[state], plan_log(plan, task).text);
    }
    fprintf(stream, "Tasks:  %d", merge);
    const char *separator = ":";
    for (int state = N_TASK_STATES - 1; state >= 0; state--)
        if (counts[state] > 0) {
            fprintf(stream, "%s %d %s", separator, counts[state], state_names[state]);
            separator = ",";
        }
    const task_state merged = progress->states[merge];
    fputc('\n', stream);
    print_output(plan, merged, stream);
    if (!task_is_finished(merged) && progress->jobs.count == 0 && counts[TASK_RUNNING] == 0 && merged != TASK_RUNNING)
        fputs("The same command, without --status, continues with what is not finished.\n", stream);
}

int status_exit_code(const farm_progress *progress, const farm_plan *plan)
{
    const task_state merged = progress->states[plan_merge_task(plan)];
    if (!task_is_finished(merged))
        return EXIT_FAILED;
    return merged == TASK_DONE ? EXIT_OK : EXIT_DAMAGED;
}
