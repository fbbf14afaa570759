/* The writer packs its own chunks, and the reader leaves them to the library and zlib, so each checks the other. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/chunk_packer.h"
#include "data/hdf5/reader.h"
#include "data/hdf5/writer.h"
#include "tests/support/files.h"

typedef enum { ALL_NOISE, MEASUREMENTS, CONSTANT, N_FILLINGS } filling;

static void fill_value(char *field, const column_layout *column, filling kind, size_t row, unsigned short seed[3])
{
    const float measurement = (float)(10 * erand48(seed) - 5);
    int64_t bits = kind == ALL_NOISE ? jrand48(seed) : kind == MEASUREMENTS ? (int64_t)row / 3 : 7;
    if (kind == MEASUREMENTS && column->type == COLUMN_FLOAT)
        memcpy(&bits, &measurement, sizeof measurement);
    memcpy(field, &bits, column_type_size(column->type));
}

static void fill(results *all, table_id table, size_t count, filling kind)
{
    const table_layout *layout = table_layout_of(table);
    unsigned short seed[3] = {(unsigned short)count, table, kind};
    char *rows = results_append(all, table, count);
    for (size_t row = 0; row < count; row++)
        for (size_t i = 0; i < layout->n_columns; i++)
            fill_value(rows + row * layout->row_size + layout->columns[i].offset, &layout->columns[i], kind, row, seed);
}

static void write_file(const char *path, const results *all, const attribute_list *attributes)
{
    dc_error error;
    h5_writer *writer = h5_writer_create(path, path, ALL_TABLES, &error);
    assert_non_null(writer);
    for (table_id table = 0; table < N_TABLES; table++) {
        const row_table *rows = &all->tables[table];
        int64_t *entries = calloc(rows->count + 1, sizeof *entries);
        const row_span span = {.rows = rows->rows, .entries = entries, .count = rows->count};
        assert_true(h5_writer_append(writer, table, span, &error));
        free(entries);
    }
    assert_true(h5_writer_finish(writer, attributes, &error));
    h5_writer_destroy(writer);
}

static void assert_file_holds(const char *path, const results *expected)
{
    dc_error error;
    h5_reader *reader = h5_reader_open(path, &error);
    assert_non_null(reader);
    results read = {0};
    for (int table = 0; table < N_TABLES; table++) {
        const size_t count = expected->tables[table].count;
        assert_int_equal(h5_reader_table(reader, table_layout_of(table)->name)->n_rows, count);
        assert_true(h5_reader_read_rows(reader, table, 0, count, &read, &error));
        assert_true(!count ||
                    !memcmp(read.tables[table].rows, expected->tables[table].rows, count * results_row_size(table)));
    }
    results_free(&read);
    h5_reader_close(reader);
}

/* A field without a column would be lost in silence. Only padding, of under four bytes, may be left between them. */
static void columns_cover_every_field_once(void **state)
{
    (void)state;
    for (int table = 0; table < N_TABLES; table++) {
        const table_layout *layout = table_layout_of(table);
        assert_int_equal(layout->row_size, results_row_size(table));
        size_t end = 0;
        for (const column_layout *column = layout->columns; column < layout->columns + layout->n_columns; column++) {
            const size_t size = column_type_size(column->type);
            assert_int_equal(column->offset, (end + size - 1) / size * size);
            assert_true(*column->description);
            end = column->offset + size;
        }
        assert_in_range(layout->row_size, end, end + 3);
    }
}

static void rows_come_back_at_every_edge_of_a_chunk(void **state)
{
    (void)state;
    enum { CHUNK = CHUNK_MAX_ROWS };
    const size_t counts[N_TABLES] = {2 * CHUNK - 259, CHUNK + 300, 0, 257, 15, 1, CHUNK + 1, 63, CHUNK, 4000};
    for (filling kind = 0; kind < N_FILLINGS; kind++) {
        results all = {0};
        for (int table = 0; table < N_TABLES; table++)
            fill(&all, table, counts[table], kind);
        write_file(scratch_path("edges.h5"), &all, &(attribute_list){0});
        assert_file_holds(scratch_path("edges.h5"), &all);
        results_free(&all);
    }
}

static void the_padding_of_a_last_chunk_takes_no_room(void **state)
{
    (void)state;
    results all = {0};
    fill(&all, TABLE_TRACKS, 300, MEASUREMENTS);
    const table_layout *layout = table_layout_of(TABLE_TRACKS);
    chunk_packer *packer = chunk_packer_create(layout);
    chunk_packer_put(packer, 0, (row_span){.rows = all.tables[TABLE_TRACKS].rows, .count = 300});
    for (size_t i = 0; i < layout->n_columns; i++)
        assert_in_range(chunk_packer_pack(packer, i, 300, CHUNK_MAX_ROWS).size, 1, 3000);
    chunk_packer_destroy(packer);
    results_free(&all);
}

static void *drain(void *writer)
{
    dc_error error;
    return h5_writer_drain(writer, &error) ? writer : NULL;
}

/* Event e has e % 4 tracks, which carry its number. */
static void add_events(results *rows, int first, int end)
{
    for (int event = first; event < end; event++) {
        *(event_row *)results_append(rows, TABLE_EVENTS, 1) = (event_row){.event = event};
        for (int track = 0; track < event % 4; track++)
            *(track_row *)results_append(rows, TABLE_TRACKS, 1) = (track_row){.event = event, .q = (int8_t)(track - 1)};
        assert_true(results_end_event(rows));
    }
}

