#include "validation/compare/track_set.h"

#include <math.h>
#include <stdlib.h>

#include "data/grow.h"

compared_track blank_track(event_key key, int64_t entry)
{
    return (compared_track){.key = key,
                            .origin = {.entry = entry, .run = key.run, .pindex = NOT_KNOWN},
                            .vx = NAN,
                            .vy = NAN,
                            .vz = NAN,
                            .errors = {NAN, NAN, NAN, NAN},
                            .chi2 = NAN,
                            .findable = true};
}

bool track_set_add_event(track_set *set, event_key key, int64_t entry, dc_error *error)
{
    listed_event *events = grow_array(set->events, &set->event_capacity, set->n_events + 1, sizeof *events);
    if (!events)
        return error_set(error, "%s: out of memory after %zu events", set->path, set->n_events);
    set->events = events;
    set->events[set->n_events++] = (listed_event){.key = key, .entry = entry};
    return true;
}

bool track_set_add_track(track_set *set, compared_track track, dc_error *error)
{
    if (set->n_tracks == INT32_MAX)
        return error_set(error, "%s: more than the %d tracks that can be compared", set->path, INT32_MAX);
    compared_track *tracks = grow_array(set->tracks, &set->track_capacity, set->n_tracks + 1, sizeof track);
    if (!tracks)
        return error_set(error, "%s: out of memory after %zu tracks", set->path, set->n_tracks);
    track.order = (int32_t)set->n_tracks;
    track.partner = NO_PARTNER;
    set->tracks = tracks;
    set->tracks[set->n_tracks++] = track;
    return true;
}

void track_set_forget_runs(track_set *set)
{
    for (size_t i = 0; i < set->n_events; i++)
        set->events[i].key.run = 0;
    for (size_t i = 0; i < set->n_tracks; i++)
        set->tracks[i].key.run = 0;
    set->has_runs = false;
}

int event_number_order(event_key a, event_key b)
{
    if (a.run != b.run)
        return a.run < b.run ? -1 : 1;
    return (a.event > b.event) - (a.event < b.event);
}

int event_key_order(event_key a, event_key b)
{
    const int order = event_number_order(a, b);
    return order ? order : a.occurrence - b.occurrence;
}

static int order_of_events(const void *a, const void *b)
{
    return event_key_order(((const listed_event *)a)->key, ((const listed_event *)b)->key);
}

static int order_of_tracks(const void *a, const void *b)
{
    const compared_track *first = a, *second = b;
    const int order = event_key_order(first->key, second->key);
    return order ? order : first->order - second->order;
}

void track_set_sort_tracks(track_set *set)
{
    bool is_in_order = true;
    for (size_t i = 1; i < set->n_tracks; i++)
        is_in_order &= order_of_tracks(&set->tracks[i - 1], &set->tracks[i]) < 0;
    if (!is_in_order)
        qsort(set->tracks, set->n_tracks, sizeof *set->tracks, order_of_tracks);
}

static bool has_event(const track_set *set, event_key key)
{
    const listed_event wanted = {.key = key};
    return set->n_events && bsearch(&wanted, set->events, set->n_events, sizeof wanted, order_of_events);
}

void track_set_keep_common(track_set *set, const track_set *other)
{
    size_t n_events = 0, n_tracks = 0;
    for (size_t i = 0; i < set->n_events; i++)
        if (has_event(other, set->events[i].key))
            set->events[n_events++] = set->events[i];
    for (size_t i = 0; i < set->n_tracks; i++)
        if (has_event(other, set->tracks[i].key))
            set->tracks[n_tracks++] = set->tracks[i];
    set->n_events = n_events;
    set->n_tracks = n_tracks;
}

void track_set_free(track_set *set)
{
    free(set->tracks);
    free(set->events);
    *set = (track_set){0};
}

quantities track_quantities(const compared_track *track)
{
    const double px = track->px, py = track->py, pz = track->pz, pt = sqrt(px * px + py * py);
    return (quantities){{track->q ? sqrt(pt * pt + pz * pz) : NAN, atan2(pt, pz), atan2(py, px), track->vz}};
}

quantities residuals_between(quantities track, quantities reference)
{
    const double turn = track.of[QUANTITY_PHI] - reference.of[QUANTITY_PHI];
    return (quantities){{
        [QUANTITY_P] = track.of[QUANTITY_P] / reference.of[QUANTITY_P] - 1,
        [QUANTITY_THETA] = track.of[QUANTITY_THETA] - reference.of[QUANTITY_THETA],
        [QUANTITY_PHI] = fabs(turn) > M_PI ? turn - copysign(2 * M_PI, turn) : turn,
        [QUANTITY_VZ] = track.of[QUANTITY_VZ] - reference.of[QUANTITY_VZ],
    }};
}

double track_set_us_per_event(const track_set *tracks)
{
    double sum = tracks->n_engines ? 0 : NAN;
    for (int i = 0; i < tracks->n_engines; i++)
        sum += tracks->engines[i].us_per_event;
    return sum;
}
