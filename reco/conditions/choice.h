/* Which tables and which conventions a run uses. */
#pragma once

#include "reco/conditions/sources.h"

/* Higher run numbers are beam runs. coatjava takes the geometry of every run from GEOMETRY_RUN. */
enum { LAST_SIMULATION_RUN = 100, GEOMETRY_RUN = 11 };

typedef struct {
    int32_t run;
    convention_set conventions;       /* none is NOT_CHOSEN */
    bool geometry_as_coatjava;        /* CCDB has wire geometry, and it was looked up as coatjava does it */
    int sources[N_CONSTANTS];         /* as in table_rank; 0 for a table that is not used */
    int64_t assignments[N_CONSTANTS]; /* CCDB's id for each table that comes from there, and otherwise 0 */
} table_choice;

enum { REMEMBERED_RUNS = 64 };

/* Set the three pointers and zero the rest. It serves one thread at a time. */
typedef struct {
    const run_period *period;
    table_sources *sources;
    const warning_sink *warnings;
    table_choice recent[REMEMBERED_RUNS];
    size_t n_choices; /* ever made */
    unsigned warned;  /* a bit for each kind of warning that has been given */
} table_chooser;

/* The choice is valid until the next call. CCDB is asked only about a run that is not among the recent ones. Each kind
 * of warning is given once. NULL on failure. */
const table_choice *choose_tables(table_chooser *chooser, int32_t run, dc_error *error);
