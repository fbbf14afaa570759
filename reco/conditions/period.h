/* The options together with the YAML file of the run period: what is fixed before any run is known. An option wins
 * over the YAML file, and the YAML file over coatjava's environment variables. */
#pragma once

#include "bfield/magnets.h"
#include "reco/conditions/warnings.h"
#include "reco/conditions/yaml_keys.h"

/* It points into itself, so it cannot be copied. */
typedef struct {
    /* A map is NULL for the built-in model, and otherwise a path that has been found. The variations and the torus's
     * shift are always set. A convention is NOT_CHOSEN only if it depends on the run. */
    conditions_options options;
    bool asks_for_ccdb;   /* an option, as opposed to the YAML file, makes sense only with a snapshot */
    bool asks_for_no_bow; /* an option, as opposed to a default, has switched the bow off */
    yaml_settings yaml;
    char map_paths[2][PATH_MAX];
} run_period;

bool run_period_init(run_period *period, const conditions_options *options, const warning_sink *warnings,
                     dc_error *error);

/* Loads the period's maps and puts the torus in its place. NULL on failure. */
magnets *run_period_magnets(const run_period *period, dc_error *error);
