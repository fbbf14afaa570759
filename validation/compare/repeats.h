/* Tells apart events that have the same run and event number, as in simulated files that were joined end to end. */
#pragma once

#include "validation/compare/track_set.h"

/* Sorts both sets, and sets the `occurrence` of their keys so that equal keys mean the same event.
 *
 * If both files have a number equally often, its first event in one file is paired with its first in the other, and so
 * on. If not, nothing tells which belongs to which, and all the events of that number become one. Returns how many
 * numbers were pooled in this way although a file is known to repeat them. */
size_t pair_repeated_events(track_set *tracks, track_set *reference);
