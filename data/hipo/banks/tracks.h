/* Hands tracks back to CLAS12's tools. An output event is the input event less its older drift-chamber tracking banks,
 * plus our results under coatjava's names, ids and columns. An event from CSV gets RUN::config and DC::tdc from its
 * decoded hits. The handle is read-only, so threads may share it. */
#pragma once

#include "data/hipo/builder.h"
#include "data/tables/results.h"

typedef struct hipo_tracks hipo_tracks;

/* Joins the dictionaries of the inputs, HIPO or CSV, and adds our banks. NULL where an input cannot be read, or two
 * of them define a bank that is kept in different ways. */
hipo_tracks *hipo_tracks_create(const char *const *inputs, int n_inputs, dc_error *error);
void hipo_tracks_destroy(hipo_tracks *tracks); /* NULL is allowed */

/* For hipo_writer_create(). */
const hipo_dictionary *hipo_tracks_dictionary(const hipo_tracks *tracks);

/* Adds one event to the record. `input` is the event as it was read, or zeroed for CSV; `decoded` is what was
 * reconstructed; and its results, made with detail, are those of event number `index` in `all`. Failures show when
 * the builder is sealed. */
void hipo_tracks_add_event(const hipo_tracks *tracks, hipo_event input, const dc_event *decoded, const results *all,
                           size_t index, hipo_builder *builder);
