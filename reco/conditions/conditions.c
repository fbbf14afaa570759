#include "reco/conditions/conditions.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "data/ccdb/folder.h"
#include "data/ccdb/snapshot.h"
#include "reco/conditions/origins.h"

enum { LAST_SIMULATION_RUN = 100, REMEMBERED_RUNS = 64 };
enum { RANK_CCDB = 1, RANK_FIRST_FOLDER };

/* Which tables a run uses. */
typedef struct {
    int32_t run;
    int ranks[N_CONSTANTS];
    int64_t assignments[N_CONSTANTS];
} table_choice;

struct conditions {
    warning_sink warnings;
    conditions_options options;
    magnets *maps;
    constants_table *texts[N_CONSTANTS];
    int text_ranks[N_CONSTANTS];
    const char *snapshot_path;

    pthread_mutex_t lock; /* over all that follows */
    ccdb *snapshot;
    table_choice recent[REMEMBERED_RUNS];
    size_t n_choices; /* ever made */
    origin_record origins;
    detector_corrector *correct;
    void *corrector_state;
    bool warned_of_beam_run, warned_of_pressure, warned_of_snapshot, warned_of_polarity;
};

static bool read_folder(conditions *source, int index, dc_error *error)
{
    const char *folder = source->options.folders.paths[index];
    constants_table *tables[N_CONSTANTS] = {0};
    stray_files strays;
    const bool ok = constants_folder_read(folder, constants_shapes, N_CONSTANTS, tables, &strays, error);
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (tables[id]) {
            table_destroy(source->texts[id]);
            source->texts[id] = tables[id];
            source->text_ranks[id] = RANK_FIRST_FOLDER + index;
        }
    if (ok && strays.count)
        sink_warn(&source->warnings, "%s: ignored %d file%s named like no table in use, such as %s", folder,
                  strays.count, plural(strays.count), strays.first);
    return ok;
}

/* CCDB's C++ library reads sqlite:///FILE as /FILE, and its Python library as FILE. */
static const char *file_of_address(const char *address)
{
    static const char scheme[] = "sqlite://";
    if (strncmp(address, scheme, strlen(scheme)))
        return strstr(address, "://") ? NULL : address;
    const char *path = address + strlen(scheme);
    while (path[0] == '/' && path[1] == '/')
        path++;
    return path[0] == '/' && access(path, F_OK) && !access(path + 1, F_OK) ? path + 1 : path;
}

static bool open_snapshot(conditions *source, dc_error *error)
{
    /* The address stays out of the messages, since it may hold a password. */
    static const char advice[] = "names a MySQL or other server, and only a SQLite snapshot of CCDB can be read: get "
                                 "one, and give --ccdb FILE or set CCDB_CONNECTION=sqlite:///FILE";
    const conditions_options *options = &source->options;
    const char *address = options->ccdb ? options->ccdb : getenv("CCDB_CONNECTION");
    const bool is_wanted = options->ccdb || options->variation || options->timestamp[0];
    if (!address || !*address)
        return !is_wanted || error_set(error, "--variation and --timestamp need a CCDB snapshot: give --ccdb FILE");

    const char *given_by = options->ccdb ? "--ccdb" : "CCDB_CONNECTION";
    source->snapshot_path = file_of_address(address);
    if (!source->snapshot_path && is_wanted)
        return error_set(error, "%s %s", given_by, advice);
    if (!source->snapshot_path) {
        sink_warn(&source->warnings, "CCDB is not used: %s %s", given_by, advice);
        return true;
    }
    source->snapshot = ccdb_open(source->snapshot_path, options->variation ? options->variation : "default",
                                 options->timestamp, error);
    return source->snapshot || error_prefix(error, "%s", given_by);
}

conditions *conditions_open(const conditions_options *options, warning_sink warnings, dc_error *error)
{
    conditions *source = calloc(1, sizeof *source);
    if (!source) {
        error_set(error, "out of memory");
        return NULL;
    }
    source->warnings = warnings;
    source->options = *options;
    pthread_mutex_init(&source->lock, NULL);
    bool ok = open_snapshot(source, error);
    for (int i = 0; ok && i < options->folders.count; i++)
        ok = read_folder(source, i, error);
    if (ok && (source->maps = magnets_create(options->torus_map, options->solenoid_map, error)))
        return source;
    conditions_destroy(source);
    return NULL;
}

void conditions_destroy(conditions *source)
{
    if (!source)
        return;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        table_destroy(source->texts[id]);
    if (source->maps)
        magnets_destroy(source->maps);
    ccdb_close(source->snapshot);
    origins_free(&source->origins);
    pthread_mutex_destroy(&source->lock);
    free(source);
}

