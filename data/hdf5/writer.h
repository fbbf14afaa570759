/* Writes the tables of data/tables/results.h as HDF5: a group for each table, and a shuffled, deflated dataset for each
 * column.
 *
 * Rows have to be added in order, so that step is kept as short as possible: h5_writer_take() only decides where they
 * will go. They are shuffled, compressed and written by whichever threads call h5_writer_drain(). Memory does not grow
 * with the number of rows written. */
#pragma once

#include "data/attributes.h"
#include "data/error.h"
#include "data/hdf5/chunk_packer.h"
#include "data/tables/results.h"

typedef struct h5_writer h5_writer;

/* Creates or empties the file at `path`. Messages call it `name`, which must outlive the writer. Rows of tables that
 * are not in `tables` are ignored. Returns NULL on failure. */
h5_writer *h5_writer_create(const char *path, const char *name, table_set tables, dc_error *error);

/* Closes the file, which is worthless unless h5_writer_finish() succeeded. */
void h5_writer_destroy(h5_writer *writer);

/* Takes whole events for the ends of the tables, and leaves an empty set of rows in their place. Each row will get its
 * `entry`. Only one thread at a time may add rows. Fails if memory runs out. */
bool h5_writer_take(h5_writer *writer, results *rows, dc_error *error);

/* Writes the rows that were taken; call it after each take. Any number of threads may be in it at once, also while
 * another thread adds rows. */
bool h5_writer_drain(h5_writer *writer, dc_error *error);

/* Adds rows to one table, with entries that the caller already knows. They need no draining. */
bool h5_writer_append(h5_writer *writer, table_id id, row_span span, dc_error *error);

/* The number of rows added to /events so far, which is the entry of the next event. */
int64_t h5_writer_event_count(const h5_writer *writer);

/* During the calls below, no other thread may be using the writer. */

/* The CPU time that threads have spent in the HDF5 library, where they take turns, apart from creating the datasets. */
uint64_t h5_writer_locked_ns(const h5_writer *writer);

/* Writes the last rows of the tables. No rows may be added afterwards. */
bool h5_writer_end_tables(h5_writer *writer, dc_error *error);

/* Writes one more table, whole, of 1 to CHUNK_MAX_ROWS rows. It gets no `entry`. */
bool h5_writer_add_table(h5_writer *writer, const table_layout *layout, const void *rows, size_t count,
                         dc_error *error);

/* Ends the tables, writes `format_version` and the other root attributes, and closes the file. */
bool h5_writer_finish(h5_writer *writer, const attribute_list *attributes, dc_error *error);
