/* An event's rows in the tables that only some outputs need: those of --detail, and those behind the HIPO banks. */
#pragma once

#include "reco/engines/batch.h"

/* Writes the rows that the settings ask for, if any. It must be called for each event of the batch in order, and the
 * event's rows in the track tables must be the last ones in `out`. False where memory runs out. */
bool write_detail(const batch *all, const event_work *event, results *out);
