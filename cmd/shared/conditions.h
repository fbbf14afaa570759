/* The options that choose the constants and the field, for every subcommand that needs a detector or a field.
 *
 *     conditions_options chosen = conditions_default_options();
 *     const option_group groups[] = {..., {"Field", field_options, &chosen},
 *                                    {"Constants", constants_options, &chosen}, {0}};
 *     conditions *source = conditions_create(&command, &chosen, &error);
 */
#pragma once

#include "cmd/shared/options.h"
#include "reco/conditions/conditions.h"

/* Both tables set a conditions_options. */
extern const option_spec field_options[];     /* the YAML file; the scales, maps and positions of the magnets */
extern const option_spec constants_options[]; /* the sources of the constants, and the geometry conventions */

/* A sink that prints warnings in the name of `command`. */
warning_sink command_warnings(const command_spec *command);

/* As conditions_open(), with the warnings printed in the name of `command`. */
conditions *conditions_create(const command_spec *command, const conditions_options *options, dc_error *error);
