/* A sample of tracks of bounded size, from which the monitor takes medians and fits the vertices.
 *
 * Whole events are kept or dropped, by a hash of their content. Each time the sample is full, the share that is kept
 * is halved. The sample therefore covers the whole run evenly, and does not depend on the number of threads.
 * Units are cm, ns, GeV and radians; sectors count from 0. */
#pragma once

#include <stdatomic.h>

#include "reco/pipeline/pipeline.h"

/* This many tracks take 8 MB, and measure every quantity several times better than the findings need. */
enum { SAMPLE_CAPACITY = 1 << 17 };

typedef struct {
    uint32_t event_hash;
    bool starts_event;  /* the tracks of an event follow each other */
    bool has_vertex;    /* false if the track does not measure its vertex */
    bool time_is_given; /* the event's start time came from the bank or the user, not from the fit */
    int8_t sector, charge;
    float chi2_per_ndf;
    float event_start_time;
    float start_time; /* from the track's own hits alone */

    /* At the closest approach to the beam line, in the lab frame. */
    float q_over_p, theta, phi;
    float vz, vz_error;
    /* The signed distance from the beam line: positive where the track circles the line anticlockwise. */
    float miss, miss_error;

    float solenoid_scale;
    /* How vz changes if the solenoid stands further downstream than was assumed. It is set by the vertex model. */
    float vz_per_solenoid_shift;

    float chamber_slope; /* dy/dz in superlayer 1, in the tilted frame */
} sampled_track;

/* A zeroed struct is empty. */
typedef struct {
    sampled_track *tracks;
    size_t count, capacity;
} track_list;

typedef struct {
    bool fits_start_time; /* as the reconstruction's settings say */
    track_list list;
    atomic_int halvings; /* one event in 2^halvings is kept */
} track_sample;

/* Appends the tracks of a batch to `candidates`, leaving out events that the sample no longer keeps. Any thread may
 * call it at any time. The batch needs a context, and rows with detail. False if memory runs out. */
bool track_sample_select(const track_sample *sample, const pipeline_batch *batch, track_list *candidates);

/* Moves the candidates into the sample. Call it in the order of the input. False if memory runs out. */
bool track_sample_add(track_sample *sample, track_list *candidates);

void track_list_free(track_list *list);
