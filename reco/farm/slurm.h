/* Slurm, through its own commands. A job's name says which folder and which tasks it is for, so the queue itself is the
 * record of what was submitted. */
#pragma once

#include "reco/farm/task.h"

/* Whether sbatch is on PATH. */
bool slurm_is_installed(void);

/* Whether tasks of this plan were ever handed to Slurm. */
bool slurm_was_used(const farm_plan *plan);

/* Sets TASK_QUEUED or TASK_RUNNING in `states` for the tasks that Slurm has, and adds their jobs' ids to `jobs`. */
bool slurm_read_queue(const farm_plan *plan, task_state *states, word_list *jobs, dc_error *error);

typedef struct {
    word_list options; /* of sbatch, for every job */
    int64_t throttle;  /* how many tasks may run at once, or 0 for no limit; it does not apply to the merge */
    FILE *dry_run;     /* if not NULL, the commands are printed here instead of being run */
    void (*submitted)(const char *job, int n_tasks); /* called for each new job; n_tasks is 0 for the merge */
} slurm_request;

/* Submits the tasks that are neither finished nor in Slurm's queue, as job arrays. Then it submits a merge that waits
 * for them and for the other `jobs`. The new jobs' ids are added to `jobs`. */
bool slurm_submit(const farm_plan *plan, const task_state *states, const slurm_request *request, word_list *jobs,
                  dc_error *error);
