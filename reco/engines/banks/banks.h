/* An event's rows for coatjava's tracking banks: each track with its crossings, crosses, segments and hits. */
#pragma once

#include "reco/engines/banks/writer.h"
#include "reco/engines/rows/trajectories.h"

/* The event's rows in the track tables must be the last ones in `out`. */
void bank_writer_start(bank_writer *to, const reco_context *context, const event_work *event, results *out);

/* False where memory runs out. */
bool write_track_banks(bank_writer *to, const swum_track *track);
