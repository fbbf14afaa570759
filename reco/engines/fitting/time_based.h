/* The parts of the time-based fit that the rescue uses too. */
#pragma once

#include "reco/engines/batch.h"

/* Sets a time-based fit going from a candidate's hit-based one. */
void start_timed_track(const batch *all, timed_track *track, candidate *origin);

/* One iteration on each track of a list, which also brings its score and its counts up to date. */
void iterate_once(batch *all, timed_track *const *tracks, int count, unsigned choices);

bool is_good_track(const batch *all, const timed_track *track);

/* Adds a good track to its event's, and notes the segments that lie on it. */
void accept_track(const batch *all, timed_track *track);

/* Whether a fitted track has hits in superlayer k, and passes along a segment there. */
bool track_has_segment(const reco_context *context, const timed_track *track, int k, const segment *line);
