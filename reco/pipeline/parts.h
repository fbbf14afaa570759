/* An output file as a part of a larger job. Its attributes say which events it covers, which settings were used, and
 * what was lost. They are all that is needed to resume a run or to merge parts. docs/output.md lists them. */
#pragma once

#include "data/attributes.h"
#include "reco/pipeline/pipeline.h"

enum { MAX_LISTED_LOSSES = 1000 };

/* How an attribute is treated when two parts are compared or joined. */
typedef enum {
    ROLE_SETTING, /* decides the results, so the parts must agree on it */
    ROLE_CONTENT, /* the digest of a file that decides the results; see attributes_set_content() */
    ROLE_PATH,    /* where such a file was; compared only with a part that has no digests */
    ROLE_NOTE,    /* tells more about the settings, and is not compared */
    ROLE_EVENTS,  /* says which events the part covers */
    ROLE_SUM,     /* a count, which is added up */
    ROLE_SET,     /* a list of things that were met, such as field settings; the lists are united */
    ROLE_OTHER,
} attribute_role;

attribute_role part_role_of(const char *name);

typedef enum {
    PART_MISSING,
    PART_UNREADABLE, /* not one of our files, or damaged */
    PART_PARTIAL,    /* its run was interrupted; `run --resume` completes it */
    PART_DAMAGED,    /* finished, with damaged input skipped */
    PART_COMPLETE,
} part_state;

static inline bool part_is_finished(part_state state)
{
    return state == PART_COMPLETE || state == PART_DAMAGED;
}

/* The state of an output file, HDF5 or HIPO; `error` says why it is unreadable. The first also adds its attributes to a
 * list. */
part_state part_read(const char *path, attribute_list *attributes, dc_error *error);
part_state part_state_of(const char *path, dc_error *error);
part_state part_state_from(const attribute_list *attributes);

/* Identifies an input even after it has moved to another folder or node: by its name, its size, and a checksum of its
 * start, middle and end. The text is empty for a pipe, and for a file that cannot be read. */
typedef struct {
    char text[512];
} input_id;
input_id part_input_id(const char *path);

/* Sets the attributes that say which events the plan covers, and sets the counts to zero. */
void part_begin(attribute_list *attributes, const source_plan *plan);

/* Adds a parcel's losses and skipped hits to the counts. */
void part_add_parcel(attribute_list *attributes, const pipeline_parcel *parcel);

/* Adds another part's counts, losses and lists of things met. The second adds only the versions of dcreco that made its
 * rows, to the list "versions_used". */
void part_add_part(attribute_list *attributes, const attribute_list *other);
void part_add_versions(attribute_list *attributes, const attribute_list *other);

/* Whether that list has more than one version. It is written to `versions`, for a warning. */
bool part_mixes_versions(const attribute_list *attributes, char *versions, size_t size);

/* Sets `partial`, and for a partial file how many parcels it holds. Puts the lists of things met in a fixed order. */
void part_end(attribute_list *attributes, bool partial, int64_t parcels_done);
int64_t part_parcels_done(const attribute_list *attributes);
