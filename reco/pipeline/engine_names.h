/* The engines as reports and the /timing table name them. */
#pragma once

#include "reco/pipeline/pipeline.h"

/* "read", "hit_based". */
const char *engine_name(engine_id engine);

/* The work that the engine did, and what that is a count of: "clusters". */
uint64_t engine_count(const pipeline_totals *totals, engine_id engine);
const char *engine_counted(engine_id engine);
