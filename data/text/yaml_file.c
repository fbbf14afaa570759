#include "data/text/yaml_file.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/text.h"
#include "data/text/utf8.h"

/* Real files have a few kB and five levels. libyaml's time grows with the square of the depth and of the number of
 * anchors, and its older versions recurse, so these limits keep a strange file from hanging or crashing it. */
enum { MAX_BYTES = 1 << 17, MAX_DEPTH = 32 };

typedef struct {
    size_t size;
    char bytes[MAX_BYTES + 1];
} yaml_source;

/* libyaml refuses text that is not UTF-8, even in a comment, where a letter of a legacy code page does no harm. */
static void replace_foreign_bytes(char *line)
{
    while (*line) {
        const int size = utf8_character_size(line);
        if (!size)
            *line = '?';
        line += size ? size : 1;
    }
}

static bool read_source(const char *path, yaml_source *source, dc_error *error)
{
    text_reader *text = text_open(path, error);
    char *line = NULL;
    read_status status = READ_FAILED;
    while (text && (status = text_next_line(text, &line, error)) == READ_OK) {
        if (source->size + strlen(line) >= MAX_BYTES) {
            text_fail(text, error, "a YAML file may have at most %d bytes", MAX_BYTES);
            break;
        }
        replace_foreign_bytes(line);
        source->size = (size_t)(stpcpy(stpcpy(source->bytes + source->size, line), "\n") - source->bytes);
    }
    text_close(text);
    return status == READ_END;
}

static bool fail_parser(const yaml_parser_t *parser, const yaml_source *source, const char *path, dc_error *error)
{
    size_t line = parser->problem_mark.line;
    if (parser->error == YAML_READER_ERROR) /* it gives an offset and no line */
        for (size_t i = line = 0; i < parser->problem_offset && i < source->size; i++)
            line += source->bytes[i] == '\n';
    const bool has_tab = source->bytes[0] == '\t' || strstr(source->bytes, "\n\t") || strstr(source->bytes, " \t");
    return error_set(error, "%s, line %zu: this is not valid YAML: %s%s", path, line + 1,
                     parser->problem ? parser->problem : "out of memory",
                     has_tab ? " (YAML must be indented with spaces, not tabs)" : "");
}

/* Goes through the events without building anything, to check the syntax, the depth and the number of documents. */
static bool check_events(yaml_parser_t *parser, const yaml_source *source, const char *path, dc_error *error)
{
    for (int depth = 0, documents = 0;;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return fail_parser(parser, source, path, error);
        const yaml_event_type_t type = event.type;
        const size_t line = event.start_mark.line + 1;
        yaml_event_delete(&event);
        if (type == YAML_STREAM_END_EVENT)
            return documents || error_set(error, "%s: the file is empty", path);
        documents += type == YAML_DOCUMENT_START_EVENT;
        depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
        if (type != YAML_MAPPING_START_EVENT && type != YAML_SEQUENCE_START_EVENT)
            continue;
        if (documents > 1)
            return error_set(error, "%s, line %zu: a second YAML document starts here, and only one can be read", path,
                             line);
        if (++depth > MAX_DEPTH)
            return error_set(error, "%s, line %zu: the file is nested more than %d levels deep", path, line, MAX_DEPTH);
    }
}

/* Loads the document, or only checks the text if `document` is NULL. */
static bool parse(const yaml_source *source, const char *path, yaml_document_t *document, dc_error *error)
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return error_set(error, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)source->bytes, source->size);
    const bool ok = document ? yaml_parser_load(&parser, document) || fail_parser(&parser, source, path, error)
                             : check_events(&parser, source, path, error);
    yaml_parser_delete(&parser);
    return ok;
}

static const yaml_node_t *node_at(const yaml_file *file, int index)
{
    return yaml_document_get_node((yaml_document_t *)&file->document, index);
}

/* Adds what a mapping, or a list of mappings after `<<`, contributes. `budget` counts down for every entry and every
 * merge that is met, which also ends a mapping that merges itself. */
