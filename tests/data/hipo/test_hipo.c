/* Writer, reader and decoder together. tests/cli/test_damage.py reads files made by an independent writer. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/hipo/decoder.h"
#include "data/hipo/reader.h"
#include "data/hipo/rows.h"
#include "data/hipo/writer.h"
#include "tests/support/files.h"

#define USUAL_TDC "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}"

enum { CONFIG, TDC, RASTER, START };

static hipo_dictionary *make_dictionary(const char *tdc)
{
    const char *const texts[] = {"{RUN::config/10000/11}{run/I,event/I,timestamp/L,torus/F,solenoid/F}", tdc,
                                 "{RASTER::position/22200/21}{a/F#3,x/F,y/D}", "{RECHB::Event/300/10}{startTime/F}"};
    dc_error error;
    hipo_dictionary *dictionary = hipo_dictionary_create();
    for (int i = CONFIG; i <= START; i++)
        assert_non_null(hipo_dictionary_add(dictionary, texts[i], &error));
    return dictionary;
}

#define ADD_ROW(builder, dictionary, bank, ...)                                                                        \
    HIPO_PUT((hipo_rows[]){hipo_builder_add_rows(builder, hipo_dictionary_at(dictionary, bank), 1)}, __VA_ARGS__)

/* Of its six rows, two are kept, two are out of range, and two have other tags. */
static void add_event(hipo_builder *builder, const hipo_dictionary *dictionary, int run, int number, double torus)
{
    const raw_hit hits[] = {{1, 1, 1, 20, 5}, {6, 36, 112, 12, number}, {7, 1, 1, 0, 5},
                            {1, 1, -1, 0, 5}, {2, 3, 4, 0, -9},         {1, 1, 1, -100, 5}};
    hipo_builder_begin_event(builder, 0);
    ADD_ROW(builder, dictionary, CONFIG, {"run", run}, {"event", number}, {"timestamp", 1e12}, {"torus", torus});
    hipo_rows rows = hipo_builder_add_rows(builder, hipo_dictionary_at(dictionary, TDC), 6);
    for (const raw_hit *hit = hits; rows.row < 6; rows.row++, hit++)
        HIPO_PUT(&rows, {"sector", hit->sector}, {"layer", hit->layer}, {"component", hit->wire}, {"order", hit->order},
                 {"TDC", hit->tdc});
    ADD_ROW(builder, dictionary, RASTER, {"x", 0.25}, {"y", -0.5});
    ADD_ROW(builder, dictionary, START, {"startTime", number % 2 ? 124 : -1000});
}

/* Events are numbered from 1, five in a record. */
static const char *write_file(const char *tdc, int n_records, int run, double torus)
{
    dc_error error;
    const char *path = scratch_path("events.hipo");
    hipo_dictionary *dictionary = make_dictionary(tdc);
    output_file *output = output_file_create(path, true, NULL, 0, &error);
    hipo_writer *writer = hipo_writer_create(output, dictionary, &error);
    hipo_builder *builder = hipo_builder_create();
    for (int record = 0; record < n_records; record++) {
        hipo_builder_reset(builder, 0);
        for (int i = 1; i <= 5; i++)
            add_event(builder, dictionary, run, 5 * record + i, torus);
        assert_true(hipo_builder_seal(builder, &error) && hipo_writer_append(writer, builder, &error));
    }
    assert_true(hipo_writer_finish(writer, &error) && output_file_commit(output, &error));
    hipo_builder_destroy(builder);
    hipo_writer_destroy(writer);
    hipo_dictionary_destroy(dictionary);
    return path;
}

/* Returns the number of losses, or -1 where the file is refused. */
static int read_file(const char *path, event_batch *batch)
{
    dc_error error;
    event_batch_free(batch);
    hipo_reader *reader = hipo_reader_open(path, &error);
    if (!reader)
        return -1;
    hipo_decoder *decoder = hipo_decoder_create(hipo_reader_dictionary(reader),
                                                &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS}, &error);
    int n_losses = decoder ? 0 : -1;
    hipo_event event;
    hipo_loss loss;
    for (read_status status; decoder && (status = hipo_reader_next_event(reader, &event, &loss, &error)) != READ_END;) {
        assert_true(status == READ_LOSS || (status == READ_OK && hipo_decode(decoder, event, 0, batch, &error)));
        n_losses += status == READ_LOSS;
    }
    hipo_decoder_destroy(decoder);
    hipo_reader_close(reader);
    return n_losses;
}

static void assert_events_are_as_written(const event_batch *batch)
{
    for (size_t i = 0; i < batch->n_events; i++) {
        const dc_event *event = &batch->events[i];
        assert_true(event->run == 11 && event->event == (int)i + 1 && event->timestamp == 1000000000000);
        assert_true(event->torus == -1 && event->status == EVENT_HITS_SKIPPED && event->n_hits == 2);
        assert_true(event->has_raster && event->raster_x == 0.25 && event->raster_y == -0.5);
        assert_true(event->has_start_time == event->event % 2 && event->start_time == event->event % 2 * 124);
        const dc_hit *hit = event->hits;
        assert_true(hit->sector == 5 && hit->layer == 35 && hit->wire == 111 && hit->tdc == event->event);
        assert_true(hit[0].row == 1 && hit[1].row == 4 && hit[1].wire == 3 && hit[1].tdc == -9);
    }
    assert_true(batch->counts.hits_out_of_range == 2 * batch->n_events &&
                batch->counts.hits_of_other_tags == 2 * batch->n_events);
}

