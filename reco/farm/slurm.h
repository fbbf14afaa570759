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

/* Submits the tasks that are neither finished nor with Slurm, as job arrays, and then a merge that waits for them and
 * for `jobs`, to which it adds the new ids. `requests` are options of sbatch. A dry run only prints the commands. */
bool slurm_submit(const farm_plan *plan, const task_state *states, const word_list *requests, bool is_dry_run,
                  word_list *jobs, dc_error *error);
