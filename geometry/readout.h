/* What an event's own read-out adds to the constants of its run: the jitter of its TDCs, and where the beam was. */
#pragma once

#include "geometry/detector.h"

/* What the phase of the trigger adds to the TDCs of one event, in ns. */
typedef struct {
    float of_board[MAX_BOARDS]; /* by sense_wire.board; the detector's first n_boards are set */
} event_jitter;

/* If the detector uses board jitter, each board's value comes from its row of DC::jitter. A board without a usable row
 * gets the jitter that follows from the trigger's timestamp, as all wires do otherwise. */
void event_jitter_init(event_jitter *jitter, const detector *dc, const dc_event *event);

/* How many of an event's hits need board jitter and cannot have it, because their board's timestamp is missing from
 * DC::jitter or lies far from the trigger's. It is 0, at no cost, if the detector does not use board jitter. */
int hits_without_board_stamp(const detector *dc, const dc_event *event);

/* For the simulation: the row of DC::jitter for a board (1 to n_boards - 1) whose clock is `ticks_behind` ticks of 8 ns
 * behind the trigger's. Its jitter is then 8 ticks_behind ns, plus 4 ns if the trigger's timestamp is odd. The
 * timestamp must be from 2 ticks_behind to 2^48. */
dc_board board_stamp_row(const detector *dc, int board, int64_t timestamp, int ticks_behind);

/* The run's beam position plus the event's raster offset. Lab frame, cm; z is 0. The offset is RASTER::position if the
 * event has it, and otherwise RASTER::adc converted with the run's table. */
vec3 beam_position(const detector *dc, const dc_event *event);

/* Whether the event's raster is known only as ADC values, for which the run has no table, or one whose gains are 0.
 * If those values vary from event to event, the beam is moving and beam_position() does not follow it. */
bool raster_lacks_table(const detector *dc, const dc_event *event);

/* For the simulation: the ADC values that come nearest to a raster offset. False if the run has no table, or if the
 * table cannot express the offset. */
bool raster_to_adc(const detector *dc, double x, double y, int32_t adc[2]);
