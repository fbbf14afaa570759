/* Reads the YAML file that configures coatjava for a run period. Each service of coatjava sees the keys under
 * configuration.global, overridden by those under configuration.services.NAME. */
#pragma once

#include "reco/conditions/warnings.h"
#include "reco/conditions/yaml_keys.h"

/* Fails on a file that is no such configuration, and on a value that has no clear meaning; the message names the line.
 * A key about the drift chambers or the field that takes no effect gets a warning. */
bool yaml_settings_read(const char *path, yaml_settings *settings, const warning_sink *warnings, dc_error *error);
