#include "tests/support/files.h"

#include <math.h>

#include "geometry/constants/constants.h"
#include "geometry/readout.h"

static detector *with_table(constants_id id, const char *text, board_jitter_mode mode)
{
    dc_error error;
    detector_constants constants = {.board_jitter = mode};
    constants_table *table = table_read_text(&constants_shapes[id], scratch_text("table", text), &error);
    assert_non_null(table);
    constants.tables[id] = table;
    detector *dc = detector_create(&constants, &error);
    assert_non_null(dc);
    table_destroy(table);
    return dc;
}

/* Three wires on two boards, and a channel that is not connected. The trigger's own jitter is 4 (timestamp mod 6). */
static detector *with_boards(board_jitter_mode mode)
{
    detector *dc =
        with_table(CONSTANTS_BOARDS, "41 3 0 1 1 1 2\n41 3 1 1 1 2 2\n58 20 95 6 36 112 2\n58 20 0 0 0 0 0", mode);
    dc->jitter_period = 4;
    dc->jitter_cycles = 6;
    return dc;
}

static const dc_hit hits[] = {{.wire = 0}, {.wire = 1}, {.sector = 5, .layer = 35, .wire = 111}};

static float jitter_of(const detector *dc, const dc_event *event, dc_hit hit)
{
    event_jitter jitter;
    event_jitter_init(&jitter, dc, event);
    return jitter.of_board[dc->wires[hit.sector][hit.layer][hit.wire].board];
}

static void each_board_has_its_own_jitter(void **state)
{
    (void)state;
    const dc_board rows[] = {{58, 20, 503}, {41, 3, 500}, {41, 4, 7}, {255, 255, 7}};
    const dc_event event = {.timestamp = 1001, .n_boards = 4, .boards = rows, .n_hits = 3, .hits = hits};
    detector *on = with_boards(BOARD_JITTER_ON), *off = with_boards(BOARD_JITTER_OFF);
    assert_true(jitter_of(on, &event, hits[1]) == 4 * (1001 - (2 * 500 - 4)));
    assert_true(jitter_of(on, &event, hits[2]) == 4 * (1001 - (2 * 503 - 4)));
    assert_int_equal(hits_without_board_stamp(on, &event), 0);
    assert_true(jitter_of(off, &event, hits[2]) == 4 * (1001 % 6));
    assert_int_equal(off->n_boards, 1);
    detector_destroy(on);
    detector_destroy(off);
}

static void swapped_halves_are_put_back(void **state)
{
    (void)state;
    const dc_board row = {41, 3, 0xabcdef123456};
    const dc_event event = {.timestamp = 2 * 0x123456abcdef, .n_boards = 1, .boards = &row, .n_hits = 2, .hits = hits};
    detector *swapped = with_boards(BOARD_JITTER_SWAPPED), *plain = with_boards(BOARD_JITTER_ON);
    assert_true(jitter_of(swapped, &event, hits[0]) == 16);
    assert_int_equal(hits_without_board_stamp(swapped, &event), 0);
    assert_int_equal(hits_without_board_stamp(plain, &event), 2);
    detector_destroy(swapped);
    detector_destroy(plain);
}

static void a_board_without_a_usable_stamp_gets_the_triggers_jitter(void **state)
{
    (void)state;
    const dc_board row = {41, 3, INT64_MIN};
    const dc_event event = {.timestamp = 100001, .n_boards = 1, .boards = &row, .n_hits = 3, .hits = hits};
    detector *dc = with_boards(BOARD_JITTER_ON);
    assert_true(jitter_of(dc, &event, hits[0]) == 20 && jitter_of(dc, &event, hits[2]) == 20);
    assert_int_equal(hits_without_board_stamp(dc, &event), 3);
    detector_destroy(dc);
}

static void simulated_stamps_give_the_jitter_that_was_asked_for(void **state)
{
    (void)state;
    for (board_jitter_mode mode = BOARD_JITTER_ON; mode <= BOARD_JITTER_SWAPPED; mode++) {
        detector *dc = with_boards(mode);
        for (int64_t timestamp = 0xfffffffe; timestamp < 0x100000002; timestamp++)
            for (int behind = -2; behind <= 2; behind++) {
                const dc_board row = board_stamp_row(dc, 2, timestamp, behind);
                const dc_event event = {.timestamp = timestamp, .n_boards = 1, .boards = &row};
                assert_true(jitter_of(dc, &event, hits[2]) == (float)(8 * behind + 4 * (int)(timestamp % 2)));
            }
        detector_destroy(dc);
    }
}

static void the_raster_moves_the_beam(void **state)
{
    (void)state;
    detector *dc = with_table(CONSTANTS_RASTER, "0 0 2 3 -0.002\n0 0 1 -2 0.001", BOARD_JITTER_OFF);
    dc->beam_x = 0.1;
    dc_event event = {.has_raster_adc = true, .raster_adc = {2500, 1600}};
    assert_float_equal(beam_position(dc, &event).x, 0.6, 1e-6);
    assert_float_equal(beam_position(dc, &event).y, -0.2, 1e-6);
    assert_false(raster_lacks_table(dc, &event));

    int32_t adc[2];
    assert_true(raster_to_adc(dc, 0.5, -0.2, adc) && adc[0] == 2500 && adc[1] == 1600);

    detector *nominal = detector_create_nominal();
    assert_true(raster_lacks_table(nominal, &event) && beam_position(nominal, &event).x == 0);
    assert_false(raster_to_adc(nominal, 0.5, -0.2, adc));

    event.has_raster = true; /* RASTER::position wins */
    event.raster_x = 1;
    assert_float_equal(beam_position(dc, &event).x, 1.1, 1e-6);
    assert_false(raster_lacks_table(nominal, &event));
    detector_destroy(nominal);
    detector_destroy(dc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_board_has_its_own_jitter),
        cmocka_unit_test(swapped_halves_are_put_back),
        cmocka_unit_test(a_board_without_a_usable_stamp_gets_the_triggers_jitter),
        cmocka_unit_test(simulated_stamps_give_the_jitter_that_was_asked_for),
        cmocka_unit_test(the_raster_moves_the_beam),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
