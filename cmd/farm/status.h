/* What the user is told about the progress of a farm. */
#pragma once

#include "reco/farm/progress.h"

/* The summary of the tasks' warnings, and any about the folder as a whole. */
void status_print_warnings(const farm_progress *progress, const farm_plan *plan, FILE *stream);

/* Those, and then the number of tasks in each state, with a line for each task that needs attention. */
void status_print(const farm_progress *progress, const farm_plan *plan, FILE *stream);

/* EXIT_OK or EXIT_DAMAGED once all the output is there, and EXIT_FAILED until then. */
int status_exit_code(const farm_progress *progress, const farm_plan *plan);
