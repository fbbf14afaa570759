#include "data/hdf5/writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "data/clock.h"
#include "data/grow.h"
#include "data/hdf5/datasets.h"
#include "data/hdf5/file_driver.h"

/* One chunk of a table, while its rows arrive. */
typedef struct row_block {
    struct row_block *next;
    bool is_in_use;
    size_t first_row, n_arrived;
    chunk_packer *packer;
} row_block;

typedef struct {
    const table_layout *layout;
    bool has_entries;
    size_t n_rows;           /* belongs to the thread that adds rows */
    row_block *blocks;       /* under list_lock */
    table_datasets datasets; /* under file_lock */
} output_table;

/* Events that have their places in the tables, and wait to be written. */
typedef struct taken_rows {
    struct taken_rows *next;
    results rows;
    size_t first_row[N_TABLES];
    int64_t *entries; /* working memory */
    size_t entry_capacity;
} taken_rows;

struct h5_writer {
    const char *name;
    table_set chosen;
    output_table tables[N_TABLES];

    pthread_mutex_t list_lock;
    taken_rows *waiting, **waiting_end; /* oldest first */
    taken_rows *spare;

    pthread_mutex_t file_lock; /* the library serves one thread at a time */
    hid_t file;
    file_driver *driver;
    uint64_t locked_ns;
    bool failed;
    dc_error failure;
};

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
                          .waiting_end = &writer->waiting,
                          .file_lock = PTHREAD_MUTEX_INITIALIZER};
    for (table_id id = 0; id < N_TABLES; id++)
        writer->tables[id] = (output_table){.layout = table_layout_of(id), .has_entries = true};
    h5_quiet();
    const hid_t creation = h5_timeless(H5P_FILE_CREATE), access = h5_file_access();
    writer->file = file_driver_create_file(path, creation, access, &writer->driver);
    h5_release(access);
    h5_release(creation);
    if (writer->file >= 0)
        return writer;
    h5_fail(error, name, "cannot be created");
    free(writer);
    return NULL;
}

static bool close_file(h5_writer *writer)
{
    bool ok = true;
    for (table_id id = 0; id < N_TABLES; id++)
        ok &= datasets_close(&writer->tables[id].datasets);
    ok &= writer->file < 0 || H5Fclose(writer->file) >= 0;
    writer->file = H5I_INVALID_HID;
    return ok;
}

static void free_blocks(output_table *table)
{
    for (row_block *block = NULL; (block = table->blocks);) {
        table->blocks = block->next;
        chunk_packer_destroy(block->packer);
        free(block);
    }
}

static void free_taken_rows(taken_rows *taken)
{
    for (taken_rows *next = NULL; taken; taken = next) {
        next = taken->next;
        results_free(&taken->rows);
        free(taken->entries);
        free(taken);
    }
}

void h5_writer_destroy(h5_writer *writer)
{
    if (!writer)
        return;
    close_file(writer);
    for (table_id id = 0; id < N_TABLES; id++)
        free_blocks(&writer->tables[id]);
    free_taken_rows(writer->waiting);
    free_taken_rows(writer->spare);
    free(writer);
}

/* Waits for this thread's turn in the library. Returns false if the file has failed already. */
static bool enter_library(h5_writer *writer)
{
    pthread_mutex_lock(&writer->file_lock);
    writer->locked_ns -= thread_cpu_ns();
    h5_quiet();
    return !writer->failed;
}

/* Ends the turn, and returns `ok`. Every thread is told of the first failure. */
static bool leave_library(h5_writer *writer, bool ok, dc_error *error)
{
    if (!ok && !writer->failed) {
        writer->failed = true;
        h5_fail(&writer->failure, writer->name, "cannot be written");
    }
    if (!ok)
        *error = writer->failure;
    writer->locked_ns += thread_cpu_ns();
    pthread_mutex_unlock(&writer->file_lock);
    return ok;
}

/* Gives the table datasets of at least `n_rows`. Creating them happens once, however long the run, so like the rest of
 * the start-up it does not count in locked_ns. */
static bool ensure_datasets(h5_writer *writer, output_table *table, size_t chunk_rows, size_t n_rows, dc_error *error)
{
    bool ok = enter_library(writer);
    if (ok && !table->datasets.count) {
        writer->locked_ns += thread_cpu_ns();
        ok = datasets_create(&table->datasets, writer->file, table->layout, table->has_entries, chunk_rows);
        writer->locked_ns -= thread_cpu_ns();
    }
    return leave_library(writer, ok && datasets_extend(&table->datasets, n_rows), error);
}

