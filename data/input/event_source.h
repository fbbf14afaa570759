/* Delivers the events of a list of HIPO and CSV files in parcels.
 *
 * A parcel is the unit of work that one thread takes: one HIPO record, one damaged stretch of a HIPO file, or a fixed
 * number of CSV events. The same inputs always give the same parcels, so shards and resumed runs are counted in them.
 * Messages and docs call a parcel a record. */
#pragma once

#include "data/event_batch.h"
#include "data/hipo/reader.h"

enum { ALL_EVENTS = -1 };

typedef struct {
    int64_t index, count; /* group `index` of `count` consecutive groups of parcels; a count of 0 or 1 means all */
} shard_choice;

/* Which events to read. `skip` and `max_events` select a window of events, which is then divided into shards. */
typedef struct {
    const char *const *paths; /* must outlive the source */
    int n_paths;
    unsigned order_tags; /* this and the next three are as in decoding_options */
    int32_t run;
    bool with_particles, without_times;
    int64_t skip, max_events; /* the latter may be ALL_EVENTS */
    shard_choice shard;
    int64_t parcels_done; /* the parcels of this shard that an earlier run has done, which are passed over */
} source_plan;

typedef struct event_source event_source;
typedef struct source_file source_file;

/* A zeroed struct is ready for use, and each parcel reuses the memory of the one before. */
typedef struct {
    int input; /* the index of its path */
    const char *path;
    bool describes_hits; /* its file is CSV, or has DC::tot or DC::tdc in the dictionary */
    double progress;     /* the share of the source that is done after it, roughly */
    int32_t n_events;    /* final once it is loaded */
    hipo_record record;  /* its `loss` is the parcel's */
    event_batch batch;   /* the events of the latest event_parcel_decode() */
    /* The rest is private to the source. */
    source_file *file;
    hipo_entry entry;
    int32_t first, first_decoded;
} event_parcel;

/* Opens every input once, so that a bad one is refused before the work starts. For a shard it also counts the parcels,
 * which for HIPO needs only the record headers. Returns NULL on failure. */
event_source *event_source_open(const source_plan *plan, dc_error *error);
void event_source_close(event_source *source); /* NULL is allowed */

/* The first input that is CSV, or NULL. Events from CSV have NAN for their field scales. */
const char *event_source_first_csv(const event_source *source);

/* Moves `parcel` on to the next one, and returns READ_OK, READ_END or READ_FAILED. Only one thread at a time may call
 * this or event_parcel_free(). The other calls below may run on any number of threads. */
read_status event_source_next(event_source *source, event_parcel *parcel, dc_error *error);

/* Reads and decompresses the parcel. Damage is not a failure: it sets `record.has_loss`. */
bool event_parcel_load(event_parcel *parcel, dc_error *error);

/* Decodes `count` events from number `first` on, and returns them, or NULL on failure. They last until the next call.
 */
dc_event *event_parcel_decode(event_parcel *parcel, int32_t first, int32_t count, dc_error *error);

/* Says what is wrong with an event that the latest event_parcel_decode() marked as EVENT_DAMAGED. */
void event_parcel_explain_damage(const event_parcel *parcel, const dc_event *event, dc_error *cause);

/* The events from number `first` on, as the file has them; NULL for CSV. */
const hipo_event *event_parcel_originals(const event_parcel *parcel, int32_t first);

void event_parcel_free(event_parcel *parcel);
