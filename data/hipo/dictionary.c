#include "data/hipo/dictionary.h"

#include <string.h>

#include "data/grow.h"
#include "data/text/text.h"

/* One allocation holds the schema, its columns, its text, and a second copy of the text that is cut into names. */
typedef struct {
    hipo_schema schema;
    hipo_column columns[];
} stored_schema;

struct hipo_dictionary {
    stored_schema **schemas;
    size_t count, capacity;
};

hipo_dictionary *hipo_dictionary_create(void)
{
    return calloc(1, sizeof(hipo_dictionary));
}

void hipo_dictionary_destroy(hipo_dictionary *dictionary)
{
    if (!dictionary)
        return;
    for (size_t i = 0; i < dictionary->count; i++)
        free(dictionary->schemas[i]);
    free(dictionary->schemas);
    free(dictionary);
}

static uint32_t type_size(char type)
{
    static const char types[] = "BSILFD";
    static const uint32_t sizes[] = {1, 2, 4, 8, 4, 8};
    const char *found = type ? strchr(types, type) : NULL;
    return found ? sizes[found - types] : 0;
}

/* "name/T", or "name/T#3" for an array. */
static bool parse_column(char *text, hipo_column *column)
{
    column->name = text_trim(strsep(&text, "/"));
    if (!text)
        return false;
    const char *type = text_trim(text);
    column->type = type[0];
    column->size = type_size(type[0]);
    if (!column->size || !type[1])
        return column->size > 0;
    int64_t length = 0;
    if (type[1] != '#' || !text_to_integer(type + 2, &length) || length < 1 || length > UINT16_MAX)
        return false;
    column->type = '#';
    column->size *= (uint32_t)length;
    return true;
}

static void parse_columns(char *list, stored_schema *stored)
{
    int count = 0;
    uint32_t offset = 0;
    for (; list; count++) {
        hipo_column *column = &stored->columns[count];
        if (!parse_column(strsep(&list, ","), column))
            return;
        column->offset = offset;
        offset += column->size;
    }
    stored->schema.n_columns = count;
    stored->schema.row_size = offset;
}

/* Cuts the next {...} out of the text. */
static char *take_braces(char **text)
{
    strsep(text, "{");
    char *inside = strsep(text, "}");
    return *text ? inside : NULL;
}

static bool parse_schema(char *text, stored_schema *stored)
{
    char *heading = take_braces(&text), *columns = take_braces(&text);
    if (!heading || !columns)
        return false;
    stored->schema.name = text_trim(strsep(&heading, "/"));
    const char *group_text = strsep(&heading, "/");
    int64_t group = 0, item = 0;
    if (!heading || !text_to_integer(group_text, &group) || !text_to_integer(heading, &item))
        return false;
    /* A node has 16 and 8 bits for these, and writers cut larger numbers to fit. */
    stored->schema.group = (uint16_t)group;
    stored->schema.item = (uint8_t)item;
    parse_columns(columns, stored);
    return true;
}

const hipo_schema *hipo_dictionary_add(hipo_dictionary *dictionary, const char *text, dc_error *error)
{
    size_t n_columns = 1;
    for (const char *c = text; *c; c++)
        n_columns += *c == ',';
    if (n_columns > HIPO_MAX_COLUMNS || dictionary->count >= HIPO_MAX_SCHEMAS) {
        error_set(error, "the dictionary is past the limit of %d banks of %d columns", HIPO_MAX_SCHEMAS,
                  HIPO_MAX_COLUMNS);
        return NULL;
    }
    const size_t text_size = strlen(text) + 1;
    stored_schema **schemas =
        grow_array(dictionary->schemas, &dictionary->capacity, dictionary->count + 1, sizeof(stored_schema *));
    if (schemas)
        dictionary->schemas = schemas;
    stored_schema *stored =
        schemas ? calloc(1, sizeof *stored + n_columns * sizeof(hipo_column) + 2 * text_size) : NULL;
    if (!stored) {
        error_set(error, "out of memory for the dictionary");
        return NULL;
    }
    char *copies = (char *)(stored->columns + n_columns);
    stored->schema.columns = stored->columns;
    stored->schema.text = memcpy(copies, text, text_size);
    if (!parse_schema(memcpy(copies + text_size, text, text_size), stored)) {
        free(stored);
        error_set(error, "a schema is not of the form {NAME/GROUP/ITEM}{COLUMNS}");
        return NULL;
    }
    schemas[dictionary->count++] = stored;
    return &stored->schema;
}

int hipo_dictionary_count(const hipo_dictionary *dictionary)
{
    return (int)dictionary->count;
}

const hipo_schema *hipo_dictionary_at(const hipo_dictionary *dictionary, int index)
{
    return &dictionary->schemas[index]->schema;
}

const hipo_schema *hipo_dictionary_find(const hipo_dictionary *dictionary, const char *name)
{
    for (size_t i = 0; i < dictionary->count; i++)
        if (!strcmp(dictionary->schemas[i]->schema.name, name))
            return &dictionary->schemas[i]->schema;
    return NULL;
}

const hipo_schema *hipo_dictionary_find_id(const hipo_dictionary *dictionary, uint16_t group, uint8_t item)
{
    for (size_t i = 0; i < dictionary->count; i++) {
        const hipo_schema *schema = &dictionary->schemas[i]->schema;
        if (schema->group == group && schema->item == item)
            return schema;
    }
    return NULL;
}

const hipo_column *hipo_schema_column(const hipo_schema *schema, const char *name)
{
    for (int i = 0; schema && i < schema->n_columns; i++)
        if (schema->columns[i].type != '#' && !strcmp(schema->columns[i].name, name))
            return &schema->columns[i];
    return NULL;
}

bool hipo_schema_require(const hipo_schema *schema, const char *name, const hipo_column **column, dc_error *error)
{
    *column = hipo_schema_column(schema, name);
    return !schema || *column || error_set(error, "the bank %s has no readable column '%s'", schema->name, name);
}