static void columns_go_by_name_and_type(void **state)
{
    (void)state;
    const char *const layouts[] = {USUAL_TDC, "{DC::tdc/7/7}{TDC/L,ToT/S,order/S,component/I,layer/F,sector/B}"};
    event_batch batch = {0};
    for (int i = 0; i < 2; i++) {
        assert_int_equal(read_file(write_file(layouts[i], 20, 11, -1), &batch), 0);
        assert_int_equal(batch.n_events, 100);
        assert_events_are_as_written(&batch);
    }
    assert_int_equal(read_file(write_file("{DC::tdc/20600/12}{sector/B,layer/B,TDC/I}", 1, 11, -1), &batch), -1);
    event_batch_free(&batch);
}

static void unusual_events_are_flagged(void **state)
{
    (void)state;
    event_batch batch = {0};
    assert_true(read_file(write_file(USUAL_TDC, 0, 11, -1), &batch) == 0 && batch.n_events == 0);
    assert_true(read_file(write_file(USUAL_TDC, 1, 0, -1), &batch) == 0 && batch.n_hits == 0);
    assert_int_equal(batch.events[0].status, EVENT_NOT_PHYSICS);
    assert_true(read_file(write_file(USUAL_TDC, 1, 11, NAN), &batch) == 0 && batch.n_hits == 10);
    assert_true(isnan(batch.events[0].torus));
    event_batch_free(&batch);
}

static void every_truncation_is_noticed_and_keeps_a_true_start(void **state)
{
    (void)state;
    size_t size = 0, most = 0;
    uint8_t *bytes = read_whole_file(write_file(USUAL_TDC, 3, 11, -1), &size);
    event_batch batch = {0};
    unsigned counts_seen = 0;
    for (size_t cut = 0; cut < size; cut++) {
        assert_int_not_equal(read_file(scratch_bytes("cut.hipo", bytes, cut), &batch), 0);
        assert_events_are_as_written(&batch);
        assert_true(batch.n_events >= most);
        most = batch.n_events;
        counts_seen |= 1U << most;
    }
    assert_int_equal(counts_seen, (1U << 16) - 1);
    event_batch_free(&batch);
    free(bytes);
}

static void a_failed_record_is_reported_when_sealed(void **state)
{
    (void)state;
    dc_error error;
    hipo_dictionary *dictionary = make_dictionary(USUAL_TDC);
    hipo_builder *builder = hipo_builder_create();
    hipo_builder_begin_event(builder, 0);
    assert_int_equal(hipo_builder_add_bank(builder, hipo_dictionary_at(dictionary, TDC), 2000000).rows, 0);
    assert_false(hipo_builder_seal(builder, &error));
    assert_contains(error.message, "16 MiB");
    hipo_builder_destroy(builder);
    hipo_dictionary_destroy(dictionary);
}

/* Our banks can make an input record a dozen times larger. */
static void a_builder_splits_what_is_too_much_for_one_record(void **state)
{
    (void)state;
    enum { EVENTS = 150, MEGABYTE_OF_ROWS = (1 << 20) / 4 };
    dc_error error;
    hipo_dictionary *dictionary = make_dictionary(USUAL_TDC);
    output_file *output = output_file_create(scratch_path("large.hipo"), false, NULL, 0, &error);
    hipo_writer *writer = hipo_writer_create(output, dictionary, &error);
    hipo_builder *builder = hipo_builder_create();
    for (int i = 1; i <= EVENTS; i++) {
        add_event(builder, dictionary, 11, i, -1);
        hipo_builder_add_bank(builder, hipo_dictionary_at(dictionary, START), MEGABYTE_OF_ROWS);
    }
    assert_true(hipo_builder_seal(builder, &error) && hipo_writer_append(writer, builder, &error));
    assert_true(hipo_writer_finish(writer, &error) && output_file_commit(output, &error));
    event_batch batch = {0};
    assert_true(read_file(scratch_path("large.hipo"), &batch) == 0 && batch.n_events == EVENTS);
    assert_events_are_as_written(&batch);
    event_batch_free(&batch);
    hipo_builder_destroy(builder);
    hipo_writer_destroy(writer);
    hipo_dictionary_destroy(dictionary);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_go_by_name_and_type),
        cmocka_unit_test(unusual_events_are_flagged),
        cmocka_unit_test(every_truncation_is_noticed_and_keeps_a_true_start),
        cmocka_unit_test(a_failed_record_is_reported_when_sealed),
        cmocka_unit_test(a_builder_splits_what_is_too_much_for_one_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
