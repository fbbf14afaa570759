#include "cmd/farm/progress.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "cmd/commands.h"
#include "cmd/farm/slurm.h"

/* A busy controller fails to answer now and then. */
enum { MOST_FAILED_POLLS = 5 };

static const char *const state_names[N_TASK_STATES] = {
    [TASK_NEW] = "not started", [TASK_QUEUED] = "queued",   [TASK_RUNNING] = "running", [TASK_PARTIAL] = "interrupted",
    [TASK_FAILED] = "failed",   [TASK_DAMAGED] = "damaged", [TASK_DONE] = "done",
};

void progress_free(farm_progress *progress)
{
    free(progress->states);
    words_free(&progress->jobs);
    progress->states = NULL;
}

static bool read_queue(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error)
{
    progress_free(progress);
    progress->states = calloc((size_t)plan_merge_task(plan) + 1, sizeof *progress->states);
    if (!progress->states)
        return error_set(error, "out of memory");
    return !asks_slurm || slurm_read_queue(plan, progress->states, &progress->jobs, error);
}

/* After the queue: the other way round, a task that ended in between would seem lost. */
static void read_files(farm_progress *progress, const farm_plan *plan)
{
    const int merge = plan_merge_task(plan);
    for (int task = merge; task >= 0; task--) {
        const task_state own = task_state_of(plan, task);
        if (task_is_finished(own) || progress->states[task] == TASK_NEW)
            progress->states[task] = own;
        if (task_is_finished(progress->states[merge]) && !task_is_finished(own))
            progress->states[task] = TASK_DONE;
    }
}

bool progress_read(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error)
{
    if (!read_queue(progress, plan, asks_slurm, error))
        return false;
    read_files(progress, plan);
    return true;
}

bool progress_wait(farm_progress *progress, const farm_plan *plan, dc_error *error)
{
    double waited = 0;
    for (int failures = 0; failures < MOST_FAILED_POLLS;) {
        failures = read_queue(progress, plan, true, error) ? 0 : failures + 1;
        if (failures == 0 && progress->jobs.count == 0) {
            read_files(progress, plan);
            return true;
        }
        /* Short jobs are seen to end soon, and long ones do not burden the controller. */
        const double pause = fmin(0.25 + waited / 10 + 5 * failures, 60);
        nanosleep(&(struct timespec){(time_t)pause, (long)(1e9 * fmod(pause, 1))}, NULL);
        waited += pause;
    }
    return false;
}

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
