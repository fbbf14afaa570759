#include "reco/conditions/description.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { TEXT_SIZE = 512 };

static const char *map_name(const char *path)
{
    return path ? path : "built-in model";
}

/* In the form of the YAML key alignmentShifts; empty where there are none. */
static void format_displacements(const region_displacement displacements[N_REGIONS], char text[TEXT_SIZE])
{
    static const char *const axes[] = {"x", "y", "z", "cx", "cy", "cz"};
    *text = '\0';
    for (int region = 0; region < N_REGIONS; region++) {
        const vec3 shift = displacements[region].shift, turn = displacements[region].turn;
        const double values[] = {shift.x, shift.y, shift.z, turn.x, turn.y, turn.z};
        for (size_t axis = 0; axis < sizeof values / sizeof *values; axis++) {
            const size_t used = strlen(text);
            if (values[axis] != 0)
                snprintf(text + used, TEXT_SIZE - used, "%sr%d_%s:%.9g", used ? "," : "", region + 1, axes[axis],
                         values[axis]);
        }
    }
}

void print_period(const run_period *period, const table_sources *sources, FILE *stream)
{
    const conditions_options *options = &period->options;
    char displacements[TEXT_SIZE];
    format_displacements(period->yaml.displacements, displacements);
    if (options->yaml)
        fprintf(stream, "YAML:      %s%s%s\n", options->yaml, *displacements ? ", with alignmentShifts " : "",
                displacements);
    if (sources->snapshot)
        fprintf(stream, "CCDB:      %s, variation %s, timestamp %s; geometry variation %s\n", sources->snapshot_path,
                options->variation, *options->timestamp ? options->timestamp : "latest", options->geometry_variation);
    fprintf(stream, "Maps:      torus: %s", map_name(options->torus_map));
    const double *shift = options->torus_shift;
    if (shift[0] != 0 || shift[1] != 0 || shift[2] != 0)
        fprintf(stream, ", shifted by (%g, %g, %g) cm", shift[0], shift[1], shift[2]);
    fprintf(stream, "; solenoid: %s\n", map_name(options->solenoid_map));
}

static void describe_override(attribute_list *attributes, const char *name, double value, const char *otherwise)
{
    if (isnan(value))
        attributes_set_text(attributes, name, otherwise);
    else
        attributes_set_number(attributes, name, value);
}

static void describe_field(const conditions_options *options, attribute_list *attributes)
{
    describe_override(attributes, "torus_scale", options->torus, "from the input");
    describe_override(attributes, "solenoid_scale", options->solenoid, "from the input");
    describe_override(attributes, "solenoid_z", options->solenoid_z, "from the constants");
    attributes_set_text(attributes, "torus_map", map_name(options->torus_map));
    attributes_set_text(attributes, "solenoid_map", map_name(options->solenoid_map));
    char text[TEXT_SIZE];
    const double *shift = options->torus_shift;
    snprintf(text, sizeof text, "%.9g,%.9g,%.9g", shift[0], shift[1], shift[2]);
    attributes_set_text(attributes, "torus_shift", text);
}

static void describe_conventions(convention_set conventions, bool has_snapshot, attribute_list *attributes)
{
    if (!has_snapshot) /* only the geometry in a snapshot can make these depend on the run */
        conventions_fill(&conventions, &built_in_conventions);
    attributes_set_text(attributes, "stagger", convention_spelling(STAGGER_WORDS, conventions.stagger).text);
    attributes_set_text(attributes, "feedthroughs",
                        convention_spelling(FEEDTHROUGH_WORDS, conventions.feedthroughs).text);
    attributes_set_text(attributes, "bow", convention_spelling(BOW_WORDS, conventions.bow).text);
    attributes_set_text(attributes, "board_jitter",
                        convention_spelling(BOARD_JITTER_WORDS, conventions.board_jitter).text);
    attributes_set_text(attributes, "hit_errors", convention_spelling(HIT_ERRORS_WORDS, conventions.hit_errors).text);
}

void describe_period(const run_period *period, const table_sources *sources, attribute_list *attributes)
{
    const conditions_options *options = &period->options;
    attributes_set_text(attributes, "yaml", options->yaml ? options->yaml : "none");
    describe_field(options, attributes);
    attributes_set_text(attributes, "ccdb", sources->snapshot ? sources->snapshot_path : "none");
    attributes_set_text(attributes, "ccdb_variation", options->variation);
    attributes_set_text(attributes, "ccdb_geometry_variation",
                        strcmp(options->geometry_variation, options->variation) ? options->geometry_variation
                                                                                : "as ccdb_variation");
    attributes_set_text(attributes, "ccdb_timestamp", *options->timestamp ? options->timestamp : "latest");
    attributes_set_list(attributes, "constants_folders");
    for (int i = 0; i < options->folders.count; i++)
        attributes_append(attributes, "constants_folders", options->folders.paths[i]);
    describe_conventions(options->conventions, sources->snapshot != NULL, attributes);
    char displacements[TEXT_SIZE];
    format_displacements(period->yaml.displacements, displacements);
    attributes_set_text(attributes, "alignment_shifts", *displacements ? displacements : "none");
}

static void describe_content(attribute_list *attributes, const char *key, const char *path, uint32_t digest)
{
    char text[16];
    snprintf(text, sizeof text, "%08" PRIx32, digest);
    attributes_set_content(attributes, key, path, text);
}

/* Which table of a family wins depends on the order of the folders, so the winners are the content of a job. */
static void describe_texts(const table_sources *sources, attribute_list *attributes)
{
    table_rank ranks[N_CONSTANTS] = {0};
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        ranks[id].source = sources->snapshot && !sources->texts[id] ? SOURCE_CCDB : sources->text_sources[id];
    constants_choose(ranks);
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        const constants_table *table = sources->texts[id];
        const bool is_pressure = id == CONSTANTS_PRESSURE || constants_family(id) == CONSTANTS_REFERENCE_PRESSURE;
        if (table && (ranks[id].source || is_pressure)) /* which pressures are needed may depend on the run */
            describe_content(attributes, constants_shapes[id].path, table_origin(table), table_digest(table));
    }
}

void describe_contents(const run_period *period, const table_sources *sources, const magnets *maps,
                       uint32_t ccdb_digest, attribute_list *attributes)
{
    const conditions_options *options = &period->options;
    if (options->yaml)
        describe_content(attributes, "yaml", options->yaml, period->yaml.digest);
    if (options->torus_map)
        describe_content(attributes, "torus_map", options->torus_map, magnets_torus_digest(maps));
    if (options->solenoid_map)
        describe_content(attributes, "solenoid_map", options->solenoid_map, magnets_solenoid_digest(maps));
    if (sources->snapshot)
        describe_content(attributes, "ccdb", sources->snapshot_path, ccdb_digest);
    describe_texts(sources, attributes);
}
