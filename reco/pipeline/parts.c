#include "reco/pipeline/parts.h"

#include <fcntl.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/hdf5/reader.h"
#include "data/hipo/writer_attributes.h"

/* Any attribute that is not here is a setting, or by its prefix the content of a file. */
static const struct {
    const char *name;
    attribute_role role;
} roles[] = {
    {"torus_map", ROLE_PATH},
    {"solenoid_map", ROLE_PATH},
    {"ccdb", ROLE_PATH},
    {"constants_folders", ROLE_PATH},
    {"yaml", ROLE_PATH},
    {"surfaces", ROLE_PATH},
    {"version", ROLE_NOTE},
    {"config", ROLE_NOTE},
    {"non_default_settings", ROLE_NOTE},
    {"input_ids", ROLE_EVENTS},
    {"skip", ROLE_EVENTS},
    {"max_events", ROLE_EVENTS},
    {"selections", ROLE_EVENTS},
    {"shard", ROLE_EVENTS},
    {"n_shards", ROLE_EVENTS},
    {"n_losses", ROLE_SUM},
    {"events_lost", ROLE_SUM},
    {"hits_out_of_range", ROLE_SUM},
    {"hits_of_other_tags", ROLE_SUM},
    {"constants_origins", ROLE_SET},
    {"field_settings", ROLE_SET},
    {"conventions", ROLE_SET},
    {"isa_used", ROLE_SET},
    {"versions_used", ROLE_SET},
    {"inputs", ROLE_OTHER},
    {"losses", ROLE_OTHER},
    {"partial", ROLE_OTHER},
    {"records_done", ROLE_OTHER},
    {"filled_columns", ROLE_OTHER},
    {"format_version", ROLE_OTHER},
};
enum { N_ROLES = sizeof roles / sizeof *roles };

attribute_role part_role_of(const char *name)
{
    for (int i = 0; i < N_ROLES; i++)
        if (!strcmp(name, roles[i].name))
            return roles[i].role;
    return strncmp(name, CONTENT_PREFIX, strlen(CONTENT_PREFIX)) ? ROLE_SETTING : ROLE_CONTENT;
}

part_state part_state_from(const attribute_list *attributes)
{
    if (attributes_integer(attributes, "partial", 0))
        return PART_PARTIAL;
    return attributes_integer(attributes, "n_losses", 0) ? PART_DAMAGED : PART_COMPLETE;
}

static bool read_attributes(const char *path, attribute_list *attributes, dc_error *error)
{
    /* An output may be a pipe or a device, and opening that for reading could wait for ever. */
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return error_set(error, "%s: not a regular file", path);
    if (!h5_is_hdf5(path))
        return hipo_read_attributes(path, attributes, error);
    h5_reader *reader = h5_reader_open(path, error);
    if (!reader)
        return false;
    const attribute_list *stored = h5_reader_attributes(reader);
    for (size_t i = 0; i < stored->count; i++)
        attributes_set_copy(attributes, &stored->items[i]);
    h5_reader_close(reader);
    return !attributes->out_of_memory || error_set(error, "out of memory");
}

part_state part_read(const char *path, attribute_list *attributes, dc_error *error)
{
    if (access(path, F_OK) != 0)
        return PART_MISSING;
    return read_attributes(path, attributes, error) ? part_state_from(attributes) : PART_UNREADABLE;
}

part_state part_state_of(const char *path, dc_error *error)
{
    attribute_list attributes = {0};
    const part_state state = part_read(path, &attributes, error);
    attributes_free(&attributes);
    return state;
}

static uint32_t checksum_at(int file, off_t position, uint32_t so_far)
{
    char bytes[1 << 16];
    const ssize_t count = pread(file, bytes, sizeof bytes, position < 0 ? 0 : position);
    return count > 0 ? libdeflate_crc32(so_far, bytes, (size_t)count) : so_far;
}

input_id part_input_id(const char *path)
{
    struct stat status;
    input_id id = {""};
    const int file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY) : -1;
    if (file >= 0) {
        uint32_t checksum = checksum_at(file, 0, 0);
        checksum = checksum_at(file, status.st_size / 2, checksum);
        checksum = checksum_at(file, status.st_size - (1 << 16), checksum);
        close(file);
        snprintf(id.text, sizeof id.text, "%s (%" PRId64 " bytes, %08" PRIx32 ")", basename(path),
                 (int64_t)status.st_size, checksum);
    }
    return id;
}

