/* One event's results as coatjava's tracking banks, for hipo_tracks.c. docs/hipo-output.md says what each column
 * holds. */
#pragma once

#include "data/hipo/builder.h"
#include "data/tables/results.h"

enum { BANK_HB_TRACKS, BANK_TRACKS, BANK_COVARIANCES, BANK_HITS, BANK_CROSSES, BANK_TRAJECTORY, N_TRACK_BANKS };

/* The official schema of one of these banks. */
const char *track_bank_schema(int bank);

typedef struct {
    const results *all;
    size_t index; /* of the event in `all` */
    /* NULL where the input's DC::tdc is kept. Otherwise that bank holds just this event's hits, and their ids follow.
     */
    const dc_event *renumbered;
} track_source;

/* Adds the banks that have rows to the builder's open event. */
void track_banks_add(const hipo_schema *const schemas[N_TRACK_BANKS], track_source source, hipo_builder *builder);
