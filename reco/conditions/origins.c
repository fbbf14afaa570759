#include "reco/conditions/origins.h"

#include <limits.h>
#include <string.h>

#define ORIGINS "constants_origins"
#define FIELDS "field_settings"
#define CONVENTIONS "conventions"
#define ORIGINS_INDENT "           " /* as wide as the labels of the summary */
#define BUILT_IN "built-in"

enum { MAX_TEXTS = 2000, MAX_TEXT = PATH_MAX + 1024 };

static void add_once(attribute_list *list, const char *name, const char *text)
{
    size_t count;
    char *const *texts = attributes_texts(list, name, &count);
    if (count > MAX_TEXTS)
        return;
    for (size_t i = 0; i < count; i++)
        if (!strcmp(texts[i], text))
            return;
    attributes_append(list, name, count < MAX_TEXTS ? text : "and more, which are not listed");
}

static void add_table(origin_record *record, constants_id id, const constants_table *table)
{
    const table_shape *shape = &constants_shapes[id];
    char text[MAX_TEXT];
    if (table && table_rows(table) < (size_t)shape->full_rows)
        snprintf(text, sizeof text, "%s: %s (%zu of %d rows; the rest are " BUILT_IN ")", shape->path,
                 table_origin(table), table_rows(table), shape->full_rows);
    else
        snprintf(text, sizeof text, "%s: %s", shape->path, table ? table_origin(table) : BUILT_IN);
    add_once(&record->texts, ORIGINS, text);
    (table ? record->given : record->built_in)[id] = true;
}

static void add_conventions(origin_record *record, const table_choice *choice)
{
    const convention_set *own = &choice->conventions;
    const bool has_boards = choice->sources[CONSTANTS_BOARDS];
    char text[256];
    snprintf(text, sizeof text, "stagger %s, feedthroughs %s, bow %s, board jitter %s, hit errors %s",
             convention_spelling(STAGGER_WORDS, own->stagger).text,
             convention_spelling(FEEDTHROUGH_WORDS, own->feedthroughs).text,
             convention_spelling(BOW_WORDS, own->bow).text,
             convention_spelling(BOARD_JITTER_WORDS, has_boards ? own->board_jitter : BOARD_JITTER_OFF).text,
             choice->sources[CONSTANTS_RESOLUTION] ? "from doca_resolution"
             : own->hit_errors == HIT_ERRORS_BEAM  ? "for beam data"
                                                   : "for simulation");
    add_once(&record->texts, CONVENTIONS, text);
    record->geometry_as_coatjava |= choice->geometry_as_coatjava;
}

void origins_add(origin_record *record, const table_choice *choice, const detector_constants *constants,
                 const magnetic_field *field)
{
    add_conventions(record, choice);

    /* These have no built-in values: without the table, the feature is simply not used. */
    bool covered[N_CONSTANTS] = {[CONSTANTS_BOARDS] = true, [CONSTANTS_RASTER] = true, [CONSTANTS_START_TIME] = true};
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        covered[constants_family(id)] |= constants->tables[id] != NULL;
    if (!constants->tables[CONSTANTS_T2D_PRESSURE] && !constants->tables[CONSTANTS_T2D_PRESSURE_V2])
        covered[CONSTANTS_PRESSURE] = covered[CONSTANTS_REFERENCE_PRESSURE] = true;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (constants->tables[id] || (constants_family(id) == id && !covered[id]))
            add_table(record, id, constants->tables[id]);

    char text[128];
    snprintf(text, sizeof text, "torus %g, solenoid %g at z = %g cm", field->torus_scale, field->solenoid_scale,
             field->solenoid_z);
    add_once(&record->texts, FIELDS, text);
}

/* Prints the first few texts of a list that start with `prefix`. */
static void print_matching(const origin_record *record, const char *name, const char *prefix, const char *label,
                           FILE *stream)
{
    enum { SHOWN = 3 };
    size_t count, matches = 0;
    char *const *texts = attributes_texts(&record->texts, name, &count);
    for (size_t i = 0; i < count; i++)
        if (!strncmp(texts[i], prefix, strlen(prefix)) && ++matches <= SHOWN)
            fprintf(stream, "%s%s\n", label, texts[i]);
    if (matches > SHOWN)
        fprintf(stream, "%s%sand %zu more\n", label, prefix, matches - SHOWN);
}

void origins_print(const origin_record *record, FILE *stream)
{
    print_matching(record, FIELDS, "", "Field:     ", stream);
    print_matching(record, CONVENTIONS, "", "Conventions: ", stream);
    if (record->geometry_as_coatjava)
        fprintf(stream,
                ORIGINS_INDENT "as in coatjava, CCDB's geometry is the latest for run %d, whatever the timestamp\n",
                GEOMETRY_RUN);
    bool any_given = false, any_built_in = false;
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        any_given |= record->given[id];
        any_built_in |= record->built_in[id];
    }
    if (!any_given) {
        fputs(any_built_in ? "Constants: all " BUILT_IN "\n" : "", stream);
        return;
    }
    fputs("Constants: from these tables\n", stream);
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        char prefix[128];
        snprintf(prefix, sizeof prefix, "%s: ", constants_shapes[id].path);
        if (record->given[id])
            print_matching(record, ORIGINS, prefix, ORIGINS_INDENT, stream);
    }
    int listed = 0;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (record->built_in[id] && !record->given[id])
            fprintf(stream, "%s%s", listed++ ? ", " : ORIGINS_INDENT BUILT_IN ": ",
                    strrchr(constants_shapes[id].path, '/') + 1);
    fputs(listed ? "\n" : "", stream);
}

void origins_describe(const origin_record *record, attribute_list *attributes)
{
    attributes_set_list(attributes, ORIGINS);
    attributes_set_list(attributes, FIELDS);
    attributes_set_list(attributes, CONVENTIONS);
    for (size_t i = 0; i < record->texts.count; i++)
        attributes_set_copy(attributes, &record->texts.items[i]);
    attributes->out_of_memory |= record->texts.out_of_memory;
}

void origins_free(origin_record *record)
{
    attributes_free(&record->texts);
}
