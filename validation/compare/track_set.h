/* One side of a comparison: the tracks or true particles of a file, and the events that it knows of.
 * Lab frame; cm, GeV and radians. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "data/error.h"
#include "data/tables/results.h"

/* The quantities that are compared. */
typedef enum { QUANTITY_P, QUANTITY_THETA, QUANTITY_PHI, QUANTITY_VZ, N_QUANTITIES } quantity;

enum { NO_PARTNER = -1, NOT_KNOWN = -1, MAX_TIMED_ENGINES = 32 };

typedef struct {
    int32_t run, event;
    int32_t occurrence; /* among the events that have these numbers, from 0; see repeats.h */
} event_key;

typedef struct {
    event_key key;
    int64_t entry; /* tells it from other events with the same numbers, and grows along the file */
} listed_event;

/* Where a track is in its file, so that a user can look it up. */
typedef struct {
    int64_t entry;  /* of its event */
    int32_t run;    /* it is kept even if the comparison ignores runs; 0 if the file has none */
    int32_t row;    /* in its HDF5 or CSV table, or in its event's bank; from 0 */
    int32_t id;     /* 0 if the file has none */
    int32_t pindex; /* its row in the event builder's bank of particles, or NOT_KNOWN */
    int32_t pid;    /* 0 if the file has none */
} track_origin;

/* A real number that the file does not give is NaN, and a missing sector or ndf is 0. */
typedef struct {
    event_key key;
    float px, py, pz, vx, vy, vz;
    float errors[N_QUANTITIES];
    float chi2;
    int16_t ndf;
    int8_t sector;
    int8_t q;       /* 0 for a straight track, of which only the direction is known */
    bool findable;  /* whether it counts in the efficiency, as a reference */
    bool left_hits; /* of a true particle: wires fired along its path */
    track_origin origin;
    int32_t order;   /* its place among all the tracks that were read */
    int32_t partner; /* an index into the other side's tracks, or NO_PARTNER */
} compared_track;

typedef struct {
    char name[COLUMN_TEXT_SIZE];
    double us_per_event;
} engine_time;

/* A zeroed struct is empty and ready for use. */
typedef struct {
    const char *path;
    char content[80];       /* what was read from the file: "/tracks", "MC::Particle" */
    const char *acceptance; /* which tracks are findable, as a phrase; NULL where all are */
    bool has_runs;
    bool lists_all_events;    /* false for CSV, where an event without tracks leaves no trace */
    bool has_entries;         /* the entries come from the file; for plain CSV they only count the groups of rows */
    bool is_partial;          /* written by a run that was interrupted */
    size_t n_losses;          /* damaged stretches that were skipped */
    size_t n_repeated_events; /* those that have the numbers of an earlier event */

    compared_track *tracks;
    size_t n_tracks, track_capacity;
    listed_event *events;
    size_t n_events, event_capacity;

    engine_time engines[MAX_TIMED_ENGINES];
    int n_engines;
} track_set;

/* A findable track of which nothing but the event is known yet. */
compared_track blank_track(event_key key, int64_t entry);

/* A track's event is added separately. False where memory runs out. */
bool track_set_add_event(track_set *set, event_key key, int64_t entry, dc_error *error);
bool track_set_add_track(track_set *set, compared_track track, dc_error *error);

/* Sets every run number to 0, so that events go by their own number alone. */
void track_set_forget_runs(track_set *set);

/* Orders the tracks by their keys, keeping the file's order within an event. */
void track_set_sort_tracks(track_set *set);

/* Drops the events, with their tracks, that `other` lacks. Both sets are sorted. */
void track_set_keep_common(track_set *set, const track_set *other);

/* The CPU time of all the engines together, or NaN if the file has no timing. */
double track_set_us_per_event(const track_set *tracks);

void track_set_free(track_set *set);

/* These return a negative number, 0 or a positive number, as strcmp() does. The first ignores the occurrence. */
int event_number_order(event_key a, event_key b);
int event_key_order(event_key a, event_key b);

typedef struct {
    double of[N_QUANTITIES];
} quantities;

/* A straight track's p is NaN. */
quantities track_quantities(const compared_track *track);

/* Reconstructed minus reference. That of p is relative to the reference, and that of phi is within +-pi. */
quantities residuals_between(quantities track, quantities reference);