/* The library finds the chunk its place in the file. It is written there once the next thread has its turn. */
static bool store_chunk(h5_writer *writer, output_table *table, const row_block *block, size_t column,
                        packed_chunk chunk, dc_error *error)
{
    bool ok = enter_library(writer);
    file_driver_hold(writer->driver, chunk.bytes);
    ok = ok && datasets_store(&table->datasets, column, block->first_row, chunk);
    const postponed_write rest = file_driver_release(writer->driver);
    if (!leave_library(writer, ok, error))
        return false;
    const int cause = postponed_write_do(rest);
    if (!cause)
        return true;
    if (enter_library(writer))
        error_set(&writer->failure, "%s: cannot be written: %s", writer->name, strerror(cause));
    writer->failed = true;
    return leave_library(writer, false, error);
}

/* Each column is written as soon as it is packed, while it is still in the cache. */
static bool write_block(h5_writer *writer, output_table *table, row_block *block, dc_error *error)
{
    /* A table that ends within its first block gets one chunk of just its size. */
    const size_t count = block->n_arrived, chunk_rows = block->first_row ? CHUNK_MAX_ROWS : count;
    bool ok = ensure_datasets(writer, table, chunk_rows, block->first_row + count, error);
    for (size_t column = 0; ok && column < table->layout->n_columns + table->has_entries; column++) {
        const packed_chunk chunk = chunk_packer_pack(block->packer, column, count, chunk_rows);
        ok = store_chunk(writer, table, block, column, chunk, error);
    }
    pthread_mutex_lock(&writer->list_lock);
    block->is_in_use = false;
    pthread_mutex_unlock(&writer->list_lock);
    return ok;
}

static row_block *add_block(output_table *table)
{
    row_block *block = malloc(sizeof *block);
    chunk_packer *packer = block ? chunk_packer_create(table->layout) : NULL;
    if (!packer) {
        free(block);
        return NULL;
    }
    *block = (row_block){.next = table->blocks, .packer = packer};
    return table->blocks = block;
}

/* Finds or begins the block that starts at this row. Returns NULL if memory runs out. */
static row_block *block_at(h5_writer *writer, output_table *table, size_t first_row)
{
    pthread_mutex_lock(&writer->list_lock);
    row_block *block = table->blocks, *unused = NULL;
    for (; block && !(block->is_in_use && block->first_row == first_row); block = block->next)
        unused = block->is_in_use ? unused : block;
    if (!block && (block = unused ? unused : add_block(table))) {
        block->is_in_use = true;
        block->first_row = first_row;
        block->n_arrived = 0;
    }
    pthread_mutex_unlock(&writer->list_lock);
    return block;
}

/* Puts rows in their places, and writes every block that they complete. */
static bool place_rows(h5_writer *writer, output_table *table, size_t first_row, row_span span, dc_error *error)
{
    for (size_t done = 0, count = 0; done < span.count; done += count) {
        const size_t at = (first_row + done) % CHUNK_MAX_ROWS;
        count = MIN(span.count - done, CHUNK_MAX_ROWS - at);
        row_block *block = block_at(writer, table, first_row + done - at);
        if (!block)
            return error_set(error, "out of memory");
        const row_span part = {.rows = (const char *)span.rows + done * table->layout->row_size,
                               .entries = span.entries ? span.entries + done : NULL,
                               .count = count};
        chunk_packer_put(block->packer, at, part);

        pthread_mutex_lock(&writer->list_lock);
        block->n_arrived += count;
        const bool is_complete = block->n_arrived == CHUNK_MAX_ROWS;
        pthread_mutex_unlock(&writer->list_lock);
        if (is_complete && !write_block(writer, table, block, error))
            return false;
    }
    return true;
}

bool h5_writer_append(h5_writer *writer, table_id id, row_span span, dc_error *error)
{
    output_table *table = &writer->tables[id];
    table->n_rows += span.count;
    return place_rows(writer, table, table->n_rows - span.count, span, error);
}

int64_t h5_writer_event_count(const h5_writer *writer)
{
    return (int64_t)writer->tables[TABLE_EVENTS].n_rows;
}

