#include "data/hipo/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/file_kind.h"
#include "data/hipo/walk.h"

struct hipo_reader {
    hipo_file file;
    hipo_dictionary *dictionary;
    hipo_walk walk;
    /* For hipo_reader_next_event(). */
    hipo_record record;
    int32_t next_event;
};

static bool open_file(hipo_file *file, const char *path, dc_error *error)
{
    file_kind kind = FILE_HIPO;
    struct stat status;
    if (!file_kind_of(path, &kind, error))
        return false;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return error_set(error, "%s: HIPO can be read from a file only, not from a pipe or a device", path);
    if (kind != FILE_HIPO)
        return error_set(error, "%s: is %s, not a HIPO file", path, file_kind_name(kind));
    file->path = strdup(path);
    file->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (!file->path || file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    file->size = status.st_size;
    return true;
}

static bool read_file_header(const hipo_file *file, hipo_file_header *header, dc_error *error)
{
    if (file->size < HIPO_HEADER_BYTES)
        return error_set(error, "%s: the file is truncated within its HIPO header", file->path);
    if (!hipo_file_read(file, 0, header, sizeof *header, error))
        return false;
    const unsigned version = header->version_word & 0xff;
    if (header->magic == __builtin_bswap32(HIPO_MAGIC))
        return error_set(error, "%s: is big-endian HIPO, and only little-endian files are read", file->path);
    if (version != HIPO_VERSION)
        return error_set(error, "%s: has HIPO header version %u, and only version %d (HIPO 4 and later) is read",
                         file->path, version, HIPO_VERSION);
    if (header->magic != HIPO_MAGIC || header->header_words != HIPO_HEADER_WORDS)
        return error_set(error, "%s: the HIPO file header is damaged", file->path);
    return true;
}

static bool add_schemas(hipo_dictionary *dictionary, hipo_event event, dc_error *error)
{
    if (!hipo_event_is_sound(event))
        return error_set(error, "an entry's sizes do not agree");
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);) {
        if (node.group != HIPO_SCHEMA_GROUP || node.item != HIPO_SCHEMA_ITEM)
            continue;
        char *text = strndup((const char *)node.data, node.size);
        const bool added = text ? hipo_dictionary_add(dictionary, text, error) != NULL : error_set(error, "no memory");
        free(text);
        if (!added)
            return false;
    }
    return true;
}

static bool parse_dictionary(hipo_reader *reader, const hipo_record *record, dc_error *error)
{
    reader->dictionary = hipo_dictionary_create();
    if (!reader->dictionary)
        return error_set(error, "%s: out of memory", reader->file.path);
    if (record->has_loss)
        return error_set(error, "%s: the dictionary cannot be read: %s", reader->file.path, record->loss.message);
    for (int32_t i = 0; i < record->n_events; i++)
        if (!add_schemas(reader->dictionary, record->events[i], error))
            return error_prefix(error, "%s: entry %d of the dictionary cannot be read", reader->file.path, i + 1);
    return hipo_dictionary_count(reader->dictionary) > 0 ||
           error_set(error, "%s: has no dictionary, so its banks cannot be read", reader->file.path);
}

/* The dictionary is the file's user header. Sets where it ends. */
static bool read_dictionary(hipo_reader *reader, const hipo_file_header *header, int64_t *end, dc_error *error)
{
    const hipo_file *file = &reader->file;
    const int64_t position = HIPO_HEADER_BYTES + (int64_t)header->index_bytes;
    uint8_t bytes[HIPO_HEADER_BYTES];
    hipo_entry entry;
    if (header->user_header_bytes == 0)
        return error_set(error, "%s: has no dictionary, so its banks cannot be read", file->path);
    if (position + HIPO_HEADER_BYTES > file->size)
        return error_set(error, "%s: the file is truncated before its dictionary", file->path);
    if (!hipo_file_read(file, position, bytes, sizeof bytes, error))
        return false;
    if (!hipo_entry_from_header(bytes, position, &entry))
        return error_set(error, "%s: the dictionary's record header is damaged", file->path);
    *end = position + entry.size;
    if (*end > file->size)
        return error_set(error, "%s: the file is truncated within its dictionary", file->path);
    hipo_record record = {0};
    const bool parsed = hipo_record_load(file, &entry, &record, error) && parse_dictionary(reader, &record, error);
    hipo_record_free(&record);
    return parsed;
}

/* One record of an unknown compression or past the limit is damage. A file with no other kind is refused. */
static bool check_some_record_is_readable(hipo_walk walk, dc_error *error)
{
    hipo_entry entry;
    hipo_loss first = {0};
    read_status status = READ_OK;
    while ((status = hipo_walk_next(&walk, &entry, error)) == READ_OK) {
        if (!entry.is_lost)
            return true;
        if (!*first.message && entry.layout.n_events && !entry.layout.stored_bytes)
            first = entry.loss;
    }
    return status == READ_END &&
           (!*first.message || error_set(error, "%s: no record can be read: %s", walk.file->path, first.message));
}

hipo_reader *hipo_reader_open(const char *path, dc_error *error)
{
    hipo_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    reader->file.descriptor = -1;
    hipo_file_header header = {0};
    int64_t first_record = 0;
    if (open_file(&reader->file, path, error) && read_file_header(&reader->file, &header, error) &&
        read_dictionary(reader, &header, &first_record, error) &&
        hipo_walk_start(&reader->walk, &reader->file, first_record, header.trailer_position, error) &&
        check_some_record_is_readable(reader->walk, error))
        return reader;
    hipo_reader_close(reader);
    return NULL;
}

void hipo_reader_close(hipo_reader *reader)
{
    if (!reader)
        return;
    if (reader->file.descriptor >= 0)
        close(reader->file.descriptor);
    hipo_record_free(&reader->record);
    hipo_dictionary_destroy(reader->dictionary);
    free(reader->file.path);
    free(reader);
}

const char *hipo_reader_path(const hipo_reader *reader)
{
    return reader->file.path;
}

const hipo_dictionary *hipo_reader_dictionary(const hipo_reader *reader)
{
    return reader->dictionary;
}

int64_t hipo_reader_file_size(const hipo_reader *reader)
{
    return reader->file.size;
}

int64_t hipo_reader_listed_events(const hipo_reader *reader)
{
    return reader->walk.listed_events;
}

read_status hipo_reader_next_entry(hipo_reader *reader, hipo_entry *entry, dc_error *error)
{
    return hipo_walk_next(&reader->walk, entry, error);
}

bool hipo_reader_load(const hipo_reader *reader, const hipo_entry *entry, hipo_record *record, dc_error *error)
{
    return hipo_record_load(&reader->file, entry, record, error);
}

read_status hipo_reader_next_event(hipo_reader *reader, hipo_event *event, hipo_loss *loss, dc_error *error)
{
    hipo_record *record = &reader->record;
    while (reader->next_event == record->n_events) {
        if (record->has_loss) {
            record->has_loss = false;
            *loss = record->loss;
            return READ_LOSS;
        }
        hipo_entry entry;
        const read_status status = hipo_reader_next_entry(reader, &entry, error);
        if (status != READ_OK)
            return status;
        reader->next_event = 0;
        if (!hipo_reader_load(reader, &entry, record, error))
            return READ_FAILED;
    }
    *event = record->events[reader->next_event++];
    return READ_OK;
}
