/* How far a whole plan is, by its files and by Slurm's queue. */
#pragma once

#include "cmd/farm/task.h"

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

/* The counts, and a line for each task that needs a look. */
void progress_print(const farm_progress *progress, const farm_plan *plan, FILE *stream);

/* EXIT_OK or EXIT_DAMAGED once the merged file is there, and EXIT_FAILED until then. */
int progress_exit_code(const farm_progress *progress, const farm_plan *plan);
