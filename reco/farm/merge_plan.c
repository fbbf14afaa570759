#include "reco/farm/merge_plan.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/reader.h"
#include "reco/pipeline/parts.h"
#include "reco/pipeline/parts_settings.h"

static const int64_t NO_END = INT64_MAX;

static bool read_coverage(merge_part *part, const attribute_list *attributes, dc_error *error)
{
    static const char *const lists[] = {"inputs", "input_ids", "selections"};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        if (attributes_find(attributes, lists[i]))
            attributes_set_copy(&part->coverage, attributes_find(attributes, lists[i]));
    size_t n_inputs = 0, n_ids = 0;
    attributes_texts(&part->coverage, "inputs", &n_inputs);
    attributes_texts(&part->coverage, "input_ids", &n_ids);
    const int64_t max_events = attributes_integer(attributes, "max_events", ALL_EVENTS);
    part->skip = attributes_integer(attributes, "skip", -1);
    part->shard = attributes_integer(attributes, "shard", -1);
    part->n_shards = attributes_integer(attributes, "n_shards", 0);
    if (!n_ids || n_ids != n_inputs || part->skip < 0 || part->shard < 0 || part->shard >= part->n_shards)
        return error_set(error, "%s: its attributes do not say which events it covers", part->path);
    part->end = max_events < 0 || max_events > NO_END - part->skip ? NO_END : part->skip + max_events;
    return true;
}

/* A part is compared with the first part of each version. Comparing with the very first alone would not do, since an
 * older version records less, and two newer parts could both agree with it and still differ. */
static bool check_settings(merge_plan *plan, const char *path, const attribute_list *attributes, dc_error *error)
{
    bool is_new_version = true;
    for (const merge_version *other = plan->versions; other < plan->versions + plan->n_versions; other++) {
        if (!part_same_settings(attributes, &other->settings, error))
            return error_prefix(error, "%s was made with other settings than %s", path, other->path);
        is_new_version &= part_compare_versions(attributes, &other->settings) != 0;
    }
    if (!is_new_version)
        return true;
    merge_version *version = &plan->versions[plan->n_versions++];
    version->path = path;
    part_copy_settings(&version->settings, attributes);
    return !version->settings.out_of_memory || error_set(error, "out of memory");
}

static const attribute_list *latest_settings(const merge_plan *plan)
{
    const attribute_list *latest = &plan->versions[0].settings;
    for (int i = 1; i < plan->n_versions; i++)
        if (part_compare_versions(&plan->versions[i].settings, latest) > 0)
            latest = &plan->versions[i].settings;
    return latest;
}

static bool read_part(merge_plan *plan, const char *path, dc_error *error)
{
    h5_reader *reader = h5_reader_open(path, error);
    if (!reader)
        return false;
    const attribute_list *attributes = h5_reader_attributes(reader);
    merge_part *part = &plan->parts[plan->n_parts++];
    part->path = path;
    bool ok = read_coverage(part, attributes, error);
    if (ok && part_state_from(attributes) == PART_PARTIAL)
        ok = error_set(error, "%s is partial; repeat its run with --resume", path);
    ok = ok && check_settings(plan, path, attributes, error);
    h5_reader_close(reader);
    return ok;
}

/* The first input of `a` that `b` also read, or NULL. Pipes have empty ids, and are never the same. */
static const char *shared_input(const merge_part *a, const merge_part *b)
{
    const attribute *of_a = attributes_find(&a->coverage, "input_ids"),
                    *of_b = attributes_find(&b->coverage, "input_ids");
    for (size_t i = 0; i < of_a->n_texts; i++)
        for (size_t j = 0; j < of_b->n_texts; j++)
            if (*of_a->texts[i] && !strcmp(of_a->texts[i], of_b->texts[j]))
                return attributes_find(&a->coverage, "inputs")->texts[i];
    return NULL;
}

static bool assign_group(merge_plan *plan, int index, dc_error *error)
{
    merge_part *part = &plan->parts[index];
    for (part->group = 0; part->group < index; part->group++) {
        const merge_part *other = &plan->parts[part->group];
        const char *shared = other->group == part->group ? shared_input(part, other) : NULL;
        if (!shared)
            continue;
        return attribute_equal(attributes_find(&part->coverage, "input_ids"),
                               attributes_find(&other->coverage, "input_ids")) ||
               error_set(error, "%s and %s overlap: their lists of inputs differ, and both have %s", other->path,
                         part->path, shared);
    }
    return true;
}

static int compare_parts(const void *left, const void *right)
{
    const merge_part *a = left, *b = right;
    const int64_t of_a[] = {a->group, a->skip, a->end, a->n_shards, a->shard};
    const int64_t of_b[] = {b->group, b->skip, b->end, b->n_shards, b->shard};
    for (size_t i = 0; i < sizeof of_a / sizeof *of_a; i++)
        if (of_a[i] != of_b[i])
            return of_a[i] < of_b[i] ? -1 : 1;
    return 0;
}

static bool same_window(const merge_part *a, const merge_part *b)
{
    return a->group == b->group && a->skip == b->skip && a->end == b->end;
}

