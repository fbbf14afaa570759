#include "data/hdf5/writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "data/clock.h"
#include "data/grow.h"
#include "data/hdf5/support.h"

enum { MAX_COLUMNS = 96 };

typedef struct output_table output_table;

/* The rows of one chunk of every column of a table. */
typedef struct row_block {
    struct row_block *next;
    output_table *table;
    size_t first_row, n_rows;
    int64_t entries[CHUNK_MAX_ROWS];
    char rows[];
} row_block;

struct output_table {
    const table_layout *layout;
    bool has_entries;
    row_block *filling; /* belongs to the appending thread, as does n_rows */
    size_t n_rows;
    row_block *spare;          /* under list_lock */
    size_t n_datasets, extent; /* under file_lock */
    hid_t datasets[MAX_COLUMNS];
};

typedef struct packer_entry {
    struct packer_entry *next;
    chunk_packer packer;
} packer_entry;

struct h5_writer {
    const char *name;
    table_set chosen;
    output_table tables[N_TABLES];
    int64_t *entries; /* working memory of the appending thread */
    size_t entry_capacity;

    pthread_mutex_t list_lock;
    row_block *full, **full_end; /* oldest first */
    packer_entry *idle_packers;

    pthread_mutex_t file_lock; /* the library serves one thread at a time */
    hid_t file;
    uint64_t locked_ns;
    bool failed;
    dc_error failure;
};