static bool is_switched_off(const conditions_options *options, constants_id id)
{
    return (id == CONSTANTS_BOW && options->bow == BOW_OFF) ||
           (id == CONSTANTS_FEEDTHROUGHS && options->feedthroughs == FEEDTHROUGHS_OFF) ||
           (id == CONSTANTS_SOLENOID && !isnan(options->solenoid_z));
}

static void warn_of_missing_tables(conditions *source, const table_choice *choice)
{
    const int *ranks = choice->ranks;
    if (choice->run > LAST_SIMULATION_RUN && !ranks[CONSTANTS_T0] && !ranks[CONSTANTS_T0_V2] &&
        !source->warned_of_beam_run) {
        source->warned_of_beam_run = true;
        sink_warn(&source->warnings,
                  "run %d is a beam run, but its T0s are the built-in constants, which suit simulation only: "
                  "give its calibration with --ccdb or --constants",
                  choice->run);
    }
    const bool has_reference = ranks[CONSTANTS_REFERENCE_PRESSURE] || ranks[CONSTANTS_REFERENCE_PRESSURE_V2];
    if ((ranks[CONSTANTS_T2D_PRESSURE] || ranks[CONSTANTS_T2D_PRESSURE_V2]) &&
        !(has_reference && ranks[CONSTANTS_PRESSURE]) && !source->warned_of_pressure) {
        source->warned_of_pressure = true;
        sink_warn(&source->warnings, "run %d has t2d_pressure but no %s: the reference pressure is assumed",
                  choice->run, has_reference ? constants_shapes[CONSTANTS_PRESSURE].path : "ref_pressure");
    }
}

static void warn_of_idle_snapshot(conditions *source, const table_choice *choice)
{
    if (!source->snapshot || source->warned_of_snapshot)
        return;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (choice->assignments[id])
            return;
    source->warned_of_snapshot = true;
    sink_warn(&source->warnings, "%s supplies no table for run %d%s%s", source->snapshot_path, choice->run,
              source->options.timestamp[0] ? " as it stood at " : "", source->options.timestamp);
}

/* Valid while the lock is held. NULL on failure. */
static const table_choice *choose_tables(conditions *source, int32_t run, dc_error *error)
{
    for (size_t i = 0; i < source->n_choices && i < REMEMBERED_RUNS; i++)
        if (source->recent[i].run == run)
            return &source->recent[i];

    table_choice choice = {.run = run};
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        if (is_switched_off(&source->options, id))
            continue;
        if (source->snapshot && !source->texts[id] &&
            !ccdb_find(source->snapshot, constants_shapes[id].path, run, &choice.assignments[id], error))
            return NULL;
        choice.ranks[id] = choice.assignments[id] ? RANK_CCDB : source->text_ranks[id];
    }
    warn_of_idle_snapshot(source, &choice);
    constants_choose(choice.ranks);
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (!choice.ranks[id])
            choice.assignments[id] = 0;
    warn_of_missing_tables(source, &choice);
    table_choice *slot = &source->recent[source->n_choices++ % REMEMBERED_RUNS];
    *slot = choice;
    return slot;
}

static bool check_scale(const char *magnet, double scale, int32_t run, dc_error *error)
{
    if (isnan(scale))
        return error_set(error, "the input does not give the scale of the %s: set it with --%s", magnet, magnet);
    return fabs(scale) <= MAX_FIELD_SCALE ||
           error_set(error, "run %d gives the %s a scale of %g: set the right one with --%s", run, magnet, scale,
                     magnet);
}

/* The wrong polarity leaves good fits with every charge reversed, so nothing else would reveal it. */
static void warn_of_polarity(conditions *source, const char *magnet, double chosen, double recorded, int32_t run)
{
    if (!(chosen * recorded < 0) || source->warned_of_polarity)
        return;
    source->warned_of_polarity = true;
    sink_warn(&source->warnings, "--%s %g has the opposite sign to the scale %+g that the input gives for run %d",
              magnet, chosen, recorded, run);
}

bool conditions_find(conditions *source, int32_t run, double torus, double solenoid, conditions_key *key,
                     dc_error *error)
{
    *key = (conditions_key){
        .run = run,
        .torus = isnan(source->options.torus) ? torus : source->options.torus,
        .solenoid = isnan(source->options.solenoid) ? solenoid : source->options.solenoid,
    };
    if (!check_scale("torus", key->torus, run, error) || !check_scale("solenoid", key->solenoid, run, error))
        return false;
    pthread_mutex_lock(&source->lock);
    warn_of_polarity(source, "torus", key->torus, torus, run);
    warn_of_polarity(source, "solenoid", key->solenoid, solenoid, run);
    const table_choice *choice = choose_tables(source, run, error);
    if (choice)
        memcpy(key->assignments, choice->assignments, sizeof key->assignments);
    pthread_mutex_unlock(&source->lock);
    return choice != NULL;
}

