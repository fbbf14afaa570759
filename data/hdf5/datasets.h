/* The datasets of one table in an HDF5 file that is being written. One thread at a time may use the library. After a
 * failure, h5_fail() gives the cause. */
#pragma once

#include "data/hdf5/chunk_packer.h"
#include "data/hdf5/support.h"

enum { MAX_DATASETS = 96 };

/* A zeroed struct has none yet. */
typedef struct {
    size_t count;
    hid_t ids[MAX_DATASETS];
    hsize_t n_rows;
} table_datasets;

/* Makes the table's group, and an empty dataset for each column of the layout and, if asked, for `entry`. */
bool datasets_create(table_datasets *datasets, hid_t file, const table_layout *layout, bool has_entries,
                     hsize_t chunk_rows);

/* Makes every column at least this long. */
bool datasets_extend(table_datasets *datasets, hsize_t n_rows);

/* Stores one column's chunk, which must lie within the column's length. Chunks may come in any order. */
bool datasets_store(const table_datasets *datasets, size_t column, hsize_t first_row, packed_chunk chunk);

bool datasets_close(table_datasets *datasets);
