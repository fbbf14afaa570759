/* What a track's own hits say about the time at which it left its vertex. Units: ns. */
#pragma once

#include "reco/engines/batch.h"

typedef struct {
    float time, error;
} measured_time;

/* For the mass of the species that the track is named after. It owes nothing to the event's other tracks or to a given
 * start time. */
measured_time own_start_time(const batch *all, const timed_track *track);
