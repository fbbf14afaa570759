/* An HDF5 output that is being written. It gets its rows from a pipeline or from earlier files, and it adds the root
 * attributes and the table /timing. */
#pragma once

#include "data/hdf5/reader.h"
#include "data/hdf5/writer.h"
#include "reco/pipeline/parts.h"

typedef struct {
    h5_writer *writer;
    attribute_list attributes;
    /* The sums of /timing over the files that were copied in. */
    double cpu_seconds[N_ENGINES];
    int64_t counts[N_ENGINES];
} h5_output;

/* Starts the writer of an output that is zeroed apart from its attributes, which decide what tables it has. `path` and
 * `name` are as for h5_writer_create(). */
bool h5_output_start(h5_output *output, const char *path, const char *name, dc_error *error);
void h5_output_close(h5_output *output);

/* Appends all the rows of an earlier file with the same settings, and adds its tallies and its timing. The entries are
 * shifted to follow the events that are already there. A file of an older release may lack columns, which are filled
 * as by h5_reader_read_rows(), and newer tables. Gives up if `should_stop`, which may be NULL, returns true. */
bool h5_output_copy(h5_output *output, h5_reader *earlier, bool (*should_stop)(void), dc_error *error);

/* Returns true, and sets the text of a warning for the user, if copying had to fill in columns or leave out tables. */
bool h5_output_warning(const h5_output *output, dc_error *warning);

pipeline_sink h5_output_sink(h5_output *output);

/* Writes the rest and closes the file. Adds the time of the last rows to `totals`, which then go into /timing. */
bool h5_output_finish(h5_output *output, pipeline_totals *totals, dc_error *error);
