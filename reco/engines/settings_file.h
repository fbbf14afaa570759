/* The cuts as text: a line "name = value" for each, with '#' comments. cut_table() says which there are. */
#pragma once

#include <stdio.h>

#include "data/attributes.h"
#include "data/error.h"
#include "reco/engines/settings.h"

/* Sets the cuts that the file names. Also takes ':', ';', ',' or blanks for '=', names in any case, and "[section]"
 * before names without their section. Fails, with the line, on an unknown name, a bad value or a name set twice. */
bool settings_file_read(const char *path, reco_cuts *cuts, dc_error *error);

/* Every cut with its reason, unit and range, as a file that reads back to the same values. */
void settings_file_print(const reco_cuts *cuts, FILE *stream);

/* Sets an attribute "cut.NAME" for each. */
void settings_describe_cuts(const reco_cuts *cuts, attribute_list *attributes);