/* Creation times would make two runs differ. */
static hid_t timeless(hid_t property_class)
{
    const hid_t properties = H5Pcreate(property_class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

h5_writer *h5_writer_create(const char *path, const char *name, table_set tables, dc_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        error_set(error, "%s: HDF5 is not written from start to end, so it needs a regular file", name);
        return NULL;
    }
    h5_writer *writer = malloc(sizeof *writer);
    if (!writer) {
        error_set(error, "out of memory");
        return NULL;
    }
    *writer = (h5_writer){.name = name,
                          .chosen = tables,
                          .list_lock = PTHREAD_MUTEX_INITIALIZER,
                          .full_end = &writer->full,
                          .file_lock = PTHREAD_MUTEX_INITIALIZER};
    for (int table = 0; table < N_TABLES; table++)
        writer->tables[table] = (output_table){.layout = table_layout_of(table), .has_entries = true};
    h5_quiet();
    const hid_t creation = timeless(H5P_FILE_CREATE), access = h5_file_access();
    writer->file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    h5_release(access);
    h5_release(creation);
    if (writer->file >= 0)
        return writer;
    h5_fail(error, name, "cannot be created");
    free(writer);
    return NULL;
}

static bool close_datasets(output_table *table)
{
    bool ok = true;
    while (table->n_datasets)
        ok &= H5Dclose(table->datasets[--table->n_datasets]) >= 0;
    return ok;
}

static bool close_file(h5_writer *writer)
{
    bool ok = true;
    for (int table = 0; table < N_TABLES; table++)
        ok &= close_datasets(&writer->tables[table]);
    ok &= writer->file < 0 || H5Fclose(writer->file) >= 0;
    writer->file = H5I_INVALID_HID;
    return ok;
}

static void free_blocks(row_block *block)
{
    for (row_block *next = NULL; block; block = next) {
        next = block->next;
        free(block);
    }
}

void h5_writer_destroy(h5_writer *writer)
{
    if (!writer)
        return;
    close_file(writer);
    for (int table = 0; table < N_TABLES; table++) {
        free(writer->tables[table].filling);
        free_blocks(writer->tables[table].spare);
    }
    free_blocks(writer->full);
    for (packer_entry *entry = writer->idle_packers, *next = NULL; entry; entry = next) {
        next = entry->next;
        chunk_packer_free(&entry->packer);
        free(entry);
    }
    free(writer->entries);
    free(writer);
}

static bool create_dataset(output_table *table, const column_layout *column, hid_t group, hid_t space, hid_t properties)
{
    const hid_t type = h5_type_of(stored_type(column->type));
    const hid_t dataset = H5Dcreate2(group, column->name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    h5_release(type);
    if (dataset < 0)
        return false;
    table->datasets[table->n_datasets++] = dataset;
    return h5_write_text(dataset, "units", column->units) && h5_write_text(dataset, "description", column->description);
}

static bool create_table(hid_t file, output_table *table, hsize_t chunk_rows)
{
    const hsize_t none = 0, unlimited = H5S_UNLIMITED;
    const hid_t space = H5Screate_simple(1, &none, &unlimited);
    const hid_t of_group = timeless(H5P_GROUP_CREATE), of_dataset = timeless(H5P_DATASET_CREATE);
    H5Pset_chunk(of_dataset, 1, &chunk_rows);
    H5Pset_shuffle(of_dataset);
    H5Pset_deflate(of_dataset, 1);
    const hid_t group = H5Gcreate2(file, table->layout->name, H5P_DEFAULT, of_group, H5P_DEFAULT);
    bool ok = group >= 0 && table->layout->n_columns < MAX_COLUMNS &&
              h5_write_text(group, "description", table->layout->description);
    while (ok && table->n_datasets < table->layout->n_columns)
        ok = create_dataset(table, &table->layout->columns[table->n_datasets], group, space, of_dataset);
    ok = ok && (!table->has_entries || create_dataset(table, &entry_column, group, space, of_dataset));
    h5_release(group);
    h5_release(of_dataset);
    h5_release(of_group);
    h5_release(space);
    return ok;
}

/* Blocks may arrive out of order, so a table grows to hold the furthest. */
static bool store_chunks(output_table *table, const packed_chunk *chunks, hsize_t first_row, hsize_t end_row)
{
    const bool grows = end_row > table->extent;
    if (grows)
        table->extent = end_row;
    for (size_t i = 0; i < table->n_datasets; i++)
        if ((grows && H5Dset_extent(table->datasets[i], &end_row) < 0) ||
            H5Dwrite_chunk(table->datasets[i], H5P_DEFAULT, 0, &first_row, chunks[i].size, chunks[i].bytes) < 0)
            return false;
    return true;
}

static packer_entry *take_packer(h5_writer *writer)
{
    pthread_mutex_lock(&writer->list_lock);
    packer_entry *entry = writer->idle_packers;
    if (entry)
        writer->idle_packers = entry->next;
    pthread_mutex_unlock(&writer->list_lock);
    return entry ? entry : calloc(1, sizeof *entry);
}

static void return_packer(h5_writer *writer, packer_entry *entry)
{
    pthread_mutex_lock(&writer->list_lock);
    entry->next = writer->idle_packers;
    writer->idle_packers = entry;
    pthread_mutex_unlock(&writer->list_lock);
}

static bool write_rows(h5_writer *writer, output_table *table, row_span span, size_t first_row, dc_error *error)
{
    const size_t n_rows = span.count;
    /* A table that ends within its first block gets one chunk of just its size. */
    const size_t chunk_rows = first_row == 0 && n_rows > 0 ? n_rows : CHUNK_MAX_ROWS;
    packer_entry *entry = take_packer(writer);
    if (!entry)
        return error_set(error, "out of memory");
    const packed_chunk *chunks = n_rows ? chunk_packer_pack(&entry->packer, span, chunk_rows) : NULL;

    pthread_mutex_lock(&writer->file_lock);
    writer->locked_ns -= thread_cpu_ns();
    h5_quiet();
    const bool ok = !writer->failed && (table->n_datasets || create_table(writer->file, table, chunk_rows)) &&
                    (!n_rows || (chunks && store_chunks(table, chunks, first_row, first_row + n_rows)));
    if (!ok && !writer->failed) {
        writer->failed = true;
        h5_fail(&writer->failure, writer->name, "cannot be written");
    }
    if (!ok)
        *error = writer->failure;
    writer->locked_ns += thread_cpu_ns();
    pthread_mutex_unlock(&writer->file_lock);
    return_packer(writer, entry);
    return ok;
}

static bool start_block(h5_writer *writer, output_table *table)
{
    pthread_mutex_lock(&writer->list_lock);
    row_block *block = table->spare;
    if (block)
        table->spare = block->next;
    pthread_mutex_unlock(&writer->list_lock);
    if (!block)
        block = malloc(sizeof *block + CHUNK_MAX_ROWS * table->layout->row_size);
    if (block) {
        block->next = NULL;
        block->table = table;
        block->first_row = table->n_rows;
        block->n_rows = 0;
    }
    table->filling = block;
    return block;
}

static void queue_block(h5_writer *writer, output_table *table)
{
    pthread_mutex_lock(&writer->list_lock);
    *writer->full_end = table->filling;
    writer->full_end = &table->filling->next;
    pthread_mutex_unlock(&writer->list_lock);
    table->filling = NULL;
}

bool h5_writer_append_rows(h5_writer *writer, table_id id, const void *rows, const int64_t *entries, size_t count,
                           dc_error *error)
{
    output_table *table = &writer->tables[id];
    const size_t row_size = table->layout->row_size;
    for (size_t done = 0, taken = 0; done < count; done += taken) {
        if (!table->filling && !start_block(writer, table))
            return error_set(error, "out of memory");
        row_block *block = table->filling;
        const size_t room = CHUNK_MAX_ROWS - block->n_rows;
        taken = count - done < room ? count - done : room;
        memcpy(block->rows + block->n_rows * row_size, (const char *)rows + done * row_size, taken * row_size);
        memcpy(block->entries + block->n_rows, entries + done, taken * sizeof *entries);
        block->n_rows += taken;
        table->n_rows += taken;
        if (taken == room)
            queue_block(writer, table);
    }
    return true;
}

int64_t h5_writer_event_count(const h5_writer *writer)
{
    return (int64_t)writer->tables[TABLE_EVENTS].n_rows;
}

bool h5_writer_append(h5_writer *writer, const results *rows, dc_error *error)
{
    const int64_t first_entry = h5_writer_event_count(writer);
    for (table_id id = 0; id < N_TABLES; id++) {
        const row_table *table = &rows->tables[id];
        if (!table_set_has(writer->chosen, id))
            continue;
        int64_t *entries = grow_array(writer->entries, &writer->entry_capacity, table->count, sizeof *entries);
        if (!entries)
            return error_set(error, "out of memory");
        writer->entries = entries;
        results_list_entries(rows, id, first_entry, entries);
        if (!h5_writer_append_rows(writer, id, table->rows, entries, table->count, error))
            return false;
    }
    return true;
}

/* Hands back the block that is `written`, if any, and takes the next that is full, if `wanted`. */
static row_block *exchange_block(h5_writer *writer, row_block *written, bool wanted)
{
    pthread_mutex_lock(&writer->list_lock);
    if (written) {
        written->next = written->table->spare;
        written->table->spare = written;
    }
    row_block *block = wanted ? writer->full : NULL;
    if (block)
        writer->full = block->next;
    if (!writer->full)
        writer->full_end = &writer->full;
    pthread_mutex_unlock(&writer->list_lock);
    return block;
}

bool h5_writer_drain(h5_writer *writer, dc_error *error)
{
    bool ok = true;
    for (row_block *block = NULL; (block = exchange_block(writer, block, ok));) {
        const row_span span = {
            .layout = block->table->layout, .rows = block->rows, .entries = block->entries, .count = block->n_rows};
        ok = write_rows(writer, block->table, span, block->first_row, error);
    }
    return ok;
}

bool h5_writer_add_table(h5_writer *writer, const table_layout *layout, const void *rows, size_t count, dc_error *error)
{
    output_table table = {.layout = layout};
    const bool written =
        write_rows(writer, &table, (row_span){.layout = layout, .rows = rows, .count = count}, 0, error);
    const bool closed = close_datasets(&table);
    return written && (closed || h5_fail(error, writer->name, "cannot be written"));
}

uint64_t h5_writer_locked_ns(const h5_writer *writer)
{
    return writer->locked_ns;
}

bool h5_writer_end_tables(h5_writer *writer, dc_error *error)
{
    for (table_id id = 0; id < N_TABLES; id++) {
        output_table *table = &writer->tables[id];
        if (!table_set_has(writer->chosen, id))
            continue;
        if (table->filling)
            queue_block(writer, table);
        else if (!table->n_rows && !write_rows(writer, table, (row_span){0}, 0, error))
            return false;
    }
    return h5_writer_drain(writer, error);
}

bool h5_writer_finish(h5_writer *writer, const attribute_list *attributes, dc_error *error)
{
    if (!h5_writer_end_tables(writer, error))
        return false;
    attribute version = {(char *)"format_version", ATTRIBUTE_INTEGER, .integer = OUTPUT_FORMAT_VERSION};
    const bool ok = !writer->failed && h5_write_attributes(writer->file, &(attribute_list){&version, .count = 1}) &&
                    h5_write_attributes(writer->file, attributes) && H5Fflush(writer->file, H5F_SCOPE_LOCAL) >= 0 &&
                    close_file(writer);
    return ok || h5_fail(error, writer->name, "cannot be written");
}
