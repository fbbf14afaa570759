#include "validation/compare/repeats.h"

#include <stdlib.h>

/* The events [first, end) of a set, which all have the same numbers. */
typedef struct {
    track_set *set;
    size_t first, end;
} event_group;

static int order_by_entry(const void *a, const void *b)
{
    const listed_event *first = a, *second = b;
    const int order = event_number_order(first->key, second->key);
    return order ? order : (first->entry > second->entry) - (first->entry < second->entry);
}

static bool same_key(const listed_event *a, const listed_event *b)
{
    return event_key_order(a->key, b->key) == 0;
}

static bool same_entry(const listed_event *a, const listed_event *b)
{
    return order_by_entry(a, b) == 0;
}

static void drop_duplicates(track_set *set, bool (*are_same)(const listed_event *, const listed_event *))
{
    size_t kept = 0;
    for (size_t i = 0; i < set->n_events; i++)
        if (kept == 0 || !are_same(&set->events[kept - 1], &set->events[i]))
            set->events[kept++] = set->events[i];
    set->n_events = kept;
}

static void sort_events(track_set *set)
{
    if (set->n_events > 1)
        qsort(set->events, set->n_events, sizeof *set->events, order_by_entry);
    drop_duplicates(set, same_entry);
}

static const event_key *key_after(const event_group *group)
{
    return group->end < group->set->n_events ? &group->set->events[group->end].key : NULL;
}

/* Moves on to the events that have the numbers of `key`, and returns how many there are. */
static size_t advance(event_group *group, event_key key)
{
    group->first = group->end;
    for (const event_key *next; (next = key_after(group)) && event_number_order(*next, key) == 0;)
        group->end++;
    const size_t count = group->end - group->first;
    if (count > 1 && group->set->has_entries)
        group->set->n_repeated_events += count - 1;
    return count;
}

static void number_occurrences(const event_group *group)
{
    for (size_t i = group->first; i < group->end; i++)
        group->set->events[i].key.occurrence = (int32_t)(i - group->first);
}

/* Gives each track the occurrence of its event. */
static void update_tracks(track_set *set)
{
    for (size_t i = 0; i < set->n_tracks && set->n_events > 0; i++) {
        compared_track *track = &set->tracks[i];
        const listed_event wanted = {.key = track->key, .entry = track->origin.entry};
        const listed_event *event = bsearch(&wanted, set->events, set->n_events, sizeof wanted, order_by_entry);
        if (event)
            track->key = event->key;
    }
}

size_t pair_repeated_events(track_set *tracks, track_set *reference)
{
    sort_events(tracks);
    sort_events(reference);
    event_group own = {.set = tracks}, other = {.set = reference};
    size_t n_pooled = 0;
    while (key_after(&own) || key_after(&other)) {
        const event_key *a = key_after(&own), *b = key_after(&other);
        const event_key key = !b || (a && event_number_order(*a, *b) < 0) ? *a : *b;
        const size_t n_own = advance(&own, key), n_other = advance(&other, key);
        /* A CSV file without `entry` seems to repeat a number wherever the rows of an event are not together. */
        if (!(n_own > 1 && tracks->has_entries) && !(n_other > 1 && reference->has_entries))
            continue;
        if (n_own == n_other || n_own == 0 || n_other == 0) {
            number_occurrences(&own);
            number_occurrences(&other);
        } else {
            n_pooled++;
        }
    }
    track_set *const sets[] = {tracks, reference};
    for (int side = 0; side < 2; side++) {
        if (tracks->n_repeated_events + reference->n_repeated_events > 0)
            update_tracks(sets[side]);
        drop_duplicates(sets[side], same_key);
        track_set_sort_tracks(sets[side]);
    }
    return n_pooled;
}
