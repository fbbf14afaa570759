/* The names by which reports and the table /timing know the engines. */
#pragma once

#include "reco/pipeline/pipeline.h"

/* For example "read" or "hit_based". */
const char *engine_name(engine_id engine);

/* How much work the engine did, and the unit of that work, such as "clusters". */
uint64_t engine_count(const pipeline_totals *totals, engine_id engine);
const char *engine_counted(engine_id engine);
