/* Counts for every wire: how often it fires, and how often it fires when a track crosses its cell.
 *
 * The occupancy of a wire is hits / events, and its efficiency is fired / crossed. The counts are integers, so each
 * thread can keep a tally of its own, and their sum does not depend on how the events were shared out. */
#pragma once

#include "data/tables/results.h"
#include "geometry/detector.h"

typedef struct {
    uint32_t hits;      /* events in which the wire has a hit, whether or not reconstruction accepted it */
    uint32_t on_tracks; /* those of the events in which that hit is on a track */
    uint32_t crossed;   /* tracks that pass well inside its cell */
    uint32_t fired;     /* those of the tracks in whose event the wire has a hit */
    uint32_t used;      /* those of the tracks for which that hit is on a track */
} wire_counts;

/* A zeroed struct is empty. It takes 500 kB. Indices count from 0. */
typedef struct {
    wire_counts wires[N_SECTORS][N_LAYERS][N_WIRES];
    uint64_t events; /* those that have hits */
    uint64_t tracks;
} wire_tally;

/* Adds `count` events of `rows`, from number `first` on, which were reconstructed with detail in the detector `dc`. */
void wire_tally_add_events(wire_tally *tally, const results *rows, size_t first, size_t count, const detector *dc);

void wire_tally_add(wire_tally *sum, const wire_tally *part);
