/* The environment variables that choose constants and maps. A plan records them, so that every task and every later
 * command uses the same ones, whichever shell or node it runs in. */
#pragma once

#include "reco/farm/plan.h"

/* Replaces the plan's record with the present values. `settings` describes the conditions that they led to. */
void environment_record(farm_plan *plan, const attribute_list *settings);

/* Gives this process the recorded values. With `keeps_present`, a variable that is set now keeps its value. */
bool environment_restore(const farm_plan *plan, bool keeps_present, dc_error *error);
