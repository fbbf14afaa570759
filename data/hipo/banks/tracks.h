/* Hands tracks back to the CLAS12 software. An output event is the input event without its older drift-chamber tracking
 * banks, and with our results under coatjava's names, ids and columns. An event from CSV gets RUN::config and DC::tdc
 * from its decoded hits. Threads may share the handle. */
#pragma once

#include "data/hipo/builder.h"
#include "data/tables/results.h"

typedef struct hipo_tracks hipo_tracks;

/* Shell patterns for the names of banks, such as "REC*". */
typedef struct {
    const char *const *patterns;
    int count;
} bank_patterns;

/* Joins the dictionaries of the inputs, HIPO or CSV, and adds our banks. The banks that match `drop` are left out of
 * the events, but stay in the dictionary so that later programs can fill them again. NULL where an input cannot be
 * read, or where two inputs define a kept bank in different ways. */
hipo_tracks *hipo_tracks_create(const char *const *inputs, int n_inputs, bank_patterns drop, dc_error *error);
void hipo_tracks_destroy(hipo_tracks *tracks); /* NULL is allowed */

/* For hipo_writer_create(). */
const hipo_dictionary *hipo_tracks_dictionary(const hipo_tracks *tracks);

/* Whether a pattern matches any bank of the inputs, or any of ours. */
bool hipo_tracks_knows(const hipo_tracks *tracks, const char *pattern);

/* Adds one event to the record. `input` is the event as it was read, or zeroed for CSV; `decoded` is what was
 * reconstructed; and its rows for the banks are those of event number `index` in `all`. Failures show when the builder
 * is sealed. */
void hipo_tracks_add_event(hipo_tracks *tracks, hipo_event input, const dc_event *decoded, const results *all,
                           size_t index, hipo_builder *builder);

/* Lists the banks that were copied although they describe the input's older tracks. Stores at
 * most `capacity` names, and returns how many there are in all. */
int hipo_tracks_stale_banks(const hipo_tracks *tracks, const char **names, int capacity);
