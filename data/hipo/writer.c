#include "data/hipo/writer.h"

#include <errno.h>
#include <fcntl.h>

#include "data/grow.h"
#include "data/hipo/format.h"
#include "data/hipo/record.h"

typedef struct {
    int64_t position, tag;
    uint32_t size, n_events;
} written_record;

struct hipo_writer {
    output_file *output;
    hipo_builder *builder; /* for the dictionary and the trailer */
    int64_t position;
    written_record *records;
    size_t n_records, capacity;
};

static bool out_of_memory(const output_file *output, dc_error *error)
{
    return output_file_fail(output, ENOMEM, error);
}

static bool write_bytes(hipo_writer *writer, const void *bytes, size_t size, dc_error *error)
{
    writer->position += (int64_t)size;
    return fwrite(bytes, 1, size, output_file_stream(writer->output)) == size ||
           output_file_fail(writer->output, errno, error);
}

/* Numbers let a reader notice a missing record even without the trailer. */
static bool write_record(hipo_writer *writer, const uint8_t *bytes, size_t number, dc_error *error)
{
    hipo_record_header header;
    memcpy(&header, bytes, sizeof header);
    header.number = (uint32_t)number;
    return write_bytes(writer, &header, sizeof header, error) &&
           write_bytes(writer, bytes + sizeof header, 4 * (size_t)header.record_words - sizeof header, error);
}

static void put_json_text(FILE *json, const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c == '"' || *c == '\\' || *c < ' ' || *c > '~')
            fprintf(json, "\\u%04x", *c);
        else
            fputc(*c, json);
}

/* The official writers store each schema in this form too. */
static char *schema_as_json(const hipo_schema *schema)
{
    char *text = NULL;
    size_t size = 0;
    FILE *json = open_memstream(&text, &size);
    if (!json)
        return NULL;
    fputs("{ \"name\": \"", json);
    put_json_text(json, schema->name);
    fprintf(json, "\", \"group\": %d, \"item\": %d, \"info\": \" \", \"entries\": [ ", schema->group, schema->item);
    for (int i = 0; i < schema->n_columns; i++) {
        fputs(i ? ", {\"name\":\"" : "{\"name\":\"", json);
        put_json_text(json, schema->columns[i].name);
        fprintf(json, "\", \"type\":\"%c\", \"info\":\" \"}", schema->columns[i].type);
    }
    fputs("] }", json);
    fclose(json);
    return text;
}

static bool has_plain_columns(const hipo_schema *schema)
{
    for (int i = 0; i < schema->n_columns; i++)
        if (schema->columns[i].type == '#')
            return false;
    return schema->n_columns > 0;
}

static bool build_dictionary(hipo_writer *writer, const hipo_dictionary *dictionary, dc_error *error)
{
    for (int i = 0; i < hipo_dictionary_count(dictionary); i++) {
        const hipo_schema *schema = hipo_dictionary_at(dictionary, i);
        hipo_builder_begin_event(writer->builder, 0);
        if (has_plain_columns(schema)) {
            char *json = schema_as_json(schema);
            if (!json)
                return out_of_memory(writer->output, error);
            hipo_builder_add_string(writer->builder, HIPO_SCHEMA_GROUP, HIPO_SCHEMA_JSON_ITEM, json);
            free(json);
        }
        hipo_builder_add_string(writer->builder, HIPO_SCHEMA_GROUP, HIPO_SCHEMA_ITEM, schema->text);
    }
    return hipo_builder_seal(writer->builder, error) || error_prefix(error, "%s", output_file_path(writer->output));
}

static bool write_start(hipo_writer *writer, dc_error *error)
{
    size_t dictionary_size = 0;
    const uint8_t *dictionary = hipo_builder_records(writer->builder, &dictionary_size);
    if (hipo_builder_bytes(writer->builder) > HIPO_USUAL_RECORD_BYTES)
        return error_set(error, "%s: the dictionary does not fit into one record", output_file_path(writer->output));
    const hipo_file_header header = {
        .id = {'H', 'I', 'P', 'O'},
        .file_number = 1,
        .header_words = HIPO_HEADER_WORDS,
        .version_word = HIPO_VERSION,
        .user_header_bytes = (uint32_t)dictionary_size,
        .magic = HIPO_MAGIC,
    };
    /* The header is completed last, which a stream that only appends cannot do. */
    FILE *stream = output_file_stream(writer->output);
    if (ftello(stream) < 0 || fcntl(fileno(stream), F_GETFL) & O_APPEND)
        return error_set(error, "%s: HIPO can be written to a named file only, not to a pipe or standard output",
                         output_file_path(writer->output));
    return write_bytes(writer, &header, sizeof header, error) && write_record(writer, dictionary, 0, error);
}

