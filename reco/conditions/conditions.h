/* The conditions of a run: from a run number to a detector and a field. Everything that needs either goes through here.
 *
 *     conditions_options chosen = conditions_default_options();
 *     conditions *source = conditions_open(&chosen, warnings, &error);
 *     conditions_key key;
 *     conditions_find(source, event->run, event->torus, event->solenoid, &key, &error);
 *     detector *dc = conditions_build(source, &key, &field, &error);
 *
 * Memory does not grow with the number of runs: what is built belongs to the caller, who keeps it for as long as the
 * key stays the same. Calls on one handle may come from any thread. */
#pragma once

#include <stdio.h>

#include "bfield/magnets.h"
#include "data/attributes.h"
#include "geometry/constants/constants.h"
#include "reco/conditions/options.h"
#include "reco/conditions/warnings.h"

typedef struct conditions conditions;

/* Loads the maps and the text tables, and opens the CCDB snapshot of --ccdb or CCDB_CONNECTION. Each warning goes
 * to `warnings` once. NULL on failure. */
conditions *conditions_open(const conditions_options *options, warning_sink warnings, dc_error *error);
void conditions_destroy(conditions *source); /* NULL is allowed */

/* All that decides a detector and a field. */
typedef struct {
    int32_t run;
    double torus, solenoid;           /* the scales in force: the options', or else the event's */
    int64_t assignments[N_CONSTANTS]; /* CCDB's id for each table that comes from there */
} conditions_key;

/* The key for a run and an event's scales; pass NAN for scales that the input lacks. Fails where a scale is unknown or
 * absurd, and says which option supplies it. Asks CCDB only when the run is not among the latest few. */
bool conditions_find(conditions *source, int32_t run, double torus, double solenoid, conditions_key *key,
                     dc_error *error);

/* Whether two keys give the same detector and field, whatever their run numbers. */
bool conditions_same(const conditions_key *a, const conditions_key *b);

/* A new detector, which the caller frees with detector_destroy(), and the field, whose maps belong to `source`.
 * Takes a few milliseconds. NULL on failure: the message names the table and the row. */
detector *conditions_build(conditions *source, const conditions_key *key, magnetic_field *field, dc_error *error);

/* Has every detector that is built from now on pass through `correct`, one at a time; NULL ends that. Where it returns
 * false, the build fails. */
typedef bool detector_corrector(void *state, int32_t run, detector *dc, dc_error *error);
void conditions_set_corrector(conditions *source, detector_corrector *correct, void *state);

/* Where each table of the detectors built so far came from, in a few lines for the summary. */
void conditions_print_origins(conditions *source, FILE *stream);

/* For the output file. The first sets what the options fix, so parts of one job agree on it. The second sets the lists
 * "constants_origins" ("TABLE: ORIGIN") and "field_settings", which depend on the runs met and hold no text twice. */
void conditions_describe_options(const conditions *source, attribute_list *attributes);
void conditions_describe_origins(conditions *source, attribute_list *attributes);
