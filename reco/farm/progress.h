/* How far a whole plan is, by its files and by Slurm's queue. */
#pragma once

#include "reco/farm/task.h"

/* A zeroed struct is ready for use. */
typedef struct {
    task_state *states; /* of each task, the merge included */
    word_list jobs;     /* the ids of the plan's jobs that Slurm still has */
} farm_progress;

/* Once the merged file is there, the parts may have been removed: they then count as done. */
bool progress_read(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error);
void progress_free(farm_progress *progress);

/* Returns once Slurm has no job of the plan, with `progress` as it then is. */
bool progress_wait(farm_progress *progress, const farm_plan *plan, dc_error *error);
