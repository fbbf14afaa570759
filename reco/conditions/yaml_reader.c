#include "reco/conditions/yaml_reader.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "data/text/text.h"
#include "data/text/yaml_file.h"

enum { MAX_SERVICES = 32, MAX_WARNINGS = 20 };

typedef enum { SERVICE_OTHER, SERVICE_DC, SERVICE_FIELD, SERVICE_RASTER } service_kind;

typedef struct {
    const char *name;
    service_kind kind;
    const yaml_node_t *keys; /* its own section, or NULL */
} service;

typedef struct {
    yaml_file file;
    const warning_sink *warnings;
    int n_warnings, n_reviewed;
    const yaml_node_t *global;
    service services[MAX_SERVICES]; /* those that concern us, in the order in which coatjava runs them */
    int n_services;
    service owners[KEY_OF_FIELD + 1]; /* by key_owner; zeroed where the file has no such service */
} configuration;

static void warn_at(configuration *config, const yaml_node_t *node, const dc_error *message)
{
    if (++config->n_warnings <= MAX_WARNINGS)
        sink_warn(config->warnings, "%s, line %d: %s", config->file.path, yaml_line(node), message->message);
    else if (config->n_warnings == MAX_WARNINGS + 1)
        sink_warn(config->warnings, "%s: further warnings about this file are left out", config->file.path);
}

static bool starts_with(const char *text, const char *start)
{
    return !strncasecmp(text, start, strlen(start));
}

static service_kind kind_of_class(const char *java_class)
{
    if (strstr(java_class, ".service.dc.DC"))
        return SERVICE_DC;
    if (strstr(java_class, "MagFieldsEngine"))
        return SERVICE_FIELD;
    return strstr(java_class, "RasterEngine") ? SERVICE_RASTER : SERVICE_OTHER;
}

/* For a fragment that lacks the list of services, by the names that the stock files use. */
static service_kind kind_of_name(const char *name)
{
    if (starts_with(name, "DC"))
        return SERVICE_DC;
    return starts_with(name, "MAGF") ? SERVICE_FIELD : SERVICE_OTHER;
}

static bool add_service(configuration *config, service added, dc_error *error)
{
    if (added.kind == SERVICE_OTHER)
        return true;
    if (config->n_services == MAX_SERVICES)
        return error_set(error, "%s: it has more than %d drift-chamber and field services", config->file.path,
                         MAX_SERVICES);
    config->services[config->n_services++] = added;
    if (added.kind == SERVICE_DC && !config->owners[KEY_OF_FIRST_DC].name)
        config->owners[KEY_OF_FIRST_DC] = added;
    if (added.kind != SERVICE_RASTER)
        config->owners[added.kind == SERVICE_DC ? KEY_OF_LAST_DC : KEY_OF_FIELD] = added;
    return true;
}

static bool find_services(configuration *config, const yaml_node_t *list, const yaml_node_t *sections, dc_error *error)
{
    const yaml_file *file = &config->file;
    bool ok = true;
    const yaml_node_t *item;
    for (int i = 0; ok && (item = yaml_item(file, list, i)); i++) {
        const char *name = yaml_text(yaml_value(file, item, "name"));
        const service_kind kind = kind_of_class(yaml_text(yaml_value(file, item, "class")));
        ok =
            add_service(config, (service){.name = name, .kind = kind, .keys = yaml_value(file, sections, name)}, error);
    }
    yaml_entries entries;
    yaml_list_entries(file, yaml_item(file, list, 0) ? NULL : sections, &entries);
    for (int i = 0; ok && i < entries.count; i++) {
        const char *name = yaml_text(entries.at[i].key);
        ok = add_service(config, (service){.name = name, .kind = kind_of_name(name), .keys = entries.at[i].value},
                         error);
    }
    return ok;
}

/* The value of a key as a service sees it, or NULL. */
static const yaml_node_t *value_for(const configuration *config, const service *reader, const char *name)
{
    const yaml_node_t *own = yaml_value(&config->file, reader->keys, name);
    return own ? own : yaml_value(&config->file, config->global, name);
}

