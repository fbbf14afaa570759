#include "cmd/farm/status.h"

#include "cmd/commands.h"

static const char *const state_names[N_TASK_STATES] = {
    [TASK_NEW] = "not started", [TASK_QUEUED] = "queued",   [TASK_RUNNING] = "running", [TASK_PARTIAL] = "interrupted",
    [TASK_FAILED] = "failed",   [TASK_DAMAGED] = "damaged", [TASK_DONE] = "done",
};

void progress_print(const farm_progress *progress, const farm_plan *plan, FILE *stream)
{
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
    if (task_is_finished(merged))
        fprintf(stream, "\nOutput: %s%s\n", plan_output(plan, merge).text,
                merged == TASK_DAMAGED ? " (damaged input was skipped)" : "");
    else if (merged == TASK_FAILED)
        fprintf(stream, "\nMerge:  failed: see %s\n", plan_log(plan, merge).text);
    else
        fprintf(stream, "\nMerge:  %s\n", state_names[merged]);
    if (!task_is_finished(merged) && progress->jobs.count == 0 && counts[TASK_RUNNING] == 0 && merged != TASK_RUNNING)
        fputs("The same command, without --status, goes on with what is not finished.\n", stream);
}

int progress_exit_code(const farm_progress *progress, const farm_plan *plan)
{
    const task_state merged = progress->states[plan_merge_task(plan)];
    if (!task_is_finished(merged))
        return EXIT_FAILED;
    return merged == TASK_DONE ? EXIT_OK : EXIT_DAMAGED;
}
