/* Drift-chamber hits from CSV, one event at a time. The columns are event, sector, layer, component and TDC, and
 * optionally run, order and timestamp. TDC may be left out if the options say that times are not used, and is then 0.
 * An event's rows must be together. CSV has no field scales: an event's torus and solenoid are 0, and the caller must
 * get them from the user. */
#pragma once

#include "data/event_batch.h"
#include "data/read_status.h"

enum { CSV_DEFAULT_RUN = 11 }; /* without a run column: the number that CLAS12 gives to simulation */

typedef struct csv_hits csv_hits;

csv_hits *csv_hits_open(const char *path, const decoding_options *options, dc_error *error);
void csv_hits_close(csv_hits *reader); /* NULL is allowed */

/* Whether the table has a TDC column. */
bool csv_hits_has_times(const csv_hits *reader);

/* Appends the next event to the batch. Fails on a malformed row, on an event whose number came before, and on one
 * of more than MAX_EVENT_ROWS rows. */
read_status csv_hits_next(csv_hits *reader, event_batch *batch, dc_error *error);
