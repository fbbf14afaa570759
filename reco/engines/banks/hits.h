/* The hits of a track as rows of HBHits and TBHits. The cluster's id is left to the caller. */
#pragma once

#include "reco/engines/banks/writer.h"
#include "reco/engines/rows/trajectories.h"

/* Asks for the wires of a track's hits ahead of their use. The detector is far larger than the fast caches. */
void prefetch_track_wires(const bank_writer *to, const candidate *track);

/* The hits of the segment that a hit-based track has in superlayer k. Each lies at its wire. */
void gather_segment_hits(const bank_writer *to, const swum_track *track, int k, const segment *line, hit_group *group);

/* The hits of a time-based track in superlayer k. Each lies at its drift distance from its wire. */
void gather_timed_hits(const bank_writer *to, const timed_track *track, int k, hit_group *group);

/* Half the distance between neighbouring wires of a layer, which coatjava calls the cell size. */
static inline float cell_size(const reco_context *context, int sector, int k)
{
    return context->wires.superlayers[sector][k].pitch / 2;
}
