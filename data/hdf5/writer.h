/* Writes the tables of data/tables/results.h as HDF5: a group for each table, and a shuffled, deflated dataset for each
 * column. Appending only copies rows into blocks, so that it is short enough to be done in order; full blocks are
 * compressed by whichever threads call h5_writer_drain(). Memory does not grow with the rows written. */
#pragma once

#include "data/attributes.h"
#include "data/error.h"
#include "data/hdf5/chunk_packer.h"
#include "data/tables/results.h"

typedef struct h5_writer h5_writer;

/* Creates or empties the file at `path`; messages call it `name`, which must outlive the writer. Rows of tables that
 * are not in `tables` are ignored. NULL on failure. */
h5_writer *h5_writer_create(const char *path, const char *name, table_set tables, dc_error *error);

/* Closes the file, which is worthless unless h5_writer_finish() succeeded. */
void h5_writer_destroy(h5_writer *writer);

/* Adds whole events to the ends of the tables, and gives each row its `entry`. Only one thread at a time may append.
 * Fails if memory runs out. */
bool h5_writer_append(h5_writer *writer, const results *rows, dc_error *error);

/* Adds rows to one table, with entries that the caller already knows. */
bool h5_writer_append_rows(h5_writer *writer, table_id id, const void *rows, const int64_t *entries, size_t count,
                           dc_error *error);

/* The number of rows appended to /events so far, which is the entry of the next event. */
int64_t h5_writer_event_count(const h5_writer *writer);

/* Compresses and writes the blocks that are full; call it after each append. Any number of threads may be in it at
 * once, also while another appends. */
bool h5_writer_drain(h5_writer *writer, dc_error *error);

/* The CPU time that threads have spent in the library, where they take turns. No other thread may be using the writer.
 */
uint64_t h5_writer_locked_ns(const h5_writer *writer);

/* Writes the last rows of the tables. Nothing may be appended afterwards. */
bool h5_writer_end_tables(h5_writer *writer, dc_error *error);

/* Writes one more table, whole, of at most CHUNK_MAX_ROWS rows. No other thread may be using the writer. */
bool h5_writer_add_table(h5_writer *writer, const table_layout *layout, const void *rows, size_t count,
                         dc_error *error);

/* Ends the tables, writes `format_version` and the other root attributes, and closes the file. */
bool h5_writer_finish(h5_writer *writer, const attribute_list *attributes, dc_error *error);
