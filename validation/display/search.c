#include "validation/display/search.h"

#include <inttypes.h>

static bool fits(int64_t chosen, int64_t value)
{
    return chosen == ANY_EVENT || chosen == value;
}

static void count_passed(event_search *search, const dc_event *event)
{
    search->losses += (event->status & EVENT_DAMAGED) != 0;
    search->run_zero_events += event->run == 0 && !(event->status & EVENT_DAMAGED);
    if (event->status & (EVENT_NOT_PHYSICS | EVENT_DAMAGED))
        return;
    search->physics_events++;
    if (!fits(search->choice.run, event->run))
        return;
    if (search->events_of_run == 0 || event->event < search->lowest)
        search->lowest = event->event;
    if (search->events_of_run == 0 || event->event > search->highest)
        search->highest = event->event;
    search->events_of_run++;
}

static void consider(event_search *search, const dc_event *event)
{
    const event_choice *choice = &search->choice;
    const int64_t entry = search->entries++;
    const bool is_named = choice->event != ANY_EVENT || choice->entry != ANY_EVENT;
    count_passed(search, event);
    if (!fits(choice->run, event->run) || !fits(choice->event, event->event) || !fits(choice->entry, entry))
        return;
    /* The search goes on after such an event, because a scaler event has the number of a physics event. */
    if (event->status & EVENT_NOT_RECONSTRUCTED)
        search->refused_status |= is_named ? event->status : 0;
    else if (is_named || event->n_hits > 0)
        search->found = event;
}

static bool search_parcel(event_search *search, dc_error *error)
{
    if (!event_parcel_load(&search->parcel, error))
        return false;
    search->losses += search->parcel.record.has_loss;
    for (int32_t i = 0; i < search->parcel.n_events && !search->found; i++) {
        const dc_event *event = event_parcel_decode(&search->parcel, i, 1, error);
        if (!event)
            return false;
        consider(search, event);
    }
    return true;
}

static const char *refusal_of(uint32_t status)
{
    if (status & EVENT_UNSYNCHRONISED)
        return "unsynchronised (its timestamp is negative)";
    return status & EVENT_DAMAGED ? "damaged" : "a scaler event or the like";
}

static void explain_absence(const event_search *search, const char *path, dc_error *error)
{
    const event_choice *choice = &search->choice;
    if (event_search_saw_only_run_zero(search))
        error_set(error, "%s: all its events have run number 0; give the run with --run N", path);
    else if (search->refused_status)
        error_set(error, "%s: that event is %s, so it cannot be reconstructed", path,
                  refusal_of(search->refused_status));
    else if (search->events_of_run == 0 && choice->run != ANY_EVENT)
        error_set(error, "%s: no event of run %" PRId64, path, choice->run);
    else if (choice->entry >= search->entries)
        error_set(error, "%s: no entry %" PRId64 "; the file has %" PRId64 " events, and entries count from 0", path,
                  choice->entry, search->entries);
    else if (choice->entry != ANY_EVENT)
        error_set(error, "%s: entry %" PRId64 " has another run or event number", path, choice->entry);
    else if (search->events_of_run == 0 || choice->event == ANY_EVENT)
        error_set(error, "%s: no event with drift-chamber hits", path);
    else
        error_set(error, "%s: no event %" PRId64 " among the %" PRId64 " that are numbered from %d to %d", path,
                  choice->event, search->events_of_run, search->lowest, search->highest);
}

read_status event_search_run(event_search *search, event_source *source, const char *path, bool (*should_stop)(void),
                             dc_error *error)
{
    while (!search->found) {
        if (should_stop && should_stop()) {
            error_set(error, "interrupted while searching %s", path);
            return READ_FAILED;
        }
        const read_status status = event_source_next(source, &search->parcel, error);
        if (status == READ_END) {
            explain_absence(search, path, error);
            return READ_END;
        }
        if (status != READ_OK || !search_parcel(search, error))
            return READ_FAILED;
    }
    return READ_OK;
}

bool event_search_saw_only_run_zero(const event_search *search)
{
    return search->physics_events == 0 && search->run_zero_events > 0;
}

void event_search_reset(event_search *search)
{
    event_parcel_free(&search->parcel);
    *search = (event_search){.choice = search->choice};
}
