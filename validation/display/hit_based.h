/* The detail tables describe only the time-based tracks. This fills in what the display needs to draw hit-based ones.
 */
#pragma once

#include "bfield/magnets.h"
#include "data/tables/results.h"
#include "geometry/detector.h"

/* `rows` holds one event, reconstructed with detail and without the time-based fit. Its segments and hits are assigned
 * to the hit-based tracks, and each track gets a trajectory by swimming it from its vertex, without energy loss.
 * Returns false if memory runs out. */
bool add_hit_based_detail(const detector *dc, const magnetic_field *field, results *rows);
