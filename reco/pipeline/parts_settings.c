#include "reco/pipeline/parts_settings.h"

#include <string.h>

#include "data/file_kind.h"
#include "reco/pipeline/parts.h"
#include "reco/pipeline/parts_first_release.h"

#define NON_DEFAULTS "non_default_settings"

enum { MAX_SHOWN_VALUE = 300 };

static bool is_cut(const char *name)
{
    return !strncmp(name, "cut.", strlen("cut."));
}

void part_mark_non_defaults(attribute_list *attributes, const attribute_list *defaults, const char *config)
{
    bool has_own_cuts = false;
    attributes_set_list(attributes, NON_DEFAULTS);
    for (const attribute *item = attributes->items; item < attributes->items + attributes->count; item++) {
        const attribute_role role = part_role_of(item->name);
        /* A convention that is left to the run number was not chosen by the user either. */
        const bool is_default = attribute_equal(item, attributes_find(defaults, item->name)) ||
                                !strcmp(attributes_text(attributes, item->name, ""), "by run");
        if ((role == ROLE_SETTING || role == ROLE_PATH) && !is_default) {
            attributes_append(attributes, NON_DEFAULTS, item->name);
            has_own_cuts |= is_cut(item->name);
        }
    }
    attributes_set_text(attributes, "config", has_own_cuts && config ? config : "none");
}

void part_copy_settings(attribute_list *attributes, const attribute_list *other)
{
    for (const attribute *item = other->items; item < other->items + other->count; item++) {
        const attribute_role role = part_role_of(item->name);
        if (role == ROLE_SETTING || role == ROLE_CONTENT || role == ROLE_PATH || role == ROLE_NOTE)
            attributes_set_copy(attributes, item);
    }
}

int part_compare_versions(const attribute_list *a, const attribute_list *b)
{
    return strverscmp(attributes_text(a, "version", ""), attributes_text(b, "version", ""));
}

/* A version that lacks a setting behaves as if it were at its default. */
static bool has_default(const attribute_list *attributes, const char *name)
{
    const attribute *setting = attributes_find(attributes, name);
    if (!setting || is_from_first_release(attributes))
        return !setting || was_default_in_first_release(setting);
    size_t count = 0;
    char *const *names = attributes_texts(attributes, NON_DEFAULTS, &count);
    while (count--)
        if (!strcmp(names[count], name))
            return false;
    return true;
}

static bool differs_only_by_version(const attribute_list *a, const attribute_list *b, const char *name)
{
    const int order = part_compare_versions(a, b);
    const bool was_abolished = !attributes_find(order > 0 ? a : b, name);
    return order != 0 && (was_abolished || (has_default(a, name) && has_default(b, name)));
}

static bool same_value(const attribute_list *a, const attribute_list *b, const char *name, dc_error *error)
{
    const attribute *of_a = attributes_find(a, name), *of_b = attributes_find(b, name);
    char texts[2][MAX_SHOWN_VALUE];
    return attribute_equal(of_a, of_b) ||
           error_set(error, "%s is %s, not %s", name, attribute_format(of_a, texts[0], sizeof texts[0]),
                     attribute_format(of_b, texts[1], sizeof texts[1]));
}

/* NULL where the cuts are the defaults, or the part does not say. */
static const char *cuts_file(const attribute_list *attributes)
{
    const char *path = attributes_text(attributes, "config", "none");
    return strcmp(path, "none") ? path : NULL;
}

static bool same_setting(const attribute_list *a, const attribute_list *b, const char *name, dc_error *error)
{
    if (same_value(a, b, name, error) || differs_only_by_version(a, b, name))
        return true;
    const char *of_a = cuts_file(a), *of_b = cuts_file(b);
    if (!is_cut(name) || (!of_a && !of_b))
        return false;
    if (!of_a || !of_b)
        return error_prefix(error, "the cuts differ from those in %s", of_a ? of_a : of_b);
    if (strcmp(of_a, of_b))
        return error_prefix(error, "the cuts in %s differ from those in %s", of_a, of_b);
    return error_prefix(error, "the cuts in %s have changed", of_a);
}

static const char *path_of(const attribute *content)
{
    return content->n_texts > 1 ? content->texts[1] : content->name;
}

static bool same_content(const attribute_list *a, const attribute_list *b, const char *name, dc_error *error)
{
    const attribute *of_a = attributes_find(a, name), *of_b = attributes_find(b, name);
    if (!of_a || !of_b)
        return error_set(error, "only one of the two uses %s", path_of(of_a ? of_a : of_b));
    if (!strcmp(attributes_text(a, name, ""), attributes_text(b, name, "")))
        return true;
    if (strcmp(path_of(of_a), path_of(of_b)) && !file_is_same(path_of(of_a), path_of(of_b)))
        return error_set(error, "the content of %s differs from that of %s", path_of(of_a), path_of(of_b));
    return error_set(error, "the content of %s has changed", path_of(of_a));
}

typedef bool comparison(const attribute_list *a, const attribute_list *b, const char *name, dc_error *error);

static bool agree_in_role(const attribute_list *a, const attribute_list *b, attribute_role role, comparison *same,
                          dc_error *error)
{
    for (size_t i = 0; i < a->count + b->count; i++) {
        const char *name = i < a->count ? a->items[i].name : b->items[i - a->count].name;
        if (part_role_of(name) == role && !same(a, b, name, error))
            return false;
    }
    return true;
}

/* Files come first, because an edited file also changes the settings that are read from it, and it is the cause. */
bool part_same_settings(const attribute_list *a, const attribute_list *b, dc_error *error)
{
    const bool has_digests = !is_from_first_release(a) && !is_from_first_release(b);
    const bool same_files = has_digests ? agree_in_role(a, b, ROLE_CONTENT, same_content, error)
                                        : agree_in_role(a, b, ROLE_PATH, same_setting, error);
    return same_files && agree_in_role(a, b, ROLE_SETTING, same_setting, error);
}

bool part_same_events(const attribute_list *a, const attribute_list *b, dc_error *error)
{
    return agree_in_role(a, b, ROLE_EVENTS, same_value, error);
}
