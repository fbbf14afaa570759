/* One task of a plan: how far it is, and running it in this process. Its files alone say how far it is, so there is no
 * record to go stale when a job is killed. */
#pragma once

#include "cmd/farm/plan.h"

typedef enum {
    TASK_NEW,
    TASK_QUEUED,
    TASK_RUNNING,
    TASK_PARTIAL, /* interrupted; it will go on from where it stopped */
    TASK_FAILED,  /* it has a log, and no readable output */
    TASK_DAMAGED, /* finished, with damaged input skipped */
    TASK_DONE,
    N_TASK_STATES,
} task_state;

/* Never TASK_QUEUED, which only Slurm can tell. */
task_state task_state_of(const farm_plan *plan, int task);

static inline bool task_is_finished(task_state state)
{
    return state == TASK_DONE || state == TASK_DAMAGED;
}

/* The `run` or `merge` command that does a task, from the subcommand's name on. With 0 threads, `run` chooses. */
word_list task_command(const farm_plan *plan, int task, int64_t threads);

/* Runs it with its messages added to its log, unless it is finished. Waits while another process runs the same task.
 * False where the log cannot be written; otherwise `exit_code` is the command's. */
bool task_run(const farm_plan *plan, int task, int64_t threads, int *exit_code, dc_error *error);
