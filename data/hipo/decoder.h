/* Turns HIPO events into dc_events. The hits come from DC::tot if the event has rows there, and otherwise from DC::tdc.
 * The other banks that are read are RUN::config, DC::jitter, RASTER::position, RASTER::adc and those of RECHB.
 *
 * A decoder belongs to one file's dictionary, which must outlive it. It is read-only, so threads may share it. */
#pragma once

#include "data/event_batch.h"
#include "data/hipo/event.h"

typedef struct hipo_decoder hipo_decoder;

/* Returns NULL if RUN::config or a bank of hits lacks a column that is needed; the message does not name the file.
 * A bank that is missing altogether is not a failure. */
hipo_decoder *hipo_decoder_create(const hipo_dictionary *dictionary, const decoding_options *options, dc_error *error);
void hipo_decoder_destroy(hipo_decoder *decoder); /* NULL is allowed */

/* Whether the dictionary describes DC::tot or DC::tdc. */
bool hipo_decoder_knows_hits(const hipo_decoder *decoder);

/* Appends exactly one event to the batch; `record_tag` is the tag of the record that holds it. If its status has
 * EVENT_DAMAGED, it is a loss that the caller must report. The field scales are passed on as stored, even if they are
 * NaN, because the user may override them.
 *
 * Fails if memory runs out or the event has more than MAX_EVENT_ROWS hits; the message does not name the file. */
bool hipo_decode(const hipo_decoder *decoder, hipo_event event, int64_t record_tag, event_batch *batch,
                 dc_error *error);

/* For an event that came out as EVENT_DAMAGED, says what is wrong with it. */
void hipo_explain_damage(const hipo_decoder *decoder, hipo_event event, dc_error *cause);
