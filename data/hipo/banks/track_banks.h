/* One event's results as coatjava's tracking banks, for hipo_tracks.c. docs/hipo-output.md says what each column
 * holds. */
#pragma once

#include "data/hipo/builder.h"
#include "data/tables/results.h"

enum {
    OLD_BANK_HB_TRACKS,
    OLD_BANK_TRACKS,
    OLD_BANK_COVARIANCES,
    OLD_BANK_HITS,
    OLD_BANK_CROSSES,
    OLD_BANK_TRAJECTORY,
    OLD_N_TRACK_BANKS
};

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
void track_banks_add(const hipo_schema *const schemas[OLD_N_TRACK_BANKS], track_source source, hipo_builder *builder);
