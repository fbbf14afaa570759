/* The command line of `dcreco simulate`. */
#pragma once

#include "cmd/shared/conditions.h"
#include "simulation/output.h"

extern const command_spec SIMULATE_COMMAND;

typedef struct {
    sim_settings settings;
    sim_output_options output;
    conditions_options conditions;
    const char *lund; /* NULL for the gun */
    int64_t events;   /* with a LUND file, at most so many */
    bool events_given;
} sim_request;

/* False, with the exit code, once it has printed the help or a usage error. */
bool sim_request_parse(int argc, char **argv, sim_request *request, int *exit_code);