/* NOLINTNEXTLINE(misc-no-recursion): merges nest, and the budget bounds the depth */
static void add_entries(const yaml_file *file, const yaml_node_t *node, yaml_entries *entries, int *budget)
{
    if (!node || --*budget < 0)
        return;
    if (node->type == YAML_SEQUENCE_NODE) /* the first in the list wins, so it is added last */
        for (const yaml_node_item_t *item = node->data.sequence.items.top;
             item > node->data.sequence.items.start && *budget >= 0;)
            add_entries(file, node_at(file, *--item), entries, budget);
    if (node->type != YAML_MAPPING_NODE)
        return;
    const yaml_node_pair_t *first = node->data.mapping.pairs.start, *end = node->data.mapping.pairs.top;
    for (const yaml_node_pair_t *pair = first; pair < end && *budget >= 0; pair++)
        if (!strcmp(yaml_text(node_at(file, pair->key)), "<<"))
            add_entries(file, node_at(file, pair->value), entries, budget);
    for (const yaml_node_pair_t *pair = first; pair < end && --*budget >= 0; pair++)
        if (strcmp(yaml_text(node_at(file, pair->key)), "<<") != 0) {
            entries->at[entries->count].key = node_at(file, pair->key);
            entries->at[entries->count++].value = node_at(file, pair->value);
        }
}

/* False where the entries do not fit. */
static bool list_entries(const yaml_file *file, const yaml_node_t *mapping, yaml_entries *entries)
{
    int budget = YAML_MAX_KEYS;
    entries->count = 0;
    if (mapping && mapping->type == YAML_MAPPING_NODE)
        add_entries(file, mapping, entries, &budget);
    return budget >= 0;
}

static bool check_sizes(const yaml_file *file, dc_error *error)
{
    yaml_entries entries;
    for (const yaml_node_t *node = file->document.nodes.start; node < file->document.nodes.top; node++)
        if (!list_entries(file, node, &entries) || yaml_item(file, node, YAML_MAX_KEYS))
            return error_set(error, "%s, line %d: this section has %d entries or more, or includes itself", file->path,
                             yaml_line(node), YAML_MAX_KEYS);
    return true;
}

bool yaml_file_read(yaml_file *file, const char *path, dc_error *error)
{
    yaml_source *source = calloc(1, sizeof *source);
    if (!source)
        return error_set(error, "out of memory");
    const bool loaded = read_source(path, source, error) && parse(source, path, NULL, error) &&
                        parse(source, path, &file->document, error);
    file->path = path;
    file->digest = libdeflate_crc32(0, source->bytes, source->size);
    free(source);
    if (!loaded || check_sizes(file, error))
        return loaded;
    yaml_file_free(file);
    return false;
}

void yaml_file_free(yaml_file *file)
{
    yaml_document_delete(&file->document);
}

const yaml_node_t *yaml_root(const yaml_file *file)
{
    return node_at(file, 1);
}

const yaml_node_t *yaml_item(const yaml_file *file, const yaml_node_t *list, int index)
{
    if (!list || list->type != YAML_SEQUENCE_NODE ||
        index >= list->data.sequence.items.top - list->data.sequence.items.start)
        return NULL;
    return node_at(file, list->data.sequence.items.start[index]);
}

void yaml_list_entries(const yaml_file *file, const yaml_node_t *mapping, yaml_entries *entries)
{
    list_entries(file, mapping, entries); /* yaml_file_read() has checked that they fit */
}

const yaml_node_t *yaml_value(const yaml_file *file, const yaml_node_t *mapping, const char *key)
{
    yaml_entries entries;
    yaml_list_entries(file, mapping, &entries);
    for (int i = entries.count - 1; i >= 0; i--)
        if (!strcmp(yaml_text(entries.at[i].key), key))
            return entries.at[i].value;
    return NULL;
}

const char *yaml_text(const yaml_node_t *node)
{
    return node && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : "";
}

int yaml_line(const yaml_node_t *node)
{
    return (int)node->start_mark.line + 1;
}
