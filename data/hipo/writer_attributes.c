#include "data/hipo/writer_attributes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/attributes_text.h"
#include "data/hipo/format.h"
#include "data/hipo/record.h"

bool hipo_write_attributes(hipo_writer *writer, const attribute_list *attributes, dc_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream)
        attributes_print(attributes, stream);
    const bool printed = stream && fclose(stream) == 0 && !attributes->out_of_memory;
    const bool written =
        printed ? hipo_writer_finish_with_note(writer, text, error) : error_set(error, "out of memory");
    free(text);
    return written;
}

static bool load_trailer(const hipo_file *file, hipo_record *trailer, dc_error *error)
{
    hipo_file_header header = {0};
    if (file->size >= HIPO_HEADER_BYTES && !hipo_file_read(file, 0, &header, sizeof header, error))
        return false;
    if (header.magic != HIPO_MAGIC)
        return error_set(error, "%s: it is not a HIPO file", file->path);
    const int64_t position = header.trailer_position;
    if (position <= 0 || position > file->size - HIPO_HEADER_BYTES)
        return error_set(error, "%s: it has no trailer, so it was cut off or never finished", file->path);

    uint8_t bytes[HIPO_HEADER_BYTES];
    hipo_entry entry = {0};
    if (!hipo_file_read(file, position, bytes, sizeof bytes, error))
        return false;
    const bool is_whole = hipo_entry_from_header(bytes, position, &entry) && entry.size <= file->size - position;
    if (is_whole && !hipo_record_load(file, &entry, trailer, error))
        return false;
    return (is_whole && !trailer->has_loss) || error_set(error, "%s: its trailer is damaged or cut off", file->path);
}

static bool parse_note(const char *path, hipo_node note, attribute_list *attributes, dc_error *error)
{
    char *text = strndup((const char *)note.data, note.size), *rest = NULL;
    bool understood = true;
    for (char *line = text ? strtok_r(text, "\n", &rest) : NULL; line && understood; line = strtok_r(NULL, "\n", &rest))
        understood = attributes_parse_line(attributes, line);
    const bool had_memory = text && !attributes->out_of_memory;
    free(text);
    if (!had_memory)
        return error_set(error, "%s: out of memory", path);
    return understood || error_set(error, "%s: the record of its settings, in the trailer, is damaged", path);
}

static bool find_note(const char *path, const hipo_record *trailer, attribute_list *attributes, dc_error *error)
{
    for (hipo_node node = {0}; trailer->n_events == 1 && hipo_event_next_node(trailer->events[0], &node);)
        if (node.group == HIPO_NOTE_GROUP && node.item == HIPO_NOTE_ITEM)
            return parse_note(path, node, attributes, error);
    return error_set(error, "%s: it does not record its settings, as the output of 'dcreco run' does since release 1.1",
                     path);
}

bool hipo_read_attributes(const char *path, attribute_list *attributes, dc_error *error)
{
    hipo_file file = {.path = (char *)path, .descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    struct stat status;
    hipo_record trailer = {0};
    bool found = false;
    if (file.descriptor < 0 || fstat(file.descriptor, &status) != 0) {
        error_set(error, "%s: %s", path, strerror(errno));
    } else {
        file.size = status.st_size;
        found = load_trailer(&file, &trailer, error) && find_note(path, &trailer, attributes, error);
    }
    hipo_record_free(&trailer);
    if (file.descriptor >= 0)
        close(file.descriptor);
    return found;
}
