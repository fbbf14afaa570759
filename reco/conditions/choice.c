#include "reco/conditions/choice.h"

#include <math.h>

typedef enum {
    WARNED_OF_T0,
    WARNED_OF_PRESSURE,
    WARNED_OF_IDLE_SNAPSHOT,
    WARNED_OF_BOARDS,
    WARNED_OF_BOW,
    WARNED_OF_GEOMETRY_RUN,
} warning_kind;

static bool is_first_time(table_chooser *chooser, warning_kind kind)
{
    const bool is_first = !(chooser->warned >> kind & 1);
    chooser->warned |= 1U << kind;
    return is_first;
}

/* coatjava takes the geometry of GEOMETRY_RUN, and ignores the timestamp. Where that run has none, coatjava would stop,
 * and we take the run's own. */
static bool find_as_coatjava(table_chooser *chooser, int32_t run, constants_id id, ccdb_assignment *found,
                             dc_error *error)
{
    ccdb *snapshot = chooser->sources->geometry_snapshot;
    const char *path = constants_shapes[id].path;
    ccdb_assignment own;
    if (!ccdb_find(snapshot, path, GEOMETRY_RUN, CCDB_LATEST, found, error) ||
        !ccdb_find(snapshot, path, run, CCDB_LATEST, &own, error))
        return false;
    if (!found->id)
        *found = own;
    if (own.id && own.id != found->id && !chooser->sources->texts[id] && is_first_time(chooser, WARNED_OF_GEOMETRY_RUN))
        sink_warn(
            chooser->warnings,
            "%s has its own %s for run %d, which is not used: as in coatjava, all runs take the geometry of run %d",
            chooser->sources->snapshot_path, path, run, GEOMETRY_RUN);
    return true;
}

/* Looks up the tables under /geometry/dc, even those that a folder replaces: an alignment that was fitted on top of
 * CCDB's geometry must keep that geometry's conventions. */
static bool find_geometry(table_chooser *chooser, table_choice *choice, ccdb_assignment found[N_CONSTANTS],
                          dc_error *error)
{
    const bool as_coatjava = choice->run > LAST_SIMULATION_RUN || chooser->period->options.yaml;
    for (constants_id id = 0; chooser->sources->snapshot && constants_is_wire_geometry(id); id++) {
        if (as_coatjava ? !find_as_coatjava(chooser, choice->run, id, &found[id], error)
                        : !ccdb_find(chooser->sources->geometry_snapshot, constants_shapes[id].path, choice->run,
                                     CCDB_AT_TIME, &found[id], error))
            return false;
        choice->geometry_as_coatjava |= as_coatjava && found[id].id;
    }
    return true;
}

static void choose_conventions(const conditions_options *options, table_choice *choice)
{
    convention_set defaults = choice->geometry_as_coatjava ? coatjava_conventions : built_in_conventions;
    defaults.hit_errors = choice->run > LAST_SIMULATION_RUN ? HIT_ERRORS_BEAM : HIT_ERRORS_SIMULATION;
    choice->conventions = options->conventions;
    conventions_fill(&choice->conventions, &defaults);
}

static bool is_switched_off(const table_chooser *chooser, const convention_set *conventions, constants_id id)
{
    switch (id) {
    case CONSTANTS_BOW:
        return conventions->bow == BOW_OFF;
    case CONSTANTS_FEEDTHROUGHS:
        return conventions->feedthroughs == FEEDTHROUGHS_OFF;
    case CONSTANTS_BOARDS:
        return conventions->board_jitter == BOARD_JITTER_OFF;
    case CONSTANTS_SOLENOID:
        return !isnan(chooser->period->options.solenoid_z);
    case CONSTANTS_RESOLUTION: /* CCDB's describes the simulation, but one in a folder was put there for this job */
        return conventions->hit_errors == HIT_ERRORS_BEAM && !chooser->sources->texts[id];
    default:
        return false;
    }
}

/* An assignment that covers simulation and beam runs alike is a catch-all, and not the calibration of any beam run. Of
 * two catch-alls, that of the nearer variation is the more specific. */
static int specificity_of(const ccdb_assignment *assignment)
{
    const bool is_catch_all =
        assignment->first_run <= LAST_SIMULATION_RUN && assignment->last_run > LAST_SIMULATION_RUN;
    return is_catch_all ? -1 - assignment->generation : 0;
}

