/* One task of a plan: its state, its command and its log. The state is read from the task's files alone, so there is no
 * separate record that could be wrong after a job was killed. */
#pragma once

#include "reco/farm/plan.h"
#include "reco/pipeline/parts.h"

typedef enum {
    TASK_NEW,
    TASK_QUEUED,
    TASK_RUNNING,
    TASK_PARTIAL, /* interrupted; it will continue from where it stopped */
    TASK_FAILED,  /* it has a log, and no readable output */
    TASK_DAMAGED, /* finished, with damaged input skipped */
    TASK_DONE,
    N_TASK_STATES,
} task_state;

/* Never TASK_QUEUED, which only Slurm can tell. Adds the attributes of the task's output, if it has one. */
task_state task_read(const farm_plan *plan, int task, attribute_list *attributes);

static inline bool task_is_finished(task_state state)
{
    return state == TASK_DONE || state == TASK_DAMAGED;
}

/* Whether `now` describes the settings that the plan's tasks must have. Where not, the message names the file or the
 * setting that changed. A plan of release 1.0.0 does not record them, so there its last readable output decides. */
bool task_settings_still_hold(const farm_plan *plan, const attribute_list *now, dc_error *error);

/* The `run` or `merge` command that does a task, from the subcommand's name on. With 0 threads, `run` chooses. */
word_list task_command(const farm_plan *plan, int task, int64_t threads);

/* In a task's log, each attempt starts with a heading. It has this ending where the attempt keeps earlier events. */
#define TASK_HEADING "== "
#define TASK_RESUMES ", resuming"

/* The log of a task that this process is running. */
typedef struct {
    int file, former_stderr;
    part_state found; /* the state of the task's output once the log was ours */
} task_log;

/* Takes the task for this process, and sends stderr to its log until task_log_close(). Waits while another process has
 * the same task. False where the log cannot be written. */
bool task_log_open(task_log *log, const farm_plan *plan, int task, dc_error *error);
void task_log_close(task_log *log);
