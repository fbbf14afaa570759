/* A HIPO output while it is being written. Each input record gets our banks, and is built and compressed on the thread
 * that reconstructed it. */
#pragma once

#include "data/attributes.h"
#include "data/hipo/banks/tracks.h"
#include "data/output_file.h"
#include "reco/pipeline/pipeline.h"

typedef struct hipo_output hipo_output;

/* `file`, the patterns and `attributes` stay the caller's, and must outlive the output. The losses of each record are
 * added to the attributes. The pipeline must run with reco_settings.banks. NULL on failure. */
hipo_output *hipo_output_open(output_file *file, const source_plan *plan, int threads, bank_patterns drop,
                              attribute_list *attributes, dc_error *error);
void hipo_output_destroy(hipo_output *output); /* NULL is allowed */

pipeline_sink hipo_output_sink(hipo_output *output);

/* Writes the trailer, with the attributes. */
bool hipo_output_finish(hipo_output *output, dc_error *error);

/* Warns of the patterns that match no bank, and of the banks that still describe the input's older tracks. */
void hipo_output_warn(const hipo_output *output, void (*warn)(const char *message));