static void warn_of_missing_tables(table_chooser *chooser, const table_choice *choice)
{
    const int *has = choice->sources;
    if (choice->run > LAST_SIMULATION_RUN && !has[CONSTANTS_T0] && !has[CONSTANTS_T0_V2] &&
        is_first_time(chooser, WARNED_OF_T0))
        sink_warn(chooser->warnings,
                  "run %d is a beam run, but its T0s are the built-in constants, which suit simulation only: give its "
                  "calibration with --ccdb or --constants",
                  choice->run);

    const bool has_reference = has[CONSTANTS_REFERENCE_PRESSURE] || has[CONSTANTS_REFERENCE_PRESSURE_V2];
    if ((has[CONSTANTS_T2D_PRESSURE] || has[CONSTANTS_T2D_PRESSURE_V2]) &&
        !(has_reference && has[CONSTANTS_PRESSURE]) && is_first_time(chooser, WARNED_OF_PRESSURE))
        sink_warn(chooser->warnings, "run %d has t2d_pressure but no %s: the reference pressure is assumed",
                  choice->run, has_reference ? constants_shapes[CONSTANTS_PRESSURE].path : "ref_pressure");

    if (choice->conventions.board_jitter != BOARD_JITTER_OFF && !has[CONSTANTS_BOARDS] &&
        is_first_time(chooser, WARNED_OF_BOARDS))
        sink_warn(chooser->warnings,
                  "board jitter is asked for, but run %d has no %s to say which board reads each wire: the jitter is "
                  "taken from the trigger's timestamp",
                  choice->run, constants_shapes[CONSTANTS_BOARDS].path);
}

static void warn_of_idle_sources(table_chooser *chooser, const table_choice *choice,
                                 const ccdb_assignment found[N_CONSTANTS])
{
    const conditions_options *options = &chooser->period->options;
    const constants_table *bow = chooser->sources->texts[CONSTANTS_BOW];
    if (bow && choice->conventions.bow == BOW_OFF && !chooser->period->asks_for_no_bow &&
        is_first_time(chooser, WARNED_OF_BOW))
        sink_warn(chooser->warnings,
                  "%s is not used, because coatjava's conventions have no bow: give --bow on to use it",
                  table_origin(bow));

    bool has_any = false;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        has_any |= found[id].id != 0;
    if (chooser->sources->snapshot && !has_any && is_first_time(chooser, WARNED_OF_IDLE_SNAPSHOT))
        sink_warn(chooser->warnings, "%s supplies no table for run %d%s%s", chooser->sources->snapshot_path,
                  choice->run, *options->timestamp ? " as it stood at " : "", options->timestamp);
}

static bool make_choice(table_chooser *chooser, table_choice *choice, dc_error *error)
{
    const table_sources *sources = chooser->sources;
    ccdb_assignment found[N_CONSTANTS] = {0};
    if (!find_geometry(chooser, choice, found, error))
        return false;
    choose_conventions(&chooser->period->options, choice);

    table_rank ranks[N_CONSTANTS] = {0};
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        if (is_switched_off(chooser, &choice->conventions, id))
            continue;
        if (sources->snapshot && !sources->texts[id] && !constants_is_wire_geometry(id) &&
            !ccdb_find(sources->snapshot, constants_shapes[id].path, choice->run, CCDB_AT_TIME, &found[id], error))
            return false;
        if (sources->texts[id])
            ranks[id].source = sources->text_sources[id];
        else if (found[id].id)
            ranks[id] = (table_rank){.source = SOURCE_CCDB, .specificity = specificity_of(&found[id])};
    }
    constants_choose(ranks);
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        choice->sources[id] = ranks[id].source;
        choice->assignments[id] = ranks[id].source == SOURCE_CCDB ? found[id].id : 0;
    }
    warn_of_idle_sources(chooser, choice, found);
    warn_of_missing_tables(chooser, choice);
    return true;
}

const table_choice *choose_tables(table_chooser *chooser, int32_t run, dc_error *error)
{
    for (size_t i = 0; i < chooser->n_choices && i < REMEMBERED_RUNS; i++)
        if (chooser->recent[i].run == run)
            return &chooser->recent[i];
    table_choice choice = {.run = run};
    if (!make_choice(chooser, &choice, error))
        return NULL;
    table_choice *slot = &chooser->recent[chooser->n_choices++ % REMEMBERED_RUNS];
    *slot = choice;
    return slot;
}
