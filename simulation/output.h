/* The files of a simulation: the events as HIPO, and their truth as CSV. All appear when they are complete. */
#pragma once

#include "simulation/simulator.h"

typedef struct {
    const char *events;
    const char *truth, *hit_truth, *fault_truth; /* NULL for none */
    bool force;
    bool start_time_bank; /* also write the true start time as RECHB::Event */
    bool in_time_column;  /* the truth says which particles belong to the event's own bunch */
} sim_output_options;

typedef struct sim_output sim_output;

/* NULL where a file cannot be made, is one of the inputs, or is named twice. */
sim_output *sim_output_create(const sim_output_options *options, const char *const *inputs, int n_inputs,
                              dc_error *error);

/* Writes the list of faults, if the options asked for it. */
void sim_output_add_faults(sim_output *output, const fault_list *faults);

bool sim_output_add(sim_output *output, const sim_event *event, dc_error *error);

/* Gives the files their names. */
bool sim_output_finish(sim_output *output, dc_error *error);

/* Removes whatever was not finished. NULL is allowed. */
void sim_output_destroy(sim_output *output);
