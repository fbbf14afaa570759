#include "reco/pipeline/h5_output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/entries.h"
#include "reco/pipeline/engine_names.h"

/* The root attribute that lists the columns and tables that a copied file lacked. */
#define FILLED_COLUMNS "filled_columns"

typedef struct {
    char engine[COLUMN_TEXT_SIZE], counted[COLUMN_TEXT_SIZE];
    double cpu_time;
    int64_t count;
} timing_row;

static const column_layout timing_columns[] = {
    {"engine", COLUMN_TEXT, offsetof(timing_row, engine), "", "the engine's name"},
    {"cpu_time", COLUMN_DOUBLE, offsetof(timing_row, cpu_time), "s", "its CPU time, summed over the threads"},
    {"count", COLUMN_INT64, offsetof(timing_row, count), "", "how much work it did"},
    {"counted", COLUMN_TEXT, offsetof(timing_row, counted), "", "what the column count counts"},
};

static const table_layout timing_layout = {"timing", "CPU time and work of each engine; it differs from run to run",
                                           sizeof(timing_row), timing_columns,
                                           sizeof timing_columns / sizeof *timing_columns};

bool h5_output_start(h5_output *output, const char *path, const char *name, dc_error *error)
{
    output->writer = h5_writer_create(path, name, table_set_of(&output->attributes), error);
    return output->writer;
}

void h5_output_close(h5_output *output)
{
    h5_writer_destroy(output->writer);
    attributes_free(&output->attributes);
    *output = (h5_output){0};
}

/* Notes what an earlier file lacks of a table. Returns false if it lacks a table that every release has written. */
static bool note_what_is_missing(h5_output *output, const h5_table *stored, const table_layout *layout)
{
    char name[128];
    for (size_t i = 0; stored && stored->n_rows && i < layout->n_columns; i++)
        if (!h5_table_column(stored, layout->columns[i].name)) {
            snprintf(name, sizeof name, "/%s/%s", layout->name, layout->columns[i].name);
            attributes_append_once(&output->attributes, FILLED_COLUMNS, name);
        }
    snprintf(name, sizeof name, "/%s", layout->name);
    if (!stored)
        attributes_append_once(&output->attributes, FILLED_COLUMNS, name);
    return stored || !entries_can_be_rebuilt(layout->name);
}

/* The copying of one earlier file. */
typedef struct {
    h5_reader *earlier;
    h5_writer *writer;
    int64_t first_entry;
    results rows;
    int64_t *entries; /* room for CHUNK_MAX_ROWS */
} file_copy;

static bool copy_rows(file_copy *copy, table_id id, size_t first, size_t count, dc_error *error)
{
    results_clear(&copy->rows);
    if (!h5_reader_read_rows(copy->earlier, id, first, count, &copy->rows, error) ||
        !h5_reader_read(copy->earlier, table_layout_of(id)->name, entry_column.name, entry_column.type, first, count,
                        copy->entries, error))
        return false;
    for (size_t i = 0; i < count; i++)
        copy->entries[i] = (int64_t)((uint64_t)copy->entries[i] + (uint64_t)copy->first_entry);
    const row_span span = {.rows = copy->rows.tables[id].rows, .entries = copy->entries, .count = count};
    return h5_writer_append(copy->writer, id, span, error);
}

static bool copy_table(h5_output *output, file_copy *copy, table_id id, bool (*should_stop)(void), dc_error *error)
{
    const table_layout *layout = table_layout_of(id);
    const h5_table *stored = h5_reader_table(copy->earlier, layout->name);
    if (!note_what_is_missing(output, stored, layout))
        return error_set(error, "%s: there is no table /%s", h5_reader_path(copy->earlier), layout->name);
    bool ok = true;
    for (size_t first = 0; ok && stored && first < stored->n_rows; first += CHUNK_MAX_ROWS) {
        const size_t left = stored->n_rows - first;
        ok = copy_rows(copy, id, first, left < CHUNK_MAX_ROWS ? left : CHUNK_MAX_ROWS, error);
        if (ok && should_stop && should_stop())
            ok = error_set(error, "interrupted; nothing was written");
    }
    results_free(&copy->rows);
    return ok;
}

