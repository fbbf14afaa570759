#include "data/hdf5/datasets.h"

static bool add_dataset(table_datasets *datasets, const column_layout *column, hid_t group, hid_t space,
                        hid_t properties)
{
    const hid_t type = h5_type_of(stored_type(column->type));
    const hid_t dataset = H5Dcreate2(group, column->name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    h5_release(type);
    if (dataset < 0)
        return false;
    datasets->ids[datasets->count++] = dataset;
    return h5_write_text(dataset, "units", column->units) && h5_write_text(dataset, "description", column->description);
}

bool datasets_create(table_datasets *datasets, hid_t file, const table_layout *layout, bool has_entries,
                     hsize_t chunk_rows)
{
    const hsize_t none = 0, unlimited = H5S_UNLIMITED;
    const hid_t space = H5Screate_simple(1, &none, &unlimited);
    const hid_t of_group = h5_timeless(H5P_GROUP_CREATE), of_dataset = h5_timeless(H5P_DATASET_CREATE);
    H5Pset_chunk(of_dataset, 1, &chunk_rows);
    H5Pset_shuffle(of_dataset);
    H5Pset_deflate(of_dataset, 1);
    const hid_t group = H5Gcreate2(file, layout->name, H5P_DEFAULT, of_group, H5P_DEFAULT);
    bool ok =
        group >= 0 && layout->n_columns < MAX_DATASETS && h5_write_text(group, "description", layout->description);
    for (size_t i = 0; ok && i < layout->n_columns + has_entries; i++)
        ok = add_dataset(datasets, stored_column(layout, i), group, space, of_dataset);
    h5_release(group);
    h5_release(of_dataset);
    h5_release(of_group);
    h5_release(space);
    return ok;
}

bool datasets_extend(table_datasets *datasets, hsize_t n_rows)
{
    if (n_rows <= datasets->n_rows)
        return true;
    datasets->n_rows = n_rows;
    for (size_t i = 0; i < datasets->count; i++)
        if (H5Dset_extent(datasets->ids[i], &n_rows) < 0)
            return false;
    return true;
}

bool datasets_store(const table_datasets *datasets, size_t column, hsize_t first_row, packed_chunk chunk)
{
    return H5Dwrite_chunk(datasets->ids[column], H5P_DEFAULT, 0, &first_row, chunk.size, chunk.bytes) >= 0;
}

bool datasets_close(table_datasets *datasets)
{
    bool ok = true;
    while (datasets->count)
        ok &= H5Dclose(datasets->ids[--datasets->count]) >= 0;
    return ok;
}
