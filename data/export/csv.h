/* Writes one table of an HDF5 output as CSV: a header line with the column names, then a line for each row. Every
 * number reads back to the stored bits. Memory does not grow with the number of rows. */
#pragma once

#include <stdio.h>

#include "data/hdf5/reader.h"

/* `entry` comes first, then the columns in the order in which `run` defines them, and then any others by name. Gives up
 * where `should_stop`, which may be NULL, turns true. A write error ends the work early but stays in the stream, for
 * the caller to report.
 */
bool export_csv(h5_reader *reader, const h5_table *table, FILE *stream, bool (*should_stop)(void), dc_error *error);
