#include "data/hdf5/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/hdf5/entries.h"
#include "data/hdf5/support.h"

struct h5_reader {
    char *path;
    hid_t file;
    attribute_list attributes;
    h5_table *tables;
    size_t n_tables;
    entry_rebuilder *rebuilder; /* for the table whose entries were last asked for */
    const h5_table *rebuilt_table;
};

/* What the walk through a file's groups carries. */
typedef struct {
    h5_reader *reader;
    dc_error *error;
    bool explained; /* `error` is set */
} survey;

bool h5_is_hdf5(const char *path)
{
    /* Reading from a pipe would take bytes from its real reader. */
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    char start[8];
    const bool matches = fread(start, sizeof start, 1, file) == 1 && !memcmp(start, "\x89HDF\r\n\x1a\n", sizeof start);
    fclose(file);
    return matches;
}

/* Finds the narrowest type that we write and that holds the stored one. Returns false if there is none. */
static bool classify(hid_t stored, column_type *type)
{
    const size_t size = H5Tget_size(stored);
    switch (H5Tget_class(stored)) {
    case H5T_FLOAT:
        *type = size <= 4 ? COLUMN_FLOAT : COLUMN_DOUBLE;
        return true;
    case H5T_INTEGER:
        if (H5Tget_sign(stored) == H5T_SGN_NONE)
            *type = size <= 4 ? COLUMN_UINT32 : COLUMN_INT64;
        else
            *type = size == 2 ? COLUMN_INT16 : size <= 4 ? COLUMN_INT32 : COLUMN_INT64;
        return true;
    case H5T_STRING:
        *type = COLUMN_TEXT;
        return H5Tis_variable_str(stored) == 0;
    default:
        return false;
    }
}

static bool add_column(survey *walk, const char *name, column_type type, size_t n_rows)
{
    h5_table *table = &walk->reader->tables[walk->reader->n_tables - 1];
    if (table->n_columns && n_rows != table->n_rows) {
        walk->explained = true;
        return error_set(walk->error, "%s: /%s/%s has %zu rows, and /%s/%s has %zu", walk->reader->path, table->name,
                         name, n_rows, table->name, table->columns[0].name, table->n_rows);
    }
    h5_column *columns = realloc(table->columns, (table->n_columns + 1) * sizeof *columns);
    if (!columns)
        return false;
    table->columns = columns;
    table->n_rows = n_rows;
    columns[table->n_columns] = (h5_column){.name = strdup(name), .type = type};
    return columns[table->n_columns++].name;
}

static herr_t survey_column(hid_t group, const char *name, const H5L_info_t *link, void *walk)
{
    if (link->type != H5L_TYPE_HARD)
        return 0;
    const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    bool ok = object >= 0;
    if (ok && H5Iget_type(object) == H5I_DATASET) {
        const hid_t stored = H5Dget_type(object), space = H5Dget_space(object);
        column_type type = COLUMN_INT8;
        if (H5Sget_simple_extent_ndims(space) == 1 && classify(stored, &type))
            ok = add_column(walk, name, type, (size_t)H5Sget_simple_extent_npoints(space));
        h5_release(space);
        h5_release(stored);
    }
    h5_release(object);
    return ok ? 0 : -1;
}

static bool add_table(h5_reader *reader, const char *name)
{
    h5_table *tables = realloc(reader->tables, (reader->n_tables + 1) * sizeof *tables);
    if (!tables)
        return false;
    reader->tables = tables;
    tables[reader->n_tables] = (h5_table){.name = strdup(name)};
    return tables[reader->n_tables++].name;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const h5_column *)a)->name, ((const h5_column *)b)->name);
}

/* Lists `entry` among the columns of the latest table, if the file is too old to have it. */
static bool add_rebuilt_entry(survey *walk)
{
    h5_table *table = &walk->reader->tables[walk->reader->n_tables - 1];
    if (h5_table_column(table, entry_column.name) || !h5_table_column(table, "event") ||
        !entries_can_be_rebuilt(table->name))
        return true;
    if (!add_column(walk, entry_column.name, entry_column.type, table->n_rows))
        return false;
    table->columns[table->n_columns - 1].is_rebuilt = true;
    qsort(table->columns, table->n_columns, sizeof *table->columns, by_name);
    return true;
}

