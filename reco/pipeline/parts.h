/* An output file as a part of a larger job. Its root attributes say which events it covers, with which settings, and
 * what was lost; by them a run is resumed, and parts are merged. docs/output.md lists them. */
#pragma once

#include "data/attributes.h"
#include "reco/pipeline/pipeline.h"

enum { MAX_LISTED_LOSSES = 1000 };

typedef enum {
    PART_MISSING,
    PART_UNREADABLE, /* not one of our files, or damaged */
    PART_PARTIAL,    /* its run was interrupted; `run --resume` completes it */
    PART_DAMAGED,    /* finished, with damaged input skipped */
    PART_COMPLETE,
} part_state;

/* `error` says why a part is unreadable. */
part_state part_state_of(const char *path, dc_error *error);
part_state part_state_from(const attribute_list *attributes);

/* Sets the attributes that say which events the plan covers, and empty tallies. */
void part_begin(attribute_list *attributes, const source_plan *plan);

/* Adds a parcel's losses and skipped hits to the tallies. */
void part_add_parcel(attribute_list *attributes, const pipeline_parcel *parcel);

/* Adds the tallies of another part, and what it met of constants, fields and instruction sets. */
void part_add_part(attribute_list *attributes, const attribute_list *other);

/* Sets `partial`, and for a partial file how many parcels it holds. Puts the lists of things met in a fixed order. */
void part_end(attribute_list *attributes, bool partial, int64_t parcels_done);
int64_t part_parcels_done(const attribute_list *attributes);

/* Copies the attributes that are settings: all but those above. */
void part_copy_settings(attribute_list *attributes, const attribute_list *other);

/* Whether two parts have the same settings, or cover the same events. Where not, the message reads "NAME is X, not Y",
 * with X from `a`. */
bool part_same_settings(const attribute_list *a, const attribute_list *b, dc_error *error);
bool part_same_events(const attribute_list *a, const attribute_list *b, dc_error *error);
