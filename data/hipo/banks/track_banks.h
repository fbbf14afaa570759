/* Turns the rows of data/tables/banks.h into coatjava's tracking banks. */
#pragma once

#include "data/hipo/builder.h"
#include "data/tables/results.h"

/* Adds the official schema of a bank to a dictionary. NULL on failure. */
const hipo_schema *track_bank_define(const bank_layout *layout, hipo_dictionary *dictionary, dc_error *error);

typedef struct {
    const results *all;
    size_t index; /* of the event in `all` */
    /* NULL where the input's bank of hits is kept. Otherwise the output's DC::tdc holds just the hits of this event,
     * and the hits' ids follow it. */
    const dc_event *renumbered;
} track_source;

/* Adds a bank to the builder's open event, unless it has no rows. `schema` is from track_bank_define(). */
void track_bank_add(const bank_layout *layout, const hipo_schema *schema, track_source source, hipo_builder *builder);

/* Asks for the event's rows ahead of track_bank_add(), whose strides through them the processor does not foresee. */
void track_banks_prefetch(track_source source);
