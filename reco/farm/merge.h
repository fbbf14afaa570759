/* Joins HDF5 outputs into the file that a single run over all their events would have written. */
#pragma once

#include "data/output_file.h"
#include "reco/pipeline/h5_output.h"

/* Writes `file` through a zeroed `output`, whose attributes and counts then describe the result. The caller commits the
 * file and closes the output. Gives up where `should_stop`, which may be NULL, turns true. */
bool merge_parts(h5_output *output, const output_file *file, char *const *paths, int n_paths, bool (*should_stop)(void),
                 dc_error *error);