/* The rows of /timing are matched by the engines' names, since another release may have other engines. */
static bool add_timing(h5_output *output, h5_reader *earlier, dc_error *error)
{
    const h5_table *timing = h5_reader_table(earlier, timing_layout.name);
    for (size_t i = 0; timing && i < timing->n_rows; i++) {
        timing_row row = {0};
        for (const column_layout *column = timing_columns; column < timing_columns + timing_layout.n_columns; column++)
            if (!h5_reader_read(earlier, timing->name, column->name, column->type, i, 1, (char *)&row + column->offset,
                                error))
                return false;
        for (int engine = 0; engine < N_ENGINES; engine++)
            if (!strncmp(row.engine, engine_name(engine), sizeof row.engine)) {
                output->cpu_seconds[engine] += row.cpu_time;
                output->counts[engine] = (int64_t)((uint64_t)output->counts[engine] + (uint64_t)row.count);
            }
    }
    return timing || error_set(error, "%s: there is no table /timing", h5_reader_path(earlier));
}

bool h5_output_copy(h5_output *output, h5_reader *earlier, bool (*should_stop)(void), dc_error *error)
{
    file_copy copy = {.earlier = earlier,
                      .writer = output->writer,
                      .first_entry = h5_writer_event_count(output->writer),
                      .entries = malloc(CHUNK_MAX_ROWS * sizeof(int64_t))};
    if (!copy.entries)
        return error_set(error, "out of memory");
    bool ok = true;
    for (table_id id = 0; ok && id < N_TABLES; id++)
        if (table_set_has(table_set_of(&output->attributes), id))
            ok = copy_table(output, &copy, id, should_stop, error);
    free(copy.entries);
    if (!ok)
        return false;

    size_t n_filled = 0;
    char *const *filled = attributes_texts(h5_reader_attributes(earlier), FILLED_COLUMNS, &n_filled);
    for (size_t i = 0; i < n_filled; i++)
        attributes_append_once(&output->attributes, FILLED_COLUMNS, filled[i]);
    part_add_part(&output->attributes, h5_reader_attributes(earlier));
    return add_timing(output, earlier, error);
}

bool h5_output_warning(const h5_output *output, dc_error *warning)
{
    size_t count = 0;
    char *const *names = attributes_texts(&output->attributes, FILLED_COLUMNS, &count);
    if (count)
        error_set(
            warning,
            "some events come from an older release, which did not write %s%s. For those events, a missing "
            "column is NaN, or 0 if it holds integers, and a missing table has no rows. The attribute " FILLED_COLUMNS
            " lists them",
            names[0], count > 1 ? " and others" : "");
    return count > 0;
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    (void)error;
    part_add_parcel(&((h5_output *)state)->attributes, parcel);
    return true;
}

static bool take_rows(void *state, results *rows, dc_error *error)
{
    return h5_writer_take(((h5_output *)state)->writer, rows, error);
}

static bool drain(void *state, dc_error *error)
{
    return h5_writer_drain(((h5_output *)state)->writer, error);
}

pipeline_sink h5_output_sink(h5_output *output)
{
    return (pipeline_sink){.state = output, .commit = commit, .take_rows = take_rows, .drain = drain};
}

bool h5_output_finish(h5_output *output, pipeline_totals *totals, dc_error *error)
{
    totals->serial_ns += h5_writer_locked_ns(output->writer);
    const uint64_t begin = thread_cpu_ns();
    if (!h5_writer_end_tables(output->writer, error))
        return false;
    totals->cpu_ns[ENGINE_WRITE] += thread_cpu_ns() - begin;

    timing_row rows[N_ENGINES] = {0};
    for (int engine = 0; engine < N_ENGINES; engine++) {
        timing_row *row = &rows[engine];
        snprintf(row->engine, sizeof row->engine, "%s", engine_name(engine));
        snprintf(row->counted, sizeof row->counted, "%s", engine_counted(engine));
        row->cpu_time = output->cpu_seconds[engine] + 1e-9 * (double)totals->cpu_ns[engine];
        row->count = output->counts[engine] + (int64_t)engine_count(totals, engine);
    }
    return h5_writer_add_table(output->writer, &timing_layout, rows, N_ENGINES, error) &&
           h5_writer_finish(output->writer, &output->attributes, error);
}
