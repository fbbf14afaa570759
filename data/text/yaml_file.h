/* A YAML file as a tree of libyaml's nodes. The text goes through text.h first, so the file may have any encoding and
 * line ends that a text table may have. */
#pragma once

#include <yaml.h>

#include "data/error.h"

typedef struct {
    const char *path;
    uint32_t digest; /* a checksum of the text */
    yaml_document_t document;
} yaml_file;

/* Reads a file that holds one document. `path` must outlive it. After success, release it with yaml_file_free(). */
bool yaml_file_read(yaml_file *file, const char *path, dc_error *error);
void yaml_file_free(yaml_file *file);

/* The calls below accept a NULL node, or one of the wrong kind, and treat it as empty. */
const yaml_node_t *yaml_root(const yaml_file *file);

/* The item of a list at an index from 0, or NULL past its end. */
const yaml_node_t *yaml_item(const yaml_file *file, const yaml_node_t *list, int index);

enum { YAML_MAX_KEYS = 512 };

/* The keys of a mapping with their values, including those that it merges in with `<<`. A key may appear more than
 * once, and then the last one counts. */
typedef struct {
    int count;
    struct {
        const yaml_node_t *key, *value;
    } at[YAML_MAX_KEYS];
} yaml_entries;

void yaml_list_entries(const yaml_file *file, const yaml_node_t *mapping, yaml_entries *entries);

/* The value of a key in a mapping, or NULL. */
const yaml_node_t *yaml_value(const yaml_file *file, const yaml_node_t *mapping, const char *key);

/* The text of a scalar, or "" for any other node. */
const char *yaml_text(const yaml_node_t *node);

/* The line on which a node starts, from 1. */
int yaml_line(const yaml_node_t *node);
