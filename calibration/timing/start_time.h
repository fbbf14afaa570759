/* The typical start time of a run's events, and its spread. Some events take their time from a particle of another beam
 * bunch, so only the peak of the distribution counts. */
#pragma once

#include "data/event.h"
#include "data/tables/results.h"

/* The bins are 1 ns wide, and centred on 0. They cover any T0 that a table may hold. */
enum { START_TIME_BINS = 1 << 15 };

/* A zeroed struct is empty. */
typedef struct {
    uint32_t counts[START_TIME_BINS];
} start_time_histogram;

/* Adds the events of `rows` that have a track. */
void start_times_add_events(start_time_histogram *times, const results *rows);

typedef struct {
    double mean, sigma; /* ns */
    double share;       /* of the events that are in the peak */
} start_time_peak;

/* False where there are too few events. */
bool start_times_fit(const start_time_histogram *times, start_time_peak *peak);

/* Adds the tracks' own start times to the histograms of their sectors. If `is_given`, the user or the bank gave the
 * events' start times, and the tracks' times are counted from those. */
void sector_times_add_tracks(start_time_histogram times[N_SECTORS], const results *rows, bool is_given);

/* Sets by how much each sector's median time is later than that of the middle sector, in ns. An offset is 0 if the
 * sector has too few tracks, if it is too small to matter, or if it may be chance. */
void sector_times_offsets(const start_time_histogram times[N_SECTORS], double offsets[N_SECTORS]);
