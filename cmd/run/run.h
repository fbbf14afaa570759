/* What `farm` needs of `run`. The arguments are those of run_command(). */
#pragma once

#include "cmd/shared/options.h"
#include "data/attributes.h"

enum { MAX_DROP_PATTERNS = 64 };

typedef struct {
    const char *patterns[MAX_DROP_PATTERNS];
    int count;
} drop_choice;

extern const option_spec run_drop_options[]; /* --drop; it sets a drop_choice */

/* Opens whichever inputs are given, and the maps and constants, and describes the settings as the output's attributes
 * would. Nothing is reconstructed or written. Returns the exit code; messages are printed in the name of `caller`. */
int run_describe_settings(const command_spec *caller, int argc, char **argv, attribute_list *settings);

/* As run_command(), but fails before any work unless the settings are the `planned` ones. NULL allows any. */
int run_as_planned(int argc, char **argv, const attribute_list *planned);
