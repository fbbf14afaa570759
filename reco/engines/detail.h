/* An event's rows in the tables that --detail adds. */
#pragma once

#include "reco/engines/batch.h"

/* False where memory runs out. */
bool write_detail(const batch *all, const event_work *event, results *out);