hipo_writer *hipo_writer_create(output_file *output, const hipo_dictionary *dictionary, dc_error *error)
{
    hipo_writer *writer = calloc(1, sizeof *writer);
    if (writer)
        *writer = (hipo_writer){.output = output, .builder = hipo_builder_create()};
    if (!writer || !writer->builder)
        out_of_memory(output, error);
    else if (build_dictionary(writer, dictionary, error) && write_start(writer, error))
        return writer;
    hipo_writer_destroy(writer);
    return NULL;
}

void hipo_writer_destroy(hipo_writer *writer)
{
    if (!writer)
        return;
    hipo_builder_destroy(writer->builder);
    free(writer->records);
    free(writer);
}

bool hipo_writer_append(hipo_writer *writer, const hipo_builder *sealed, dc_error *error)
{
    size_t size = 0;
    const uint8_t *bytes = hipo_builder_records(sealed, &size);
    for (size_t offset = 0; offset < size && hipo_builder_events(sealed) > 0;) {
        written_record *records =
            grow_array(writer->records, &writer->capacity, writer->n_records + 1, sizeof *records);
        if (!records)
            return out_of_memory(writer->output, error);
        writer->records = records;
        hipo_record_header header;
        memcpy(&header, bytes + offset, sizeof header);
        records[writer->n_records++] =
            (written_record){writer->position, header.tag, 4 * header.record_words, header.n_events};
        if (!write_record(writer, bytes + offset, writer->n_records, error))
            return false;
        offset += 4 * (size_t)header.record_words;
    }
    return true;
}

static bool build_trailer(hipo_writer *writer, const char *note, dc_error *error)
{
    const hipo_schema *schema = &hipo_index_schema;
    hipo_builder_reset(writer->builder, 0);
    hipo_builder_begin_event(writer->builder, 0);
    const hipo_new_bank bank = hipo_builder_add_bank(writer->builder, schema, (int32_t)writer->n_records);
    /* Readers look for the bank even where it has no rows. */
    if (writer->n_records == 0)
        hipo_builder_add_string(writer->builder, schema->group, schema->item, "");
    for (int32_t row = 0; row < bank.rows; row++) {
        const written_record *record = &writer->records[row];
        hipo_put_integer(bank, &schema->columns[HIPO_INDEX_POSITION], row, record->position);
        hipo_put_integer(bank, &schema->columns[HIPO_INDEX_LENGTH], row, record->size);
        hipo_put_integer(bank, &schema->columns[HIPO_INDEX_ENTRIES], row, record->n_events);
        hipo_put_integer(bank, &schema->columns[HIPO_INDEX_TAG], row, record->tag);
    }
    if (note)
        hipo_builder_add_string(writer->builder, HIPO_NOTE_GROUP, HIPO_NOTE_ITEM, note);
    return hipo_builder_seal(writer->builder, error) ||
           error_prefix(error, "%s: the trailer", output_file_path(writer->output));
}

bool hipo_writer_finish_with_note(hipo_writer *writer, const char *note, dc_error *error)
{
    const int64_t position = writer->position;
    size_t size = 0;
    if (!build_trailer(writer, note, error) ||
        !write_record(writer, hipo_builder_records(writer->builder, &size), writer->n_records + 1, error))
        return false;
    if (fseeko(output_file_stream(writer->output), offsetof(hipo_file_header, trailer_position), SEEK_SET) != 0)
        return output_file_fail(writer->output, errno, error);
    return write_bytes(writer, &position, sizeof position, error);
}

bool hipo_writer_finish(hipo_writer *writer, dc_error *error)
{
    return hipo_writer_finish_with_note(writer, NULL, error);
}
