#include "validation/compare/match.h"

#include <math.h>
#include <stdlib.h>

#include "geometry/frames.h"

static void name_event(event_sample *sample, event_key key)
{
    if (sample->count < MAX_NAMED_EVENTS)
        sample->first[sample->count] = key;
    sample->count++;
}

event_overlap overlap_of(const track_set *tracks, const track_set *reference)
{
    event_overlap overlap = {0};
    size_t i = 0, j = 0;
    while (i < tracks->n_events && j < reference->n_events) {
        const int order = event_key_order(tracks->events[i].key, reference->events[j].key);
        if (order < 0) {
            name_event(&overlap.only_tracks, tracks->events[i++].key);
        } else if (order > 0) {
            name_event(&overlap.only_reference, reference->events[j++].key);
        } else {
            overlap.n_common++;
            i++;
            j++;
        }
    }
    while (i < tracks->n_events)
        name_event(&overlap.only_tracks, tracks->events[i++].key);
    while (j < reference->n_events)
        name_event(&overlap.only_reference, reference->events[j++].key);
    return overlap;
}

/* The tracks [first, end) of a set: those of one event. */
typedef struct {
    track_set *set;
    int32_t first, end;
} event_span;

typedef struct {
    double distance;
    int32_t track, reference;
} pair;

typedef struct {
    match_window window;
    quantities references[MAX_EVENT_TRACKS];
    pair pairs[MAX_EVENT_TRACKS * MAX_EVENT_TRACKS];
} matcher;

/* In units of the window; infinite outside it. */
static double distance_between(match_window window, quantities residuals, bool has_momentum)
{
    const double p = has_momentum ? 100 * residuals.of[QUANTITY_P] / window.p_percent : 0;
    const double theta = residuals.of[QUANTITY_THETA] / (window.theta_degrees * DEGREE);
    const double phi = residuals.of[QUANTITY_PHI] / (window.phi_degrees * DEGREE);
    return fabs(p) < 1 && fabs(theta) < 1 && fabs(phi) < 1 ? sqrt(p * p + theta * theta + phi * phi) : INFINITY;
}

static size_t list_pairs(matcher *m, event_span tracks, event_span reference)
{
    for (int32_t j = reference.first; j < reference.end; j++)
        m->references[j - reference.first] = track_quantities(&reference.set->tracks[j]);
    size_t count = 0;
    for (int32_t i = tracks.first; i < tracks.end; i++) {
        const quantities own = track_quantities(&tracks.set->tracks[i]);
        for (int32_t j = reference.first; j < reference.end; j++) {
            const int charges = tracks.set->tracks[i].q * reference.set->tracks[j].q;
            const quantities residuals = residuals_between(own, m->references[j - reference.first]);
            const double distance = distance_between(m->window, residuals, charges != 0);
            if (charges >= 0 && isfinite(distance))
                m->pairs[count++] = (pair){distance, i, j};
        }
    }
    return count;
}

static int closest_first(const void *a, const void *b)
{
    const pair *x = a, *y = b;
    if (x->distance != y->distance)
        return x->distance < y->distance ? -1 : 1;
    return x->track != y->track ? x->track - y->track : x->reference - y->reference;
}

static event_verdict match_event(matcher *m, event_key key, event_span tracks, event_span reference)
{
    const size_t n_pairs = list_pairs(m, tracks, reference);
    qsort(m->pairs, n_pairs, sizeof *m->pairs, closest_first);
    event_verdict verdict = {.key = key, .extra = tracks.end - tracks.first};
    for (const pair *next = m->pairs; next < m->pairs + n_pairs; next++) {
        compared_track *track = &tracks.set->tracks[next->track], *other = &reference.set->tracks[next->reference];
        if (track->partner != NO_PARTNER || other->partner != NO_PARTNER)
            continue;
        track->partner = next->reference;
        other->partner = next->track;
        verdict.extra--;
        verdict.distance = next->distance;
    }
    for (int32_t j = reference.first; j < reference.end; j++)
        verdict.missing += reference.set->tracks[j].findable && reference.set->tracks[j].partner == NO_PARTNER;
    return verdict;
}

static bool is_worse(event_verdict a, event_verdict b)
{
    const int lead = a.missing + a.extra - (b.missing + b.extra);
    return lead ? lead > 0 : a.distance > b.distance;
}

static void rank_event(worst_events *worst, event_verdict verdict)
{
    const bool is_full = worst->count == MAX_WORST_EVENTS;
    if (!is_worse(verdict, is_full ? worst->events[MAX_WORST_EVENTS - 1] : (event_verdict){0}))
        return;
    int place = is_full ? MAX_WORST_EVENTS - 1 : worst->count++;
    for (; place > 0 && is_worse(verdict, worst->events[place - 1]); place--)
        worst->events[place] = worst->events[place - 1];
    worst->events[place] = verdict;
}

/* The key of the first track after a span, or NULL. */
static const event_key *key_after(event_span span)
{
    return (size_t)span.end < span.set->n_tracks ? &span.set->tracks[span.end].key : NULL;
}

static bool advance(event_span *span, event_key key, dc_error *error)
{
    span->first = span->end;
    for (const event_key *next; (next = key_after(*span)) && !event_key_order(*next, key);)
        span->end++;
    return span->end - span->first <= MAX_EVENT_TRACKS ||
           error_set(error, "%s: event %d has %d tracks, and at most %d can be matched; are its events numbered?",
                     span->set->path, key.event, span->end - span->first, MAX_EVENT_TRACKS);
}

bool match_tracks(track_set *tracks, track_set *reference, match_window window, worst_events *worst, dc_error *error)
{
    matcher *m = malloc(sizeof *m);
    if (!m)
        return error_set(error, "out of memory");
    m->window = window;
    *worst = (worst_events){0};
    event_span own = {.set = tracks}, other = {.set = reference};
    bool ok = true;
    while (ok) {
        const event_key *a = key_after(own), *b = key_after(other);
        const event_key *next = !b || (a && event_key_order(*a, *b) < 0) ? a : b;
        if (!next)
            break;
        ok = advance(&own, *next, error) && advance(&other, *next, error);
        if (ok)
            rank_event(worst, match_event(m, *next, own, other));
    }
    free(m);
    return ok;
}
