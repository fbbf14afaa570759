/* Simulated events taken through the engines in memory, for tests that compare tracks with the truth. */
#pragma once

#include "reco/engines/reco.h"
#include "simulation/simulator.h"

enum { SAMPLE_PARTICLES = 6 }; /* the most in an event */

typedef struct {
    double start_time;
    int count;
    sim_particle particles[SAMPLE_PARTICLES];
} event_truth;

typedef struct {
    detector *dc;
    magnetic_field field;
    int count;
    dc_event *events;
    event_truth *truths;
} sample;

/* On the nominal detector. */
sample sample_create(magnetic_field field, const sim_settings *settings, int count);
void sample_free(sample *events);

/* In batches of `batch_size`. The caller frees the results. */
results sample_reconstruct(const sample *events, const reco_settings *settings, int batch_size);

/* The event's track in a table that has the particle's charge, and its momentum to within a tenth; or NULL. */
const track_row *track_of(const results *found, table_id table, int event, const sim_particle *particle);

/* Half of the 16th-to-84th percentile width. Sorts the values. */
double core_width(double *values, int count);