static herr_t survey_table(hid_t root, const char *name, const H5L_info_t *link, void *walk)
{
    if (link->type != H5L_TYPE_HARD)
        return 0;
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    bool ok = object >= 0;
    if (ok && H5Iget_type(object) == H5I_GROUP)
        ok = add_table(((survey *)walk)->reader, name) &&
             H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, survey_column, walk) >= 0 && add_rebuilt_entry(walk);
    h5_release(object);
    return ok ? 0 : -1;
}

static bool load(h5_reader *reader, dc_error *error)
{
    const char *path = reader->path;
    if (access(path, R_OK) != 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    if (!h5_is_hdf5(path))
        return error_set(error, "%s: not an HDF5 file", path);
    h5_quiet();
    const hid_t properties = h5_file_access();
    H5Pset_libver_bounds(properties, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST);
    reader->file = H5Fopen(path, H5F_ACC_RDONLY, properties);
    h5_release(properties);
    if (reader->file < 0 || !h5_read_attributes(reader->file, &reader->attributes))
        return h5_fail(error, path, "damaged HDF5 file");

    const int64_t version = attributes_integer(&reader->attributes, "format_version", 0);
    if (version < 1)
        return error_set(error, "%s: an HDF5 file without a format_version, so not one of dcreco's", path);
    if (version > OUTPUT_FORMAT_VERSION)
        return error_set(error, "%s: format_version is %" PRId64 ", and this dcreco reads up to %d; use a newer one",
                         path, version, OUTPUT_FORMAT_VERSION);
    survey walk = {reader, error, false};
    if (H5Literate(reader->file, H5_INDEX_NAME, H5_ITER_INC, NULL, survey_table, &walk) >= 0)
        return true;
    return !walk.explained && h5_fail(error, path, "damaged HDF5 file");
}

h5_reader *h5_reader_open(const char *path, dc_error *error)
{
    h5_reader *reader = malloc(sizeof *reader);
    if (reader)
        *reader = (h5_reader){.path = strdup(path), .file = H5I_INVALID_HID};
    if (reader && reader->path ? load(reader, error) : error_set(error, "out of memory"))
        return reader;
    h5_reader_close(reader);
    return NULL;
}

void h5_reader_close(h5_reader *reader)
{
    if (!reader)
        return;
    h5_release(reader->file);
    entry_rebuilder_destroy(reader->rebuilder);
    for (size_t i = 0; i < reader->n_tables; i++) {
        for (size_t j = 0; j < reader->tables[i].n_columns; j++)
            free(reader->tables[i].columns[j].name);
        free(reader->tables[i].columns);
        free(reader->tables[i].name);
    }
    free(reader->tables);
    attributes_free(&reader->attributes);
    free(reader->path);
    free(reader);
}

const char *h5_reader_path(const h5_reader *reader)
{
    return reader->path;
}

const attribute_list *h5_reader_attributes(const h5_reader *reader)
{
    return &reader->attributes;
}

const h5_table *h5_reader_tables(const h5_reader *reader, size_t *count)
{
    *count = reader->n_tables;
    return reader->tables;
}

const h5_table *h5_reader_table(const h5_reader *reader, const char *name)
{
    for (size_t i = 0; i < reader->n_tables; i++)
        if (!strcmp(reader->tables[i].name, name))
            return &reader->tables[i];
    return NULL;
}

const h5_column *h5_table_column(const h5_table *table, const char *name)
{
    for (size_t i = 0; table && i < table->n_columns; i++)
        if (!strcmp(table->columns[i].name, name))
            return &table->columns[i];
    return NULL;
}

static bool read_slice(hid_t dataset, column_type type, hsize_t first, hsize_t count, void *values)
{
    const hid_t in_file = H5Dget_space(dataset), in_memory = H5Screate_simple(1, &count, NULL);
    const hid_t wanted = h5_type_of(type);
    const bool ok = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                    H5Dread(dataset, wanted, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    h5_release(wanted);
    h5_release(in_memory);
    h5_release(in_file);
    return ok;
}

static size_t count_stored_rows(void *reader, const char *table)
{
    const h5_table *found = h5_reader_table(reader, table);
    return found ? found->n_rows : 0;
}

static bool read_stored_integers(void *reader, const char *table, const char *column, size_t first, size_t count,
                                 int64_t *values, dc_error *error)
{
    return h5_reader_read(reader, table, column, COLUMN_INT64, first, count, values, error);
}

static bool rebuild_entries(h5_reader *reader, const h5_table *table, column_type type, size_t first, size_t count,
                            void *values, dc_error *error)
{
    if (reader->rebuilt_table != table || !reader->rebuilder) {
        const stored_columns file = {
            .state = reader, .path = reader->path, .count_rows = count_stored_rows, .read = read_stored_integers};
        entry_rebuilder_destroy(reader->rebuilder);
        reader->rebuilder = entry_rebuilder_create(file, table->name);
        reader->rebuilt_table = table;
    }
    int64_t *entries = reader->rebuilder && type != COLUMN_TEXT ? calloc(count, sizeof *entries) : NULL;
    if (!entries)
        return error_set(error, "%s: /%s/entry cannot be rebuilt", reader->path, table->name);
    const hid_t wanted = h5_type_of(type);
    const bool ok = entry_rebuilder_read(reader->rebuilder, first, count, entries, error) &&
                    (H5Tconvert(H5T_NATIVE_INT64, wanted, count, entries, NULL, H5P_DEFAULT) >= 0 ||
                     h5_fail(error, reader->path, "the entries cannot be converted"));
    memcpy(values, entries, count * column_type_size(type));
    h5_release(wanted);
    free(entries);
    return ok;
}

bool h5_reader_read(h5_reader *reader, const char *table, const char *column, column_type type, size_t first,
                    size_t count, void *values, dc_error *error)
{
    const h5_table *found = h5_reader_table(reader, table);
    if (!found)
        return error_set(error, "%s: there is no table /%s", reader->path, table);
    if (!h5_table_column(found, column))
        return error_set(error, "%s: /%s has no column '%s'", reader->path, table, column);
    if (first > found->n_rows || count > found->n_rows - first)
        return error_set(error, "%s: /%s has only %zu rows", reader->path, table, found->n_rows);
    if (!count)
        return true;
    h5_quiet();
    if (h5_table_column(found, column)->is_rebuilt)
        return rebuild_entries(reader, found, type, first, count, values, error);
    const hid_t group = H5Gopen2(reader->file, table, H5P_DEFAULT);
    const hid_t dataset = group < 0 ? group : H5Dopen2(group, column, H5P_DEFAULT);
    const bool ok = dataset >= 0 && read_slice(dataset, type, first, count, values);
    h5_release(dataset);
    h5_release(group);
    if (ok)
        return true;
    char what[256];
    snprintf(what, sizeof what, "/%s/%s cannot be read", table, column);
    return h5_fail(error, reader->path, what);
}

static void scatter(const char *values, size_t size, size_t count, char *field, size_t row_size)
{
    for (size_t row = 0; row < count; row++) {
        /* Nearly all are of four bytes, and a copy of known size is one instruction. */
        if (size == 4)
            memcpy(field + row * row_size, values + row * 4, 4);
        else
            memcpy(field + row * row_size, values + row * size, size);
    }
}

/* The rows are zeroed, which is the filler of an integer column already. */
static void fill_missing(const column_layout *column, size_t count, char *rows, size_t row_size)
{
    const float unknown = NAN;
    for (size_t row = 0; row < count && column->type == COLUMN_FLOAT; row++)
        memcpy(rows + row * row_size + column->offset, &unknown, sizeof unknown);
}

bool h5_reader_read_rows(h5_reader *reader, table_id table, size_t first, size_t count, results *out, dc_error *error)
{
    const table_layout *layout = table_layout_of(table);
    const h5_table *stored = h5_reader_table(reader, layout->name);
    char *rows = results_append(out, table, count), *values = malloc(count * sizeof(double) + 1);
    bool ok = (rows && values) || error_set(error, "out of memory");
    for (size_t i = 0; ok && rows && values && i < layout->n_columns; i++) {
        const column_layout *column = &layout->columns[i];
        if (stored && !h5_table_column(stored, column->name)) {
            fill_missing(column, count, rows, layout->row_size);
            continue;
        }
        ok = h5_reader_read(reader, layout->name, column->name, column->type, first, count, values, error);
        if (ok)
            scatter(values, column_type_size(column->type), count, rows + column->offset, layout->row_size);
    }
    free(values);
    return ok;
}
