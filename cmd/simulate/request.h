/* The command line of `dcreco simulate`. */
#pragma once

#include "cmd/shared/conditions.h"
#include "simulation/job.h"

extern const command_spec SIMULATE_COMMAND;

typedef struct {
    sim_job_plan plan;
    conditions_options conditions;
    int64_t events; /* with a LUND file, this is an upper limit */
    bool events_given;
} sim_request;

/* False, with the exit code, once it has printed the help or a usage error. */
bool sim_request_parse(int argc, char **argv, sim_request *request, int *exit_code);
