/* Turns HIPO events into dc_events, from RUN::config, DC::tdc, RASTER::position and RECHB::Event. A decoder belongs to
 * one file's dictionary, which must outlast it. It is read-only, so threads may share it. */
#pragma once

#include "data/event_batch.h"
#include "data/hipo/event.h"

typedef struct hipo_decoder hipo_decoder;

/* NULL where RUN::config or DC::tdc lacks a column that is needed; the message does not name the file. A bank that is
 * missing altogether is no failure. */
hipo_decoder *hipo_decoder_create(const hipo_dictionary *dictionary, unsigned order_tags, dc_error *error);
void hipo_decoder_destroy(hipo_decoder *decoder); /* NULL is allowed */

/* Appends exactly one event to the batch. Its status may have EVENT_HITS_SKIPPED or, with no hits, EVENT_NOT_PHYSICS or
 * EVENT_DAMAGED; the last is a loss that the caller must report. False where memory runs out or the event has more
 * than MAX_EVENT_ROWS rows; the message does not name the file. The field scales are as stored, even NaN, since the
 * user may override them. */
bool hipo_decode(const hipo_decoder *decoder, hipo_event event, event_batch *batch, dc_error *error);
