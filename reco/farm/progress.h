/* The progress of a whole plan, as its files and Slurm's queue show it. */
#pragma once

#include "reco/farm/task.h"

/* A zeroed struct is ready for use. */
typedef struct {
    /* The state of each task, and then of the merge. Where there is no merge, the last entry is finished once all the
     * tasks are. */
    task_state *states;
    word_list jobs;           /* the ids of the plan's jobs that Slurm still has */
    word_list changed_inputs; /* inputs that differ from what their finished tasks read */
    attribute_list versions;  /* "versions_used" and "ccdb", of all the outputs so far */
} farm_progress;

/* Once the merged file is there, the parts may have been removed: they then count as done. */
bool progress_read(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error);
void progress_free(farm_progress *progress);

/* Returns once Slurm has no job of the plan, with `progress` as it then is. */
bool progress_wait(farm_progress *progress, const farm_plan *plan, dc_error *error);
