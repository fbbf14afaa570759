/* A HIPO output in the making: each input record with our banks added, built and compressed on its own thread. */
#pragma once

#include "data/output_file.h"
#include "reco/pipeline/pipeline.h"

typedef struct hipo_output hipo_output;

/* `file` stays the caller's. The pipeline must run with detail. NULL on failure. */
hipo_output *hipo_output_create(output_file *file, const source_plan *plan, int threads, dc_error *error);
void hipo_output_destroy(hipo_output *output); /* NULL is allowed */

pipeline_sink hipo_output_sink(hipo_output *output);

/* Writes the trailer. */
bool hipo_output_finish(hipo_output *output, dc_error *error);
