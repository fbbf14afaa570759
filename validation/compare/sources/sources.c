#include "validation/compare/sources/sources.h"

#include "data/file_kind.h"

bool read_track_set(track_set *set, const char *path, track_source source, bool is_reference, dc_error *error)
{
    set->path = path;
    file_kind kind;
    if (!file_kind_of(path, &kind, error))
        return false;
    switch (kind) {
    case FILE_HDF5:
        return read_hdf5_tracks(set, source, error);
    case FILE_HIPO:
        return read_hipo_tracks(set, source, is_reference, error);
    case FILE_TEXT:
        if (source != SOURCE_AUTO)
            return error_set(error, "%s: a CSV file is one table, so there are no tracks to choose from", path);
        return read_csv_tracks(set, error);
    default:
        return error_set(error, "%s is %s; tracks come from HDF5, HIPO or CSV", path, file_kind_name(kind));
    }
}
