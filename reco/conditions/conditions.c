#include "reco/conditions/conditions.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "data/event_batch.h"
#include "reco/conditions/description.h"
#include "reco/conditions/origins.h"

struct conditions {
    warning_sink warnings;
    run_period period;
    magnets *maps;
    uint32_t ccdb_digest;

    pthread_mutex_t lock; /* over all that follows */
    table_sources sources;
    table_chooser chooser;
    origin_record origins;
    detector_corrector *correct;
    void *corrector_state;
    bool warned_of_polarity;
};

conditions *conditions_open(const conditions_options *options, warning_sink warnings, dc_error *error)
{
    conditions *source = calloc(1, sizeof *source);
    if (!source) {
        error_set(error, "out of memory");
        return NULL;
    }
    source->warnings = warnings;
    source->chooser.period = &source->period;
    source->chooser.sources = &source->sources;
    source->chooser.warnings = &source->warnings;
    pthread_mutex_init(&source->lock, NULL);
    if (run_period_init(&source->period, options, &warnings, error) &&
        table_sources_open(&source->sources, &source->period, &warnings, error) &&
        table_sources_ccdb_digest(&source->sources, &source->ccdb_digest, error) &&
        (source->maps = run_period_magnets(&source->period, error)))
        return source;
    conditions_destroy(source);
    return NULL;
}

void conditions_destroy(conditions *source)
{
    if (!source)
        return;
    table_sources_close(&source->sources);
    magnets_destroy(source->maps);
    origins_free(&source->origins);
    pthread_mutex_destroy(&source->lock);
    free(source);
}

unsigned conditions_order_tags(const conditions *source)
{
    return source->period.yaml.order_tags ? source->period.yaml.order_tags : DEFAULT_ORDER_TAGS;
}

int conditions_files(const conditions *source, const char *paths[MAX_CONDITIONS_FILES])
{
    const conditions_options *options = &source->period.options;
    const char *const candidates[] = {options->yaml, options->torus_map, options->solenoid_map,
                                      source->sources.snapshot_path};
    int count = 0;
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++)
        if (candidates[i])
            paths[count++] = candidates[i];
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (source->sources.texts[id])
            paths[count++] = table_origin(source->sources.texts[id]);
    return count;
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
    const conditions_options *options = &source->period.options;
    *key = (conditions_key){
        .run = run,
        .torus = isnan(options->torus) ? torus : options->torus,
        .solenoid = isnan(options->solenoid) ? solenoid : options->solenoid,
    };
    if (!check_scale("torus", key->torus, run, error) || !check_scale("solenoid", key->solenoid, run, error))
        return false;
    pthread_mutex_lock(&source->lock);
    warn_of_polarity(source, "torus", key->torus, torus, run);
    warn_of_polarity(source, "solenoid", key->solenoid, solenoid, run);
    const table_choice *choice = choose_tables(&source->chooser, run, error);
    if (choice) {
        key->conventions = choice->conventions;
        memcpy(key->assignments, choice->assignments, sizeof key->assignments);
    }
    pthread_mutex_unlock(&source->lock);
    return choice != NULL;
}

bool conditions_same(const conditions_key *a, const conditions_key *b)
{
    return a->torus == b->torus && a->solenoid == b->solenoid &&
           !memcmp(&a->conventions, &b->conventions, sizeof a->conventions) &&
           !memcmp(a->assignments, b->assignments, sizeof a->assignments);
}

/* The tables that it reads from CCDB are left in `fetched`, also on failure. */
static bool gather_constants(conditions *source, const table_choice *choice, detector_constants *constants,
                             constants_table **fetched, dc_error *error)
{
    constants->stagger = choice->conventions.stagger;
    constants->feedthrough_effect = choice->conventions.feedthroughs;
    constants->board_jitter = choice->conventions.board_jitter;
    constants->beam_resolution = choice->conventions.hit_errors == HIT_ERRORS_BEAM;
    memcpy(constants->displacements, source->period.yaml.displacements, sizeof constants->displacements);
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        if (choice->assignments[id] &&
            !(fetched[id] = ccdb_read(source->sources.snapshot, &constants_shapes[id], choice->assignments[id], error)))
            return false;
        if (choice->sources[id])
            constants->tables[id] = fetched[id] ? fetched[id] : source->sources.texts[id];
    }
    return true;
}

detector *conditions_build(conditions *source, const conditions_key *key, magnetic_field *field, dc_error *error)
{
    const conditions_options *options = &source->period.options;
    detector_constants constants = {.torus_scale = key->torus};
    constants_table *fetched[N_CONSTANTS] = {0};
    detector *dc = NULL;

    pthread_mutex_lock(&source->lock);
    const table_choice *choice = choose_tables(&source->chooser, key->run, error);
    if (choice && gather_constants(source, choice, &constants, fetched, error))
        dc = detector_create(&constants, error);
    if (dc && source->correct && !source->correct(source->corrector_state, key->run, dc, error)) {
        detector_destroy(dc);
        dc = NULL;
    }
    if (dc) {
        if (!isnan(options->solenoid_z))
            dc->solenoid_z = options->solenoid_z;
        *field = (magnetic_field){
            .maps = source->maps,
            .torus_scale = key->torus,
            .solenoid_scale = key->solenoid,
            .solenoid_z = dc->solenoid_z,
        };
        origins_add(&source->origins, choice, &constants, field);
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

void conditions_print_origins(conditions *source, FILE *stream)
{
    print_period(&source->period, &source->sources, stream);
    pthread_mutex_lock(&source->lock);
    origins_print(&source->origins, stream);
    pthread_mutex_unlock(&source->lock);
}

void conditions_describe_options(const conditions *source, attribute_list *attributes)
{
    describe_period(&source->period, &source->sources, attributes);
    describe_contents(&source->period, &source->sources, source->maps, source->ccdb_digest, attributes);
}

void conditions_describe_defaults(attribute_list *attributes)
{
    const conditions_options options = conditions_default_options();
    run_period period;
    dc_error error;
    if (run_period_init(&period, &options, &(warning_sink){0}, &error)) /* only a YAML file can make it fail */
        describe_period(&period, &(table_sources){0}, attributes);
}

void conditions_describe_origins(conditions *source, attribute_list *attributes)
{
    pthread_mutex_lock(&source->lock);
    origins_describe(&source->origins, attributes);
    pthread_mutex_unlock(&source->lock);
}