bool h5_writer_take(h5_writer *writer, results *rows, dc_error *error)
{
    pthread_mutex_lock(&writer->list_lock);
    taken_rows *taken = writer->spare ? writer->spare : calloc(1, sizeof *taken);
    if (taken) {
        writer->spare = taken->next;
        const results emptied = taken->rows;
        taken->rows = *rows;
        *rows = emptied;
        for (table_id id = 0; id < N_TABLES; id++) {
            taken->first_row[id] = writer->tables[id].n_rows;
            writer->tables[id].n_rows += taken->rows.tables[id].count;
        }
        taken->next = NULL;
        *writer->waiting_end = taken;
        writer->waiting_end = &taken->next;
    }
    pthread_mutex_unlock(&writer->list_lock);
    return taken || error_set(error, "out of memory");
}

static bool write_taken_rows(h5_writer *writer, taken_rows *taken, dc_error *error)
{
    for (table_id id = 0; id < N_TABLES; id++) {
        const row_table *table = &taken->rows.tables[id];
        if (!table_set_has(writer->chosen, id))
            continue;
        int64_t *entries = grow_array(taken->entries, &taken->entry_capacity, table->count, sizeof *entries);
        if (!entries)
            return error_set(error, "out of memory");
        taken->entries = entries;
        results_list_entries(&taken->rows, id, (int64_t)taken->first_row[TABLE_EVENTS], entries);
        const row_span span = {.rows = table->rows, .entries = entries, .count = table->count};
        if (!place_rows(writer, &writer->tables[id], taken->first_row[id], span, error))
            return false;
    }
    return true;
}

/* Hands back the rows that are `written`, if any, and takes the next that are waiting, if `wanted`. */
static taken_rows *exchange_rows(h5_writer *writer, taken_rows *written, bool wanted)
{
    pthread_mutex_lock(&writer->list_lock);
    if (written) {
        results_clear(&written->rows);
        written->next = writer->spare;
        writer->spare = written;
    }
    taken_rows *next = wanted ? writer->waiting : NULL;
    if (next)
        writer->waiting = next->next;
    if (!writer->waiting)
        writer->waiting_end = &writer->waiting;
    pthread_mutex_unlock(&writer->list_lock);
    return next;
}

bool h5_writer_drain(h5_writer *writer, dc_error *error)
{
    bool ok = true;
    for (taken_rows *taken = NULL; (taken = exchange_rows(writer, taken, ok));)
        ok = write_taken_rows(writer, taken, error);
    return ok;
}

uint64_t h5_writer_locked_ns(const h5_writer *writer)
{
    return writer->locked_ns;
}

/* Writes the block that is not full. A table without any rows still gets its datasets. */
static bool end_table(h5_writer *writer, output_table *table, dc_error *error)
{
    bool ok = true;
    for (row_block *block = table->blocks; ok && block; block = block->next)
        ok = !block->is_in_use || write_block(writer, table, block, error);
    free_blocks(table);
    return ok && ensure_datasets(writer, table, CHUNK_MAX_ROWS, 0, error);
}

bool h5_writer_end_tables(h5_writer *writer, dc_error *error)
{
    bool ok = h5_writer_drain(writer, error);
    for (table_id id = 0; ok && id < N_TABLES; id++)
        ok = !table_set_has(writer->chosen, id) || end_table(writer, &writer->tables[id], error);
    return ok;
}

bool h5_writer_add_table(h5_writer *writer, const table_layout *layout, const void *rows, size_t count, dc_error *error)
{
    output_table table = {.layout = layout};
    const bool written = place_rows(writer, &table, 0, (row_span){.rows = rows, .count = count}, error) &&
                         end_table(writer, &table, error);
    free_blocks(&table);
    const bool closed = datasets_close(&table.datasets);
    return written && (closed || h5_fail(error, writer->name, "cannot be written"));
}

bool h5_writer_finish(h5_writer *writer, const attribute_list *attributes, dc_error *error)
{
    if (!h5_writer_end_tables(writer, error))
        return false;
    attribute version = {.name = (char *)"format_version", .kind = ATTRIBUTE_INTEGER, .integer = OUTPUT_FORMAT_VERSION};
    const bool ok = h5_write_attributes(writer->file, &(attribute_list){.items = &version, .count = 1}) &&
                    h5_write_attributes(writer->file, attributes) && H5Fflush(writer->file, H5F_SCOPE_LOCAL) >= 0 &&
                    close_file(writer);
    return ok || h5_fail(error, writer->name, "cannot be written");
}