bool conditions_same(const conditions_key *a, const conditions_key *b)
{
    return a->torus == b->torus && a->solenoid == b->solenoid &&
           !memcmp(a->assignments, b->assignments, sizeof a->assignments);
}

/* The tables that it reads from CCDB are left in `fetched`, also on failure. */
static bool gather_tables(conditions *source, int32_t run, detector_constants *constants, constants_table **fetched,
                          dc_error *error)
{
    const table_choice *choice = choose_tables(source, run, error);
    for (constants_id id = 0; choice && id < N_CONSTANTS; id++) {
        if (choice->assignments[id] &&
            !(fetched[id] = ccdb_read(source->snapshot, &constants_shapes[id], choice->assignments[id], error)))
            return false;
        if (choice->ranks[id])
            constants->tables[id] = fetched[id] ? fetched[id] : source->texts[id];
    }
    return choice != NULL;
}

detector *conditions_build(conditions *source, const conditions_key *key, magnetic_field *field, dc_error *error)
{
    const conditions_options *options = &source->options;
    detector_constants constants = {
        .stagger = options->stagger, .feedthrough_effect = options->feedthroughs, .torus_scale = key->torus};
    constants_table *fetched[N_CONSTANTS] = {0};

    pthread_mutex_lock(&source->lock);
    detector *dc =
        gather_tables(source, key->run, &constants, fetched, error) ? detector_create(&constants, error) : NULL;
    if (dc && source->correct && !source->correct(source->corrector_state, key->run, dc, error)) {
        detector_destroy(dc);
        dc = NULL;
    }
    if (dc) {
        if (!isnan(options->solenoid_z))
            dc->solenoid_z = options->solenoid_z;
        *field = (magnetic_field){source->maps, key->torus, key->solenoid, dc->solenoid_z};
        origins_add(&source->origins, &constants, field);
    }
    pthread_mutex_unlock(&source->lock);

    for (constants_id id = 0; id < N_CONSTANTS; id++)
        table_destroy(fetched[id]);
    return dc;
}

void conditions_set_corrector(conditions *source, detector_corrector *correct, void *state)
{
    pthread_mutex_lock(&source->lock);
    source->correct = correct;
    source->corrector_state = state;
    pthread_mutex_unlock(&source->lock);
}

static const char *map_name(const char *path)
{
    return path ? path : "built-in model";
}

void conditions_print_origins(conditions *source, FILE *stream)
{
    const conditions_options *options = &source->options;
    fprintf(stream, "Maps:      torus: %s; solenoid: %s\n", map_name(options->torus_map),
            map_name(options->solenoid_map));
    pthread_mutex_lock(&source->lock);
    origins_print(&source->origins, stream);
    if (source->origins.given[CONSTANTS_ALIGNMENT])
        fprintf(stream, ORIGINS_INDENT "the alignment is taken with --stagger %s\n", stagger_word(options->stagger));
    pthread_mutex_unlock(&source->lock);
}

static void describe_override(attribute_list *attributes, const char *name, double value, const char *otherwise)
{
    if (isnan(value))
        attributes_set_text(attributes, name, otherwise);
    else
        attributes_set_number(attributes, name, value);
}

void conditions_describe_options(const conditions *source, attribute_list *attributes)
{
    const conditions_options *options = &source->options;
    describe_override(attributes, "torus_scale", options->torus, "from the input");
    describe_override(attributes, "solenoid_scale", options->solenoid, "from the input");
    describe_override(attributes, "solenoid_z", options->solenoid_z, "from the constants");
    attributes_set_text(attributes, "torus_map", map_name(options->torus_map));
    attributes_set_text(attributes, "solenoid_map", map_name(options->solenoid_map));
    attributes_set_text(attributes, "ccdb", source->snapshot ? source->snapshot_path : "none");
    attributes_set_text(attributes, "ccdb_variation", options->variation ? options->variation : "default");
    attributes_set_text(attributes, "ccdb_timestamp", options->timestamp[0] ? options->timestamp : "latest");
    attributes_set_list(attributes, "constants_folders");
    for (int i = 0; i < options->folders.count; i++)
        attributes_append(attributes, "constants_folders", options->folders.paths[i]);
    attributes_set_text(attributes, "stagger", stagger_word(options->stagger));
    attributes_set_text(attributes, "feedthroughs", feedthroughs_word(options->feedthroughs));
    attributes_set_text(attributes, "bow", bow_word(options->bow));
}

void conditions_describe_origins(conditions *source, attribute_list *attributes)
{
    pthread_mutex_lock(&source->lock);
    origins_describe(&source->origins, attributes);
    pthread_mutex_unlock(&source->lock);
}
