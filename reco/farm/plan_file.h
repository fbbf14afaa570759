/* Keeps a plan in FOLDER/plan.txt. After a first line with the format's version, each line has a key and a value:
 *
 *     dcreco farm plan 2
 *     shards 1
 *     format hdf5
 *     option --config=/data/cuts.conf
 *     input /data/raw/a.hipo
 *     environment CCDB_CONNECTION=sqlite:////data/clas12.sqlite
 *     setting cut.fit.max_step = 25.0
 *     end
 *
 * Version 1, which release 1.0.0 wrote, has no format, environment or setting lines. */
#pragma once

#include "reco/farm/plan.h"

bool plan_exists(const farm_plan *plan);

/* Fills an empty plan from its folder. */
bool plan_load(farm_plan *plan, dc_error *error);

/* Writes the plan into its folder, which must exist. Without `replaces`, it fails where the folder has a plan. */
bool plan_save(const farm_plan *plan, bool replaces, dc_error *error);