static value_outcome parse_value(const yaml_key *key, const yaml_node_t *node, void *field, dc_error *message)
{
    char copy[PATH_MAX + 1];
    snprintf(copy, sizeof copy, "%s", yaml_text(node));
    const bool is_scalar = node->type == YAML_SCALAR_NODE;
    const key_value value = {
        .text = text_trim(copy),
        .is_quoted = is_scalar && node->data.scalar.style != YAML_PLAIN_SCALAR_STYLE,
    };
    if (!is_scalar) {
        error_set(message, "%s must have one value, not a list or a section", key->name);
        return VALUE_INVALID;
    }
    if (!*value.text || (!value.is_quoted && (!strcasecmp(value.text, "null") || !strcmp(value.text, "~")))) {
        error_set(message, "%s has no value, so its default is used", key->name);
        return VALUE_TAKEN_WITH_WARNING;
    }
    const value_outcome outcome = key->parse(value, field, message);
    if (outcome != VALUE_TAKEN)
        error_prefix(message, outcome == VALUE_NOT_HONOURED ? "%s: %.60s is ignored" : "%s is '%.60s'", key->name,
                     value.text);
    return outcome;
}

static bool take_value(configuration *config, const yaml_key *key, const yaml_node_t *node, void *field,
                       dc_error *error)
{
    const value_outcome outcome = node ? parse_value(key, node, field, error) : VALUE_TAKEN;
    if (outcome == VALUE_INVALID)
        return error_prefix(error, "%s, line %d", config->file.path, yaml_line(node));
    if (outcome != VALUE_TAKEN)
        warn_at(config, node, error);
    return true;
}

static bool take_values(configuration *config, yaml_settings *settings, dc_error *error)
{
    for (const yaml_key *key = yaml_keys; key->name; key++)
        if (key->parse && !take_value(config, key, value_for(config, &config->owners[key->owner], key->name),
                                      (char *)settings + key->offset, error))
            return false;

    /* Without dcGeometryVariation, the geometry has the variation of the service that builds it. */
    const yaml_node_t *first = value_for(config, &config->owners[KEY_OF_FIRST_DC], "variation");
    if (*settings->geometry_variation ||
        !strcmp(yaml_text(first), yaml_text(value_for(config, &config->owners[KEY_OF_LAST_DC], "variation"))))
        return true;
    strcpy(settings->geometry_variation, "default");
    return take_value(config, yaml_key_named("variation"), first, settings->geometry_variation, error);
}

/* Warns unless a key that we know has the value that takes effect. */
static void review_known_key(configuration *config, const yaml_key *key, const yaml_node_t *node)
{
    const service *owner = &config->owners[key->owner];
    const yaml_node_t *in_force = value_for(config, owner, key->name);
    if (!key->parse || (in_force && !strcasecmp(yaml_text(in_force), yaml_text(node))))
        return;
    dc_error message;
    if (in_force)
        error_set(&message, "%s: %.60s is not used here, because the value on line %d takes effect", key->name,
                  yaml_text(node), yaml_line(in_force));
    else
        error_set(&message, "%s: %.60s is ignored, because it takes effect only under configuration.global%s%.60s",
                  key->name, yaml_text(node), owner->name ? " or under configuration.services." : "",
                  owner->name ? owner->name : "");
    warn_at(config, node, &message);
}

typedef enum {
    SECTION_OURS,    /* every key is about the drift chambers or the field */
    SECTION_SHARED,  /* it has keys for other detectors too */
    SECTION_FOREIGN, /* the same, and its variation, timestamp and the like are another detector's too */
} section_kind;

static bool names_our_detector(const char *key)
{
    /* The names of services, such as DCCR, are in capitals. */
    return (starts_with(key, "dc") || starts_with(key, "magfield") || starts_with(key, "swapDC")) &&
           strpbrk(key, "abcdefghijklmnopqrstuvwxyz");
}

