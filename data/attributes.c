#include "data/attributes.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void free_texts(attribute *item)
{
    for (size_t i = 0; i < item->n_texts; i++)
        free(item->texts[i]);
    free((void *)item->texts);
}

const attribute *attributes_find(const attribute_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i].name, name))
            return &list->items[i];
    return NULL;
}

/* The attribute of that name, with no value yet. NULL where memory runs out. */
static attribute *emptied(attribute_list *list, const char *name, attribute_kind kind)
{
    attribute *item = (attribute *)attributes_find(list, name);
    if (item) {
        free_texts(item);
        *item = (attribute){.name = item->name, .kind = kind};
        return item;
    }
    char *copy = strdup(name);
    attribute *items = copy ? realloc(list->items, (list->count + 1) * sizeof *items) : NULL;
    if (!items) {
        free(copy);
        list->out_of_memory = true;
        return NULL;
    }
    list->items = items;
    items[list->count] = (attribute){.name = copy, .kind = kind};
    return &items[list->count++];
}

static void add_text(attribute_list *list, attribute *item, const char *text)
{
    char *copy = item ? strdup(text) : NULL;
    char **texts = copy ? (char **)realloc((void *)item->texts, (item->n_texts + 1) * sizeof *texts) : NULL;
    if (!texts) {
        free(copy);
        list->out_of_memory = true;
        return;
    }
    item->texts = texts;
    texts[item->n_texts++] = copy;
}

void attributes_set_integer(attribute_list *list, const char *name, int64_t value)
{
    attribute *item = emptied(list, name, ATTRIBUTE_INTEGER);
    if (item)
        item->integer = value;
}

void attributes_set_number(attribute_list *list, const char *name, double value)
{
    attribute *item = emptied(list, name, ATTRIBUTE_NUMBER);
    if (item)
        item->number = value;
}

void attributes_set_text(attribute_list *list, const char *name, const char *text)
{
    add_text(list, emptied(list, name, ATTRIBUTE_TEXT), text);
}

void attributes_set_list(attribute_list *list, const char *name)
{
    emptied(list, name, ATTRIBUTE_TEXTS);
}

void attributes_set_copy(attribute_list *list, const attribute *original)
{
    attribute *item = emptied(list, original->name, original->kind);
    if (!item)
        return;
    item->integer = original->integer;
    item->number = original->number;
    for (size_t i = 0; i < original->n_texts; i++)
        add_text(list, item, original->texts[i]);
}

void attributes_append(attribute_list *list, const char *name, const char *text)
{
    attribute *item = (attribute *)attributes_find(list, name);
    add_text(list, item && item->kind == ATTRIBUTE_TEXTS ? item : emptied(list, name, ATTRIBUTE_TEXTS), text);
}

void attributes_append_once(attribute_list *list, const char *name, const char *text)
{
    size_t count = 0;
    char *const *texts = attributes_texts(list, name, &count);
    while (count--)
        if (!strcmp(texts[count], text))
            return;
    attributes_append(list, name, text);
}

void attributes_set_content(attribute_list *list, const char *key, const char *path, const char *digest)
{
    char name[256];
    snprintf(name, sizeof name, CONTENT_PREFIX "%s", key);
    attribute *item = emptied(list, name, ATTRIBUTE_TEXTS);
    add_text(list, item, digest);
    add_text(list, item, path);
}

const char *attributes_text(const attribute_list *list, const char *name, const char *otherwise)
{
    const attribute *item = attributes_find(list, name);
    return item && item->n_texts ? item->texts[0] : otherwise;
}

int64_t attributes_integer(const attribute_list *list, const char *name, int64_t otherwise)
{
    const attribute *item = attributes_find(list, name);
    return item && item->kind == ATTRIBUTE_INTEGER ? item->integer : otherwise;
}

char *const *attributes_texts(const attribute_list *list, const char *name, size_t *count)
{
    const attribute *item = attributes_find(list, name);
    *count = item ? item->n_texts : 0;
    return item ? item->texts : NULL;
}

bool attribute_equal(const attribute *a, const attribute *b)
{
    if (!a || !b)
        return a == b;
    if (a->kind != b->kind || a->integer != b->integer || a->number != b->number || a->n_texts != b->n_texts)
        return false;
    for (size_t i = 0; i < a->n_texts; i++)
        if (strcmp(a->texts[i], b->texts[i]) != 0)
            return false;
    return true;
}

const char *attribute_format(const attribute *value, char *buffer, size_t size)
{
    if (!value)
        snprintf(buffer, size, "absent");
    else if (value->kind == ATTRIBUTE_INTEGER)
        snprintf(buffer, size, "%" PRId64, value->integer);
    else if (value->kind == ATTRIBUTE_NUMBER)
        snprintf(buffer, size, "%.9g", value->number);
    else if (!value->n_texts)
        snprintf(buffer, size, "none");
    else
        for (size_t i = 0, used = 0; i < value->n_texts && used < size; i++)
            used += (size_t)snprintf(buffer + used, size - used, "%s%s", i ? ", " : "", value->texts[i]);
    return buffer;
}

void attributes_free(attribute_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free_texts(&list->items[i]);
        free(list->items[i].name);
    }
    free(list->items);
    *list = (attribute_list){0};
}
