/* The banks that a decoded beam file has, in events that are put together byte by byte. */
#include <stdlib.h>
#include <string.h>

#include "data/hipo/decoder.h"
#include "data/hipo/format.h"
#include "tests/support/files.h"

enum { CONFIG, TDC, TOT, JITTER, RASTER, TRACK, PARTICLE, N_SCHEMAS };
enum { MAX_HITS = 70 };

static const char *const texts[N_SCHEMAS] = {
    [CONFIG] = "{RUN::config/10000/11}{run/I,event/I,timestamp/L,torus/F,solenoid/F}",
    [TDC] = "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}",
    [TOT] = "{DC::tot/20600/77}{sector/B,layer/B,component/S,order/B,TDC/I,ToT/S}",
    [JITTER] = "{DC::jitter/20600/13}{crate/B,slot/B,timestamp/L}",
    [RASTER] = "{RASTER::adc/22200/11}{component/S,ADC/I,ped/S}",
    [TRACK] = "{RECHB::Track/300/16}{index/S,pindex/S,detector/B,sector/B}",
    [PARTICLE] = "{RECHB::Particle/300/11}{pid/I,px/F,py/F,pz/F,charge/B,beta/F}",
};

typedef struct {
    hipo_dictionary *dictionary;
    uint8_t bytes[4096];
    uint32_t size;
    event_batch batch;
} fixture;

static int set_up(void **state)
{
    dc_error error;
    fixture *test = *state = calloc(1, sizeof *test);
    test->dictionary = hipo_dictionary_create();
    for (int i = 0; i < N_SCHEMAS; i++)
        assert_non_null(hipo_dictionary_add(test->dictionary, texts[i], &error));
    return 0;
}

static int tear_down(void **state)
{
    fixture *test = *state;
    hipo_dictionary_destroy(test->dictionary);
    event_batch_free(&test->batch);
    free(test);
    return 0;
}

/* Adds a bank whose cells are given row by row. */
static void add_bank(fixture *test, int bank, int n_rows, const int64_t *cells)
{
    const hipo_schema *schema = hipo_dictionary_at(test->dictionary, bank);
    const hipo_node_header header = {schema->group, schema->item, HIPO_TYPE_BANK, (uint32_t)n_rows * schema->row_size};
    uint8_t *data = mempcpy(test->bytes + test->size, &header, sizeof header);
    for (int row = 0; row < n_rows; row++)
        for (const hipo_column *column = schema->columns; column < schema->columns + schema->n_columns; column++) {
            const int64_t whole = *cells++;
            const float real = (float)whole;
            memcpy(data + hipo_cell_offset(column, n_rows, row), column->type == 'F' ? (const void *)&real : &whole,
                   column->size);
        }
    test->size += sizeof header + header.length_word;
}

#define ADD_BANK(test, bank, n_rows, ...) add_bank(test, bank, n_rows, (const int64_t[]){__VA_ARGS__})

static void begin_event(fixture *test, int run, int64_t timestamp)
{
    test->size = HIPO_EVENT_HEADER_BYTES;
    ADD_BANK(test, CONFIG, 1, run, 1, timestamp, -1, -1);
}

static const dc_event *decode(fixture *test, decoding_options options, int64_t record_tag)
{
    dc_error error;
    options.order_tags = options.order_tags ? options.order_tags : DEFAULT_ORDER_TAGS;
    hipo_decoder *decoder = hipo_decoder_create(test->dictionary, &options, &error);
    memcpy(test->bytes + 4, &test->size, sizeof test->size);
    assert_true(hipo_decode(decoder, (hipo_event){test->bytes, test->size}, record_tag, &test->batch, &error));
    hipo_decoder_destroy(decoder);
    return &test->batch.events[test->batch.n_events - 1];
}

static const decoding_options defaults = {0};

static void each_event_takes_tot_if_it_has_rows_there(void **state)
{
    fixture *test = *state;
    begin_event(test, 11, 0);
    ADD_BANK(test, TDC, 1, 1, 2, 3, 0, 100);
    add_bank(test, TOT, 0, NULL);
    const dc_event *event = decode(test, defaults, 0);
    assert_true(event->n_hits == 1 && event->hits[0].tdc == 100 && !event->hits_from_tot);
    ADD_BANK(test, TOT, 2, 1, 2, 3, 40, 200, 9, 4, 5, 6, 0, 300, 9);
    event = decode(test, defaults, 0);
    assert_true(event->n_hits == 1 && event->hits[0].tdc == 300 && event->hits[0].row == 1 && event->hits_from_tot);
}

