/* Finds one event in a file, for the event display. */
#pragma once

#include "data/input/event_source.h"

/* No event has this for a number or an entry. */
#define ANY_EVENT INT64_MIN

/* The first event that fits all of these is taken. If neither `event` nor `entry` is given, it must have hits. */
typedef struct {
    int64_t run, event;
    int64_t entry; /* its place among all the events of the file, from 0 */
} event_choice;

/* Set `choice` and zero the rest. */
typedef struct {
    event_choice choice;
    event_parcel parcel;
    const dc_event *found; /* it lives in the parcel */
    /* The rest describes the events that were passed over. */
    int64_t entries, losses;
    int64_t physics_events, run_zero_events;
    int64_t events_of_run;   /* the physics events of the chosen run */
    int32_t lowest, highest; /* their numbers */
    uint32_t refused_status; /* of an event that was asked for, but that cannot be reconstructed */
} event_search;

/* Reads `source` until the event is found. Returns READ_OK, READ_END with the cause in `error` if there is no such
 * event, or READ_FAILED. `path` is for messages, and `should_stop` may be NULL. */
read_status event_search_run(event_search *search, event_source *source, const char *path, bool (*should_stop)(void),
                             dc_error *error);

/* After READ_END: whether the file has no physics events because all of its events have run 0. */
bool event_search_saw_only_run_zero(const event_search *search);

/* Frees the parcel, and makes the search ready to start again. */
void event_search_reset(event_search *search);