/* Warns of the keys in a section that concern us and take no effect. */
static void review_section(configuration *config, const yaml_node_t *section, section_kind kind)
{
    yaml_entries entries;
    yaml_list_entries(&config->file, section, &entries);
    for (int i = 0; i < entries.count; i++) {
        const char *name = yaml_text(entries.at[i].key);
        if (entries.at[i].value->type == YAML_MAPPING_NODE || (kind == SECTION_FOREIGN && !names_our_detector(name)))
            continue;
        const yaml_key *key = yaml_key_named(name), *meant = key ? NULL : yaml_key_like(name);
        if (key) {
            review_known_key(config, key, entries.at[i].value);
        } else if (meant || kind == SECTION_OURS || names_our_detector(name)) {
            dc_error message;
            error_set(&message, "the key %.60s is not known, and is ignored%s%s%s", name,
                      meant ? "; did you mean " : "", meant ? meant->name : "", meant ? "?" : "");
            warn_at(config, entries.at[i].key, &message);
        }
    }
}

static section_kind kind_of_section(const configuration *config, const yaml_node_t *section, const char *name)
{
    for (const service *own = config->services; own < config->services + config->n_services; own++)
        if (own->keys == section)
            return own->kind == SERVICE_RASTER ? SECTION_SHARED : SECTION_OURS;
    const bool is_for_all =
        !strcasecmp(name, "configuration") || !strcasecmp(name, "services") || starts_with(name, "glob");
    return is_for_all || kind_of_name(name) != SERVICE_OTHER ? SECTION_SHARED : SECTION_FOREIGN;
}

/* Goes through the whole file, since keys that are indented too little or too much can end up anywhere. */
/* NOLINTNEXTLINE(misc-no-recursion): it goes down MAX_LEVELS at most */
static void review_tree(configuration *config, const yaml_node_t *section, section_kind kind, int level)
{
    enum { MAX_LEVELS = 5, MAX_SECTIONS = 1000 }; /* aliases can make a small file a huge tree */
    if (!section || section->type != YAML_MAPPING_NODE || level == MAX_LEVELS || ++config->n_reviewed > MAX_SECTIONS)
        return;
    review_section(config, section, kind);
    yaml_entries entries;
    yaml_list_entries(&config->file, section, &entries);
    for (int i = 0; i < entries.count; i++)
        review_tree(config, entries.at[i].value,
                    kind_of_section(config, entries.at[i].value, yaml_text(entries.at[i].key)), level + 1);
}

/* Nearly always, a section that is a scalar comes from a missing blank, as in "variation:rga". */
static bool check_section(const configuration *config, const yaml_node_t *node, const char *name, dc_error *error)
{
    const char *text = yaml_text(node);
    if (!node || node->type == YAML_MAPPING_NODE ||
        (node->type == YAML_SCALAR_NODE && (!*text || !strcmp(text, "null") || !strcmp(text, "~"))))
        return true;
    return error_set(error, "%s, line %d: %.60s must hold lines of the form 'key: value', with a blank after the colon",
                     config->file.path, yaml_line(node), name);
}

static bool read_configuration(configuration *config, yaml_settings *settings, dc_error *error)
{
    const yaml_file *file = &config->file;
    const yaml_node_t *list = yaml_value(file, yaml_root(file), "services");
    const yaml_node_t *top = yaml_value(file, yaml_root(file), "configuration");
    const yaml_node_t *sections = yaml_value(file, top, "services");
    config->global = yaml_value(file, top, "global");
    if (!top && !yaml_item(file, list, 0))
        return error_set(error,
                         "%s is not a configuration of coatjava: it has neither a list 'services' nor a section "
                         "'configuration', under which 'global' holds keys such as 'variation'",
                         file->path);
    if (!check_section(config, top, "configuration", error) ||
        !check_section(config, config->global, "global", error) ||
        !check_section(config, sections, "services", error) || !find_services(config, list, sections, error))
        return false;
    for (const service *own = config->services; own < config->services + config->n_services; own++)
        if (!check_section(config, own->keys, own->name, error))
            return false;
    if (!take_values(config, settings, error))
        return false;
    review_tree(config, yaml_root(file), SECTION_SHARED, 0);
    return true;
}

bool yaml_settings_read(const char *path, yaml_settings *settings, const warning_sink *warnings, dc_error *error)
{
    configuration config = {.warnings = warnings};
    *settings = yaml_no_settings();
    if (!yaml_file_read(&config.file, path, error))
        return false;
    settings->digest = config.file.digest;
    const bool ok = read_configuration(&config, settings, error);
    yaml_file_free(&config.file);
    return ok;
}
