/* Decides whether output files fit together, and in which order. Parts of the same inputs go by their window and
 * shard, and must leave no gap; parts of different inputs keep the order in which they were given. */
#pragma once

#include "data/attributes.h"
#include "data/error.h"

typedef struct {
    const char *path;
    attribute_list coverage; /* its `inputs`, `input_ids` and `selections` */
    int group;               /* the index, as given, of the first part with the same inputs */
    int64_t skip, end, shard, n_shards;
} merge_part;

/* The first part that one version of dcreco wrote. */
typedef struct {
    const char *path;
    attribute_list settings;
} merge_version;

typedef struct {
    merge_part *parts; /* in the order to copy */
    merge_version *versions;
    int n_parts, n_versions;
} merge_plan;

/* Looks at each file, with one open at a time. Sets in `merged` the attributes that one run over all the events would
 * begin with, with the settings of the latest version among the parts. Fails on parts that are partial, overlap, are
 * missing or have other settings, and names them. Free the plan either way. */
bool merge_plan_make(merge_plan *plan, char *const *paths, int n_paths, attribute_list *merged, dc_error *error);
void merge_plan_free(merge_plan *plan);
