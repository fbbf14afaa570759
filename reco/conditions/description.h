/* How the summary and the output file describe the conditions that are fixed before any run is known. */
#pragma once

#include <stdio.h>

#include "data/attributes.h"
#include "reco/conditions/sources.h"

void print_period(const run_period *period, const table_sources *sources, FILE *stream);

/* Sets an attribute for each option, as the YAML file and the defaults have completed it. */
void describe_period(const run_period *period, const table_sources *sources, attribute_list *attributes);

/* Sets an attribute with a digest for each file that was read. */
void describe_contents(const run_period *period, const table_sources *sources, const magnets *maps,
                       uint32_t ccdb_digest, attribute_list *attributes);
