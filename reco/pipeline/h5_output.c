#include "reco/pipeline/h5_output.h"

#include <stdio.h>

#include "data/hdf5/chunk_packer.h"
#include "reco/pipeline/engine_names.h"

typedef struct {
    char engine[COLUMN_TEXT_SIZE], counted[COLUMN_TEXT_SIZE];
    double cpu_time;
    int64_t count;
} timing_row;

static const column_layout timing_columns[] = {
    {"engine", COLUMN_TEXT, offsetof(timing_row, engine), "", "the engine's name"},
    {"cpu_time", COLUMN_DOUBLE, offsetof(timing_row, cpu_time), "s", "its CPU time, summed over the threads"},
    {"count", COLUMN_INT64, offsetof(timing_row, count), "", "how much work it did"},
    {"counted", COLUMN_TEXT, offsetof(timing_row, counted), "", "what count is a count of"},
};

static const table_layout timing_layout = {"timing", "CPU time and work of each engine; it differs from run to run",
                                           sizeof(timing_row), timing_columns,
                                           sizeof timing_columns / sizeof *timing_columns};

bool h5_output_open(h5_output *output, const char *path, const char *name, bool detail, dc_error *error)
{
    output->writer =
        h5_writer_create(path, name, table_set_of(&output->attributes) | (detail ? DETAIL_TABLES : 0), error);
    return output->writer;
}

void h5_output_close(h5_output *output)
{
    h5_writer_destroy(output->writer);
    attributes_free(&output->attributes);
    *output = (h5_output){0};
}

static bool copy_table(h5_output *output, h5_reader *earlier, table_id id, bool (*should_stop)(void), dc_error *error)
{
    const h5_table *table = h5_reader_table(earlier, table_layout_of(id)->name);
    results rows = {0};
    bool ok = true;
    /* An absent table gets one read, of no rows, for its message. */
    for (size_t first = 0; ok && (!table || first < table->n_rows); first += CHUNK_MAX_ROWS) {
        const size_t left = table ? table->n_rows - first : 0;
        results_clear(&rows);
        ok = h5_reader_read_rows(earlier, id, first, left < CHUNK_MAX_ROWS ? left : CHUNK_MAX_ROWS, &rows, error) &&
             h5_writer_append(output->writer, &rows, error) && h5_writer_drain(output->writer, error);
        if (ok && should_stop && should_stop())
            ok = error_set(error, "interrupted; nothing was written");
    }
    results_free(&rows);
    return ok;
}

bool h5_output_copy(h5_output *output, h5_reader *earlier, bool (*should_stop)(void), dc_error *error)
{
    for (int table = 0; table < N_TABLES; table++)
        if (table_set_has(table_set_of(&output->attributes), table) &&
            !copy_table(output, earlier, table, should_stop, error))
            return false;
    part_add_part(&output->attributes, h5_reader_attributes(earlier));

    double cpu_seconds[N_ENGINES], counts[N_ENGINES];
    if (!h5_reader_read(earlier, "timing", "cpu_time", COLUMN_DOUBLE, 0, N_ENGINES, cpu_seconds, error) ||
        !h5_reader_read(earlier, "timing", "count", COLUMN_DOUBLE, 0, N_ENGINES, counts, error))
        return false;
    for (int engine = 0; engine < N_ENGINES; engine++) {
        output->cpu_seconds[engine] += cpu_seconds[engine];
        output->counts[engine] += (int64_t)counts[engine];
    }
    return true;
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    h5_output *output = state;
    part_add_parcel(&output->attributes, parcel);
    return h5_writer_append(output->writer, &parcel->rows, error);
}

static bool drain(void *state, dc_error *error)
{
    return h5_writer_drain(((h5_output *)state)->writer, error);
}

pipeline_sink h5_output_sink(h5_output *output)
{
    return (pipeline_sink){output, .commit = commit, .drain = drain};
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
