/* What an event's own read-out adds to the constants of its run: the jitter of its TDCs, and where the beam was. */
#pragma once

#include "geometry/detector.h"

/* What the phase of the trigger adds to the TDCs of one event, in ns. */
typedef struct {
    float of_board[MAX_BOARDS]; /* by sense_wire.board; the detector's first n_boards are set */
} event_jitter;

void event_jitter_init(event_jitter *jitter, const detector *dc, const dc_event *event);

/* The run's beam position plus the event's raster offset. Lab frame, cm; z is 0. */
vec3 beam_position(const detector *dc, const dc_event *event);