static bool check_neighbours(const merge_part *a, const merge_part *b, dc_error *error)
{
    if (a->group != b->group)
        return true;
    if (!same_window(a, b) && b->skip > a->end)
        return error_set(error, "events are missing between %s and %s: those of --skip %" PRId64 " -n %" PRId64,
                         a->path, b->path, a->end, b->skip - a->end);
    if (!same_window(a, b))
        return b->skip == a->end ||
               error_set(error, "%s and %s overlap: both have the events from --skip %" PRId64 " on", a->path, b->path,
                         b->skip);
    if (a->n_shards != b->n_shards)
        return error_set(error,
                         "%s and %s overlap: they are shards %" PRId64 "/%" PRId64 " and %" PRId64 "/%" PRId64
                         " of the same inputs",
                         a->path, b->path, a->shard, a->n_shards, b->shard, b->n_shards);
    if (a->n_shards == 1)
        return error_set(error, "%s and %s overlap: they have the same events of the same inputs", a->path, b->path);
    return a->shard != b->shard || error_set(error, "%s and %s overlap: both are shard %" PRId64 "/%" PRId64, a->path,
                                             b->path, a->shard, a->n_shards);
}

/* `parts` are distinct shards of one window, in order. */
static bool check_shards(const merge_part *parts, int count, dc_error *error)
{
    const int64_t missing = parts->n_shards - count;
    if (!missing)
        return true;
    char list[256] = "";
    int used = 0;
    for (int i = 0; i <= count && used < (int)sizeof list; i++) {
        const int64_t first = i ? parts[i - 1].shard + 1 : 0, last = (i < count ? parts[i].shard : parts->n_shards) - 1;
        if (first <= last)
            used += snprintf(list + used, sizeof list - (size_t)used, "%s%" PRId64, used ? ", " : "", first);
        if (first < last && used < (int)sizeof list)
            used += snprintf(list + used, sizeof list - (size_t)used, " to %" PRId64, last);
    }
    return error_set(error, "shard%s %s%s of %" PRId64 " %s missing from the run that %s is part of", plural(missing),
                     list, used >= (int)sizeof list ? "..." : "", parts->n_shards, missing == 1 ? "is" : "are",
                     parts->path);
}

static bool check_fit(const merge_plan *plan, dc_error *error)
{
    const merge_part *parts = plan->parts;
    for (int i = 1; i < plan->n_parts; i++)
        if (!check_neighbours(&parts[i - 1], &parts[i], error))
            return false;
    for (int first = 0, end = 0; first < plan->n_parts; first = end) {
        while (end < plan->n_parts && same_window(&parts[first], &parts[end]))
            end++;
        if (!check_shards(&parts[first], end - first, error))
            return false;
    }
    return true;
}

/* Adds the inputs of the parts from `first` to `last`. One `skip` and `max_events` cannot describe the windows of
 * several groups, so there each window becomes a text. */
static void describe_group(const merge_part *first, const merge_part *last, bool is_alone, attribute_list *merged)
{
    for (const attribute *list = first->coverage.items; list < first->coverage.items + first->coverage.count; list++)
        for (size_t i = 0; i < list->n_texts; i++)
            attributes_append(merged, list->name, list->texts[i]);
    const int64_t max_events = last->end == NO_END ? ALL_EVENTS : last->end - first->skip;
    if (is_alone) {
        attributes_set_integer(merged, "skip", first->skip);
        attributes_set_integer(merged, "max_events", max_events);
    } else if (first->skip || max_events != ALL_EVENTS) {
        char text[1024];
        snprintf(text, sizeof text, "skip %" PRId64 ", max_events %" PRId64 ", from %s", first->skip, max_events,
                 attributes_find(&first->coverage, "inputs")->texts[0]);
        attributes_append(merged, "selections", text);
    }
}

bool merge_plan_make(merge_plan *plan, char *const *paths, int n_paths, attribute_list *merged, dc_error *error)
{
    *plan = (merge_plan){.parts = calloc((size_t)n_paths, sizeof(merge_part)),
                         .versions = calloc((size_t)n_paths, sizeof(merge_version))};
    merge_part *parts = plan->parts;
    if (!parts || !plan->versions)
        return error_set(error, "out of memory");
    for (int i = 0; i < n_paths; i++)
        if (!read_part(plan, paths[i], error) || !assign_group(plan, i, error))
            return false;
    qsort(parts, (size_t)n_paths, sizeof *parts, compare_parts);
    if (!check_fit(plan, error))
        return false;
    part_copy_settings(merged, latest_settings(plan));
    part_begin(merged, &(source_plan){.max_events = ALL_EVENTS});
    for (int first = 0, end = 0; first < n_paths; first = end) {
        while (end < n_paths && parts[end].group == parts[first].group)
            end++;
        describe_group(&parts[first], &parts[end - 1], end - first == n_paths, merged);
    }
    return true;
}

void merge_plan_free(merge_plan *plan)
{
    for (int i = 0; i < plan->n_parts; i++)
        attributes_free(&plan->parts[i].coverage);
    for (int i = 0; i < plan->n_versions; i++)
        attributes_free(&plan->versions[i].settings);
    free(plan->versions);
    free(plan->parts);
    *plan = (merge_plan){0};
}