void part_begin(attribute_list *attributes, const source_plan *plan)
{
    for (int i = 0; i < plan->n_paths; i++) {
        attributes_append(attributes, "inputs", plan->paths[i]);
        attributes_append(attributes, "input_ids", part_input_id(plan->paths[i]).text);
    }
    attributes_set_integer(attributes, "skip", plan->skip);
    attributes_set_integer(attributes, "max_events", plan->max_events);
    attributes_set_integer(attributes, "shard", plan->shard.index);
    attributes_set_integer(attributes, "n_shards", plan->shard.count > 1 ? plan->shard.count : 1);
    attributes_set_list(attributes, "losses");
    for (int i = 0; i < N_ROLES; i++) {
        if (roles[i].role == ROLE_SUM)
            attributes_set_integer(attributes, roles[i].name, 0);
        if (roles[i].role == ROLE_SET)
            attributes_set_list(attributes, roles[i].name);
    }
}

static void add_count(attribute_list *attributes, const char *name, uint64_t count)
{
    if (count)
        attributes_set_integer(attributes, name, (int64_t)((uint64_t)attributes_integer(attributes, name, 0) + count));
}

static void add_loss(attribute_list *attributes, const char *loss)
{
    size_t listed = 0;
    attributes_texts(attributes, "losses", &listed);
    if (listed < MAX_LISTED_LOSSES)
        attributes_append(attributes, "losses", loss);
}

void part_add_parcel(attribute_list *attributes, const pipeline_parcel *parcel)
{
    const pipeline_totals *totals = &parcel->totals;
    add_count(attributes, "n_losses", totals->losses);
    add_count(attributes, "events_lost", totals->events_lost);
    add_count(attributes, "hits_out_of_range", totals->hits_out_of_range);
    add_count(attributes, "hits_of_other_tags", totals->hits_of_other_tags);
    for (size_t i = 0; i < totals->losses; i++)
        add_loss(attributes, parcel->losses[i].message);
}

void part_add_versions(attribute_list *attributes, const attribute_list *other)
{
    size_t count = 0;
    char *const *versions = attributes_texts(other, "versions_used", &count);
    /* Release 1.0.0 wrote no such list. */
    if (!count)
        versions = attributes_texts(other, "version", &count);
    for (size_t i = 0; i < count; i++)
        attributes_append_once(attributes, "versions_used", versions[i]);
}

bool part_mixes_versions(const attribute_list *attributes, char *versions, size_t size)
{
    const attribute *used = attributes_find(attributes, "versions_used");
    attribute_format(used, versions, size);
    return used && used->n_texts > 1;
}

void part_add_part(attribute_list *attributes, const attribute_list *other)
{
    part_add_versions(attributes, other);
    for (const attribute *item = other->items; item < other->items + other->count; item++) {
        const attribute_role role = part_role_of(item->name);
        if (role == ROLE_SUM)
            add_count(attributes, item->name, (uint64_t)item->integer);
        for (size_t i = 0; i < item->n_texts; i++) {
            if (role == ROLE_SET)
                attributes_append_once(attributes, item->name, item->texts[i]);
            if (!strcmp(item->name, "losses"))
                add_loss(attributes, item->texts[i]);
        }
    }
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void part_end(attribute_list *attributes, bool partial, int64_t parcels_done)
{
    attributes_set_integer(attributes, "partial", partial);
    if (partial)
        attributes_set_integer(attributes, "records_done", parcels_done);
    /* Threads and shards meet them in any order. */
    for (attribute *item = attributes->items; item < attributes->items + attributes->count; item++)
        if (part_role_of(item->name) == ROLE_SET && item->n_texts)
            qsort((void *)item->texts, item->n_texts, sizeof *item->texts, compare_texts);
}

int64_t part_parcels_done(const attribute_list *attributes)
{
    return attributes_integer(attributes, "records_done", -1);
}
