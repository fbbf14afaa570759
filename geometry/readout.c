#include "geometry/readout.h"

#include <math.h>

/* The trigger's clock ticks every 4 ns and a board's every 8 ns, and the board sees the trigger 4 ticks late. */
enum { TRIGGER_TICK_NS = 4, TICKS_PER_BOARD_TICK = 2, BOARD_LATENCY_TICKS = 4 };

/* Real jitters are a few tens of ns. A board that is further than 10 us from the trigger has a corrupt timestamp, or
 * one whose halves are in the other order. */
enum { MAX_JITTER_TICKS = 2500 };

static uint64_t in_stored_order(const detector *dc, uint64_t stamp)
{
    enum { HALF_BITS = 24, HALF_MASK = (1 << HALF_BITS) - 1 };
    return dc->stamps_swapped ? (stamp >> HALF_BITS & HALF_MASK) | (stamp & HALF_MASK) << HALF_BITS : stamp;
}

/* Sets the jitter of every board that has a usable timestamp, and `otherwise` for the rest. */
static void fill_boards(event_jitter *jitter, const detector *dc, const dc_event *event, float otherwise)
{
    for (int board = 0; board < dc->n_boards; board++)
        jitter->of_board[board] = otherwise;
    for (int i = 0; dc->n_boards > 1 && i < event->n_boards; i++) {
        const dc_board *row = &event->boards[i];
        if (row->crate >= MAX_CRATES || row->slot >= MAX_CRATE_SLOTS)
            continue;
        const uint64_t stamp = in_stored_order(dc, (uint64_t)row->timestamp);
        /* As in coatjava, only the low 32 bits of the difference count. */
        const int32_t ticks =
            (int32_t)((uint64_t)event->timestamp + BOARD_LATENCY_TICKS - TICKS_PER_BOARD_TICK * stamp);
        const int board = dc->board_at[row->crate][row->slot];
        if (board != NO_BOARD && ticks >= -MAX_JITTER_TICKS && ticks <= MAX_JITTER_TICKS)
            jitter->of_board[board] = (float)(TRIGGER_TICK_NS * ticks);
    }
}

void event_jitter_init(event_jitter *jitter, const detector *dc, const dc_event *event)
{
    fill_boards(jitter, dc, event, (float)detector_jitter(dc, event->timestamp));
}

int hits_without_board_stamp(const detector *dc, const dc_event *event)
{
    if (dc->n_boards <= 1)
        return 0;
    event_jitter jitter;
    fill_boards(&jitter, dc, event, NAN);
    int count = 0;
    for (const dc_hit *hit = event->hits; hit < event->hits + event->n_hits; hit++)
        count += isnan(jitter.of_board[dc->wires[hit->sector][hit->layer][hit->wire].board]) != 0;
    return count;
}

dc_board board_stamp_row(const detector *dc, int board, int64_t timestamp, int ticks_behind)
{
    const int64_t stamp = (timestamp + BOARD_LATENCY_TICKS) / TICKS_PER_BOARD_TICK - ticks_behind;
    return (dc_board){
        .crate = dc->boards[board].crate,
        .slot = dc->boards[board].slot,
        .timestamp = (int64_t)in_stored_order(dc, (uint64_t)stamp),
    };
}

vec3 beam_position(const detector *dc, const dc_event *event)
{
    if (event->has_raster)
        return (vec3){dc->beam_x + event->raster_x, dc->beam_y + event->raster_y, 0};
    if (event->has_raster_adc && dc->has_raster_table)
        return (vec3){dc->beam_x + dc->raster[0].offset + dc->raster[0].gain * event->raster_adc[0],
                      dc->beam_y + dc->raster[1].offset + dc->raster[1].gain * event->raster_adc[1], 0};
    return (vec3){dc->beam_x, dc->beam_y, 0};
}

bool raster_lacks_table(const detector *dc, const dc_event *event)
{
    const bool follows_adc = dc->raster[0].gain != 0 || dc->raster[1].gain != 0;
    return event->has_raster_adc && !event->has_raster && !follows_adc;
}

bool raster_to_adc(const detector *dc, double x, double y, int32_t adc[2])
{
    const double position[2] = {x, y};
    for (int axis = 0; axis < 2; axis++) {
        const raster_axis *own = &dc->raster[axis];
        if (!dc->has_raster_table || !(fabs(position[axis] - own->offset) < fabs(own->gain) * INT32_MAX))
            return false;
        adc[axis] = (int32_t)lrint((position[axis] - own->offset) / own->gain);
    }
    return true;
}