static void assert_entries_are_event_numbers(const char *path, const char *table)
{
    dc_error error;
    h5_reader *reader = h5_reader_open(path, &error);
    const size_t count = h5_reader_table(reader, table)->n_rows;
    int64_t *values = calloc(2 * count, sizeof *values);
    assert_true(h5_reader_read(reader, table, "entry", COLUMN_INT64, 0, count, values, &error));
    assert_true(h5_reader_read(reader, table, "event", COLUMN_INT64, 0, count, values + count, &error));
    assert_memory_equal(values, values + count, count * sizeof *values);
    free(values);
    h5_reader_close(reader);
}

static void rows_keep_their_places_and_entries_when_threads_write_them(void **state)
{
    (void)state;
    enum { N_THREADS = 4, N_TAKES = 23, EVENTS_PER_TAKE = CHUNK_MAX_ROWS / 11 };
    dc_error error;
    const char *path = scratch_path("threads.h5");
    h5_writer *writer = h5_writer_create(path, path, ALL_TABLES, &error);
    results all = {0}, some = {0};
    add_events(&all, 0, N_TAKES * EVENTS_PER_TAKE);
    for (int i = 0; i < N_TAKES; i++) {
        add_events(&some, i * EVENTS_PER_TAKE, (i + 1) * EVENTS_PER_TAKE);
        assert_true(h5_writer_take(writer, &some, &error));
    }
    pthread_t threads[N_THREADS];
    for (int i = 0; i < N_THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, drain, writer), 0);
    for (int i = 0; i < N_THREADS; i++) {
        void *outcome = NULL;
        pthread_join(threads[i], &outcome);
        assert_non_null(outcome);
    }
    assert_true(h5_writer_finish(writer, &(attribute_list){0}, &error));
    h5_writer_destroy(writer);
    assert_file_holds(path, &all);
    assert_entries_are_event_numbers(path, "events");
    assert_entries_are_event_numbers(path, "tracks");
    results_free(&all);
    results_free(&some);
}

static void attributes_come_back_even_for_thousands_of_inputs(void **state)
{
    (void)state;
    attribute_list written = {0};
    attributes_set_integer(&written, "integer", INT64_MIN);
    attributes_set_number(&written, "number", 0.1);
    attributes_set_text(&written, "text", "\xc2\xb5s");
    attributes_set_text(&written, "blank", "");
    attributes_set_list(&written, "none");
    attributes_append(&written, "one", "only");
    for (int i = 0; i < 6000; i++)
        attributes_append(&written, "inputs", i % 2 ? "a.hipo" : "b.hipo");
    write_file(scratch_path("attributes.h5"), &(results){0}, &written);

    dc_error error;
    h5_reader *reader = h5_reader_open(scratch_path("attributes.h5"), &error);
    const attribute_list *read = h5_reader_attributes(reader);
    assert_int_equal(attributes_integer(read, "format_version", 0), OUTPUT_FORMAT_VERSION);
    for (size_t i = 0; i < written.count; i++)
        assert_true(attribute_equal(&written.items[i], attributes_find(read, written.items[i].name)));
    assert_false(attribute_equal(attributes_find(read, "text"), attributes_find(read, "blank")));
    h5_reader_close(reader);
    attributes_free(&written);
}

static void slices_are_converted_and_checked(void **state)
{
    (void)state;
    results all = {0};
    fill(&all, TABLE_TRACKS, 100, MEASUREMENTS);
    write_file(scratch_path("slices.h5"), &all, &(attribute_list){0});
    dc_error error;
    h5_reader *reader = h5_reader_open(scratch_path("slices.h5"), &error);
    double values[2];
    assert_true(h5_reader_read(reader, "tracks", "cov_vz_px", COLUMN_DOUBLE, 98, 2, values, &error));
    assert_true(values[1] == ((const track_row *)all.tables[TABLE_TRACKS].rows)[99].cov[3 * 4 / 2 + 2]);
    assert_false(h5_reader_read(reader, "tracks", "px", COLUMN_DOUBLE, 99, 2, values, &error));
    assert_contains(error.message, "only 100 rows");
    assert_false(h5_reader_read(reader, "tracks", "energy", COLUMN_DOUBLE, 0, 1, values, &error));
    assert_contains(error.message, "no column 'energy'");
    h5_reader_close(reader);
    results_free(&all);
}

static void other_files_are_refused(void **state)
{
    (void)state;
    dc_error error;
    assert_null(h5_reader_open(scratch_text("text.h5", "event,px\n1,2\n"), &error));
    assert_contains(error.message, "not an HDF5 file");
    write_file(scratch_path("whole.h5"), &(results){0}, &(attribute_list){0});
    size_t size = 0;
    void *bytes = read_whole_file(scratch_path("whole.h5"), &size);
    assert_null(h5_reader_open(scratch_bytes("half.h5", bytes, size / 2), &error));
    assert_contains(error.message, "half.h5: damaged HDF5 file: truncated");
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_cover_every_field_once),
        cmocka_unit_test(rows_come_back_at_every_edge_of_a_chunk),
        cmocka_unit_test(the_padding_of_a_last_chunk_takes_no_room),
        cmocka_unit_test(rows_keep_their_places_and_entries_when_threads_write_them),
        cmocka_unit_test(attributes_come_back_even_for_thousands_of_inputs),
        cmocka_unit_test(slices_are_converted_and_checked),
        cmocka_unit_test(other_files_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
