/* What the user is told about the progress of a farm. */
#pragma once

#include "reco/farm/progress.h"

/* The counts, and a line for each task that needs a look. */
void progress_print(const farm_progress *progress, const farm_plan *plan, FILE *stream);

/* EXIT_OK or EXIT_DAMAGED once the merged file is there, and EXIT_FAILED until then. */
int progress_exit_code(const farm_progress *progress, const farm_plan *plan);
