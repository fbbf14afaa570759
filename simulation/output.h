/* The files of a simulation: the events as HIPO, and their truth as CSV. They appear under their names only when all of
 * them are complete. */
#pragma once

#include "simulation/simulator.h"

typedef struct {
    const char *events;
    const char *truth, *hit_truth, *fault_truth; /* NULL for none */
    bool force;
    bool start_time_bank;  /* also write the true start time as RECHB::Event */
    bool dc_tot;           /* write the hits as DC::tot, not as DC::tdc */
    int64_t scaler_period; /* a scaler event follows each group of this many events; 0 for none */
} sim_output_options;

typedef struct sim_output sim_output;

/* Opens the files for the events of `sim`. Returns NULL if a file cannot be made, is one of the inputs, or is named
 * twice. */
sim_output *sim_output_create(const sim_output_options *options, const simulator *sim, const char *const *inputs,
                              int n_inputs, dc_error *error);

bool sim_output_add(sim_output *output, const sim_event *event, dc_error *error);

/* Gives the files their names. */
bool sim_output_finish(sim_output *output, dc_error *error);

/* Removes whatever was not finished. NULL is allowed. */
void sim_output_destroy(sim_output *output);