/* Rows are decoded in groups until the first that is left out, so that row is tried in every place. */
static void hits_are_those_of_the_plain_rule(void **state)
{
    fixture *test = *state;
    static const int64_t odd_values[][4] = {{0, 7, -1, 127}, {0, 37, -1, -128}, {0, 113, 257, -1}, {20, 40, -1, 127}};
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 3000; trial++) {
        int64_t cells[MAX_HITS][5];
        const int n_rows = trial % MAX_HITS;
        for (int row = 0; row < n_rows; row++) {
            const int64_t sound[] = {1 + nrand48(seed) % N_SECTORS, 1 + nrand48(seed) % N_LAYERS,
                                     1 + nrand48(seed) % N_WIRES, nrand48(seed) % 20, jrand48(seed)};
            memcpy(cells[row], sound, sizeof sound);
            const long column = nrand48(seed) % (4L * n_rows);
            if (column < 4)
                cells[row][column] = odd_values[column][nrand48(seed) % 4];
        }
        begin_event(test, 11, 0);
        add_bank(test, TDC, n_rows, (const int64_t *)cells);
        event_batch_clear(&test->batch);
        const decoding_options options = {.order_tags = trial % 7 ? DEFAULT_ORDER_TAGS : trial % 2 ? 1 << 1 : 0x13};
        const dc_event *event = decode(test, options, 0);
        const dc_hit *hit = event->hits;
        for (int row = 0; row < n_rows; row++) {
            const int64_t *cell = cells[row];
            if (cell[0] < 1 || cell[0] > N_SECTORS || cell[1] < 1 || cell[1] > N_LAYERS || cell[2] < 1 ||
                cell[2] > N_WIRES || cell[3] < 0 || !(options.order_tags >> cell[3] / 10 & 1))
                continue;
            assert_true(hit->sector + 1 == cell[0] && hit->layer + 1 == cell[1] && hit->wire + 1 == cell[2]);
            assert_true(hit->tdc == cell[4] && hit->row == row);
            hit++;
        }
        assert_int_equal(hit - event->hits, event->n_hits);
    }
}

static void boards_stay_with_their_event_as_the_batch_grows(void **state)
{
    fixture *test = *state;
    for (int64_t i = 0; i < 200; i++) {
        begin_event(test, 11, 0);
        ADD_BANK(test, JITTER, 2, 41, 3, i, 58, 20, (1LL << 47) + i);
        decode(test, defaults, 0);
    }
    for (int64_t i = 0; i < 200; i++) {
        const dc_event *event = &test->batch.events[i];
        assert_true(event->n_boards == 2 && event->boards[0].timestamp == i);
        assert_true(event->boards[1].crate == 58 && event->boards[1].slot == 20);
        assert_true(event->boards[1].timestamp == (1LL << 47) + i);
    }
}

static void the_raster_needs_a_row_for_each_axis(void **state)
{
    fixture *test = *state;
    begin_event(test, 11, 0);
    ADD_BANK(test, RASTER, 2, 2, 7, 2200, 1, 7, 1100);
    const dc_event *event = decode(test, defaults, 0);
    assert_true(event->has_raster_adc && event->raster_adc[0] == 1100 && event->raster_adc[1] == 2200);
    begin_event(test, 11, 0);
    ADD_BANK(test, RASTER, 2, 1, 7, 2200, 1, 7, 1100);
    assert_false(decode(test, defaults, 0)->has_raster_adc);
    assert_int_equal(test->batch.counts.bad_raster_events, 1);
}

static void particles_are_read_on_request(void **state)
{
    fixture *test = *state;
    begin_event(test, 11, 0);
    /* Only the second track is in the drift chambers and points to a particle. */
    ADD_BANK(test, TRACK, 3, 0, 0, 5, 1, 4, 1, 6, 3, 5, 2, 6, 3);
    ADD_BANK(test, PARTICLE, 2, 11, 0, 0, 0, -1, 0, 2212, 1, 2, 3, 1, 1);
    assert_int_equal(decode(test, defaults, 0)->n_particles, 0);
    const dc_event *event = decode(test, (decoding_options){.with_particles = true}, 0);
    const dc_particle *proton = event->particles;
    assert_true(event->n_particles == 1 && proton->track_row == 4 && proton->sector == 2 && proton->pid == 2212);
    assert_true(proton->charge == 1 && proton->px == 1 && proton->py == 2 && proton->pz == 3 && proton->beta == 1);
}

static void events_that_are_not_reconstructed_are_told_apart(void **state)
{
    fixture *test = *state;
    const decoding_options renumber = {.run = 5038};
    begin_event(test, 11, 0);
    assert_int_equal(decode(test, defaults, 1)->status, EVENT_NOT_PHYSICS);
    ADD_BANK(test, TDC, 1, 1, 2, 3, 0, 100);
    assert_int_equal(decode(test, defaults, 1)->n_hits, 1);
    assert_int_equal(decode(test, renumber, 0)->run, 5038);

    begin_event(test, 11, -1);
    ADD_BANK(test, TDC, 1, 1, 2, 3, 0, 100);
    const dc_event *event = decode(test, defaults, 0);
    assert_true(event->status == EVENT_UNSYNCHRONISED && event->n_hits == 0);

    begin_event(test, 0, 0);
    assert_int_equal(decode(test, renumber, 0)->status, EVENT_NOT_PHYSICS);
    ADD_BANK(test, TDC, 1, 1, 2, 3, 0, 100);
    assert_int_equal(decode(test, defaults, 0)->status, EVENT_NOT_PHYSICS);
    assert_int_equal(decode(test, renumber, 0)->n_hits, 1);
    assert_int_equal(test->batch.counts.run_0_events, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_event_takes_tot_if_it_has_rows_there, set_up, tear_down),
        cmocka_unit_test_setup_teardown(hits_are_those_of_the_plain_rule, set_up, tear_down),
        cmocka_unit_test_setup_teardown(boards_stay_with_their_event_as_the_batch_grows, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_raster_needs_a_row_for_each_axis, set_up, tear_down),
        cmocka_unit_test_setup_teardown(particles_are_read_on_request, set_up, tear_down),
        cmocka_unit_test_setup_teardown(events_that_are_not_reconstructed_are_told_apart, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
