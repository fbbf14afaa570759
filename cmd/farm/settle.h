/* Decides which plan a `farm` command works on: a new one from its options, or the one that its folder holds. */
#pragma once

#include "cmd/farm/choices.h"

/* Refuses options and files that differ from those that the folder was started with, and gives this process the plan's
 * environment. Returns EXIT_OK, or the exit code once it has printed the reason. Free the plan either way. */
int settle_plan(farm_plan *plan, const farm_choices *chosen, const command_line *line);
