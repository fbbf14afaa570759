/* One task of a plan: how far it is, and running it in this process. Its files alone say how far it is, so there is no
 * record to go stale when a job is killed. */
#pragma once

#include "reco/farm/plan.h"
#include "reco/pipeline/parts.h"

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

/* The log of a task that this process is running. */
typedef struct {
    int file, former_stderr;
    part_state found; /* the state of the task's output once the log was ours */
} task_log;

/* Takes the task for this process, and sends stderr to its log until task_log_close(). Waits while another process has
 * the same task. False where the log cannot be written. */
bool task_log_open(task_log *log, const farm_plan *plan, int task, dc_error *error);
void task_log_close(task_log *log);
