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

/* Reads the YAML file, the maps and the text tables, and opens the CCDB snapshot. The texts in `options` must outlive
 * the handle. Each warning goes to `warnings` once. NULL on failure. */
conditions *conditions_open(const conditions_options *options, warning_sink warnings, dc_error *error);
void conditions_destroy(conditions *source); /* NULL is allowed */

/* A bit for each order tag of the hits to use: those of the YAML file's rawBankGroup, or else the default ones. */
unsigned conditions_order_tags(const conditions *source);

/* Lists the files that the conditions come from, so that no output overwrites one. Returns how many there are. */
enum { MAX_CONDITIONS_FILES = N_CONSTANTS + 4 };
int conditions_files(const conditions *source, const char *paths[MAX_CONDITIONS_FILES]);

/* All that decides a detector and a field. */
typedef struct {
    int32_t run;
    double torus, solenoid; /* the scales in force: those of the options, or else those of the event */
    convention_set conventions;
    int64_t assignments[N_CONSTANTS]; /* CCDB's id for each table that comes from there */
} conditions_key;

/* Finds the key for a run and an event's scales; pass NAN for a scale that the input lacks. It fails where a scale is
 * unknown or absurd, and says which option supplies it. CCDB is asked only if the run is not among the recent ones. */
bool conditions_find(conditions *source, int32_t run, double torus, double solenoid, conditions_key *key,
                     dc_error *error);

/* Whether two keys give the same detector and field, whatever their run numbers. */
bool conditions_same(const conditions_key *a, const conditions_key *b);

/* Builds a detector, which the caller frees with detector_destroy(), and sets the field, whose maps belong to `source`.
 * It takes a few milliseconds. NULL on failure, with a message that names the table and the row. */
detector *conditions_build(conditions *source, const conditions_key *key, magnetic_field *field, dc_error *error);

/* From now on, every detector that is built passes through `correct`, one at a time; NULL ends that. If `correct`
 * returns false, the build fails. */
typedef bool detector_corrector(void *state, int32_t run, detector *dc, dc_error *error);
void conditions_set_corrector(conditions *source, detector_corrector *correct, void *state);

/* Prints the summary's lines about the detectors built so far: the field, the conventions and each table's origin. */
void conditions_print_origins(conditions *source, FILE *stream);

/* Sets the output's attributes for all that is fixed before any run is known, including a digest of the content of each
 * file that was read. The parts of one job agree on them. */
void conditions_describe_options(const conditions *source, attribute_list *attributes);

/* Sets the same attributes as they are for the default options and an empty environment. It reads no file. */
void conditions_describe_defaults(attribute_list *attributes);

/* Sets the lists "constants_origins" ("TABLE: ORIGIN"), "field_settings" and "conventions", which depend on the runs
 * that were met. They hold no text twice. */
void conditions_describe_origins(conditions *source, attribute_list *attributes);
