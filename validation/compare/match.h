/* Matches the tracks of each event with its reference tracks, one to one, taking the closest pairs first. */
#pragma once

#include "validation/compare/track_set.h"

enum { MAX_WORST_EVENTS = 10, MAX_NAMED_EVENTS = 10, MAX_EVENT_TRACKS = 1000 };

/* How far apart a pair of the same charge may be. A straight track is judged by its direction alone. */
typedef struct {
    double p_percent, theta_degrees, phi_degrees;
} match_window;

typedef struct {
    size_t count;
    event_key first[MAX_NAMED_EVENTS];
} event_sample;

typedef struct {
    event_key key;
    int missing, extra;
    double distance; /* of its worst pair, in units of the window */
} event_verdict;

typedef struct {
    size_t n_common;
    event_sample only_tracks, only_reference;
} event_overlap;

typedef struct {
    int count;
    event_verdict events[MAX_WORST_EVENTS]; /* most tracks missing or extra first, then by distance */
} worst_events;

/* Both functions take sets that pair_repeated_events() has sorted. */
event_overlap overlap_of(const track_set *tracks, const track_set *reference);

/* Sets each track's `partner`. Fails if an event has more than MAX_EVENT_TRACKS tracks in one file. */
bool match_tracks(track_set *tracks, track_set *reference, match_window window, worst_events *worst, dc_error *error);
