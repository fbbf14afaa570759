#include "data/hipo/builder.h"

#include <lz4.h>
#include <math.h>

#include "data/grow.h"
#include "data/hipo/format.h"
#include "data/hipo/record.h"

enum {
    MAX_RECORD_EVENTS = 100000, /* as in the official writers */
    INDEX_ROOM = 4 * MAX_RECORD_EVENTS,
    /* Compression is the largest cost of HIPO output. This saves a quarter of it, for files 1 to 4 % larger. */
    LZ4_ACCELERATION = 4,
};

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} byte_buffer;

struct hipo_builder {
    byte_buffer events, sealed;
    size_t record_bytes;      /* at which a record is closed */
    size_t event_start;       /* of the open event, in `events` */
    size_t closed_bytes;      /* of the events in `sealed`, before compression */
    int32_t n_events, n_open; /* in all, and in `events` */
    int64_t tag;
    const char *failure;
};

hipo_builder *hipo_builder_create(void)
{
    hipo_builder *builder = calloc(1, sizeof *builder);
    if (builder)
        builder->record_bytes = HIPO_USUAL_RECORD_BYTES;
    return builder;
}

void hipo_builder_set_record_size(hipo_builder *builder, size_t bytes)
{
    builder->record_bytes = bytes;
}

void hipo_builder_destroy(hipo_builder *builder)
{
    if (!builder)
        return;
    free(builder->events.bytes);
    free(builder->sealed.bytes);
    free(builder);
}

void hipo_builder_reset(hipo_builder *builder, int64_t tag)
{
    builder->events.size = builder->sealed.size = builder->closed_bytes = 0;
    builder->n_events = builder->n_open = 0;
    builder->tag = tag;
    builder->failure = NULL;
}

static uint8_t *fail(hipo_builder *builder, const char *failure)
{
    if (!builder->failure)
        builder->failure = failure;
    return NULL;
}

/* Room for `size` more bytes, or NULL after a failure. */
static uint8_t *extend(hipo_builder *builder, byte_buffer *buffer, size_t size)
{
    if (builder->failure || (buffer == &builder->events && buffer->size + size > HIPO_MAX_RECORD_BYTES))
        return fail(builder, "an event is larger than a record can be");
    uint8_t *bytes = grow_array(buffer->bytes, &buffer->capacity, buffer->size + size, 1);
    if (!bytes)
        return fail(builder, "out of memory");
    buffer->bytes = bytes;
    buffer->size += size;
    return bytes + buffer->size - size;
}

/* A record's payload starts with the events' sizes, whose number is known only at its end. Room for the most is left
 * free before the events, so that they need not be moved. Returns the start of the payload. */
static const uint8_t *write_index(hipo_builder *builder)
{
    const uint8_t *event = builder->events.bytes + INDEX_ROOM;
    uint8_t *index = builder->events.bytes + INDEX_ROOM - 4 * (size_t)builder->n_open;
    for (size_t i = 0; i < (size_t)builder->n_open; i++) {
        memcpy(index + 4 * i, event + 4, 4);
        event += hipo_word_at(event + 4);
    }
    return index;
}

static size_t open_bytes(const hipo_builder *builder)
{
    return builder->n_open ? builder->events.size - INDEX_ROOM : 0;
}

/* Moves the open events, compressed, to the end of `sealed`. */
static void close_record(hipo_builder *builder)
{
    const uint32_t event_bytes = (uint32_t)open_bytes(builder);
    const int n_plain = (int)event_bytes + 4 * builder->n_open, bound = LZ4_compressBound(n_plain);
    uint8_t *record = extend(builder, &builder->sealed, HIPO_HEADER_BYTES + (size_t)bound + 3);
    if (!record)
        return;
    uint8_t *payload = record + HIPO_HEADER_BYTES;
    const char *plain = builder->n_open ? (const char *)write_index(builder) : "";
    const uint32_t n_stored = (uint32_t)LZ4_compress_fast(plain, (char *)payload, n_plain, bound, LZ4_ACCELERATION);
    const uint32_t padding = -n_stored % 4, words = (n_stored + padding) / 4;
    memset(payload + n_stored, 0, padding);
    const hipo_record_header header = {
        .record_words = HIPO_HEADER_WORDS + words,
        .header_words = HIPO_HEADER_WORDS,
        .n_events = (uint32_t)builder->n_open,
        .index_bytes = 4 * (uint32_t)builder->n_open,
        .version_word = padding << 24 | HIPO_VERSION,
        .magic = HIPO_MAGIC,
        .event_bytes = event_bytes,
        .compression_word = (uint32_t)HIPO_LZ4 << 28 | words,
        .tag = builder->tag,
    };
    memcpy(record, &header, sizeof header);
    builder->sealed.size = (size_t)(record - builder->sealed.bytes) + 4 * (size_t)header.record_words;
    builder->closed_bytes += event_bytes;
    builder->events.size = 0;
    builder->n_open = 0;
}

void hipo_builder_begin_event(hipo_builder *builder, uint32_t tag)
{
    if (open_bytes(builder) >= builder->record_bytes || builder->n_open == MAX_RECORD_EVENTS)
        close_record(builder);
    if (builder->n_open == 0)
        extend(builder, &builder->events, INDEX_ROOM);
    builder->event_start = builder->events.size;
    uint8_t *bytes = extend(builder, &builder->events, HIPO_EVENT_HEADER_BYTES);
    if (!bytes)
        return;
    const uint32_t header[] = {hipo_word_at((const uint8_t *)"EVNT"), HIPO_EVENT_HEADER_BYTES, tag, 0};
    memcpy(bytes, header, sizeof header);
    builder->n_events++;
    builder->n_open++;
}

/* Returns where the node's `size` bytes go. */
static uint8_t *add_node(hipo_builder *builder, hipo_node_header header, size_t size)
{
    if (builder->n_open == 0)
        return fail(builder, "a bank was added before any event");
    if (size > HIPO_MAX_NODE_BYTES)
        return fail(builder, "a bank is larger than HIPO's limit of 16 MiB");
    uint8_t *bytes = extend(builder, &builder->events, sizeof header + size);
    if (!bytes)
        return NULL;
    header.length_word |= (uint32_t)size;
    memcpy(bytes, &header, sizeof header);
    const uint32_t event_size = (uint32_t)(builder->events.size - builder->event_start);
    memcpy(builder->events.bytes + builder->event_start + 4, &event_size, sizeof event_size);
    return bytes + sizeof header;
}

hipo_new_bank hipo_builder_reserve_bank(hipo_builder *builder, const hipo_schema *schema, int32_t rows)
{
    if (rows <= 0)
        return (hipo_new_bank){0};
    const size_t size = (size_t)rows * schema->row_size;
    uint8_t *data = add_node(builder, (hipo_node_header){schema->group, schema->item, HIPO_TYPE_BANK, 0}, size);
    return (hipo_new_bank){.data = data, .rows = data ? rows : 0};
}

hipo_new_bank hipo_builder_add_bank(hipo_builder *builder, const hipo_schema *schema, int32_t rows)
{
    const hipo_new_bank bank = hipo_builder_reserve_bank(builder, schema, rows);
    if (bank.data)
        memset(bank.data, 0, (size_t)rows * schema->row_size);
    return bank;
}

void hipo_builder_add_string(hipo_builder *builder, uint16_t group, uint8_t item, const char *text)
{
    const size_t size = strlen(text);
    uint8_t *data = add_node(builder, (hipo_node_header){group, item, HIPO_TYPE_STRING, 0}, size);
    if (data)
        memcpy(data, text, size); /* NOLINT(bugprone-not-null-terminated-result): the node has the length */
}

void hipo_builder_copy_node(hipo_builder *builder, hipo_node node)
{
    /* The stored header, since composite nodes keep more in its length word. */
    hipo_node_header header;
    memcpy(&header, node.data - sizeof header, sizeof header);
    uint8_t *data = add_node(builder, header, node.size);
    if (data)
        memcpy(data, node.data, node.size);
}

static uint8_t *cell_of(hipo_new_bank bank, const hipo_column *column, int32_t row)
{
    const bool exists = column && column->type != '#' && row >= 0 && row < bank.rows;
    return exists ? bank.data + hipo_cell_offset(column, bank.rows, row) : NULL;
}

static void put_cell(uint8_t *cell, const hipo_column *column, int64_t integer, double real)
{
    const float single = (float)real;
    if (column->type == 'F')
        memcpy(cell, &single, sizeof single);
    else if (column->type == 'D')
        memcpy(cell, &real, sizeof real);
    else
        memcpy(cell, &integer, column->size); /* little-endian: the low bytes come first */
}

void hipo_put_integer(hipo_new_bank bank, const hipo_column *column, int32_t row, int64_t value)
{
    uint8_t *cell = cell_of(bank, column, row);
    if (cell)
        put_cell(cell, column, value, (double)value);
}

void hipo_put_real(hipo_new_bank bank, const hipo_column *column, int32_t row, double value)
{
    uint8_t *cell = cell_of(bank, column, row);
    if (cell)
        put_cell(cell, column, fabs(value) < 0x1p63 ? (int64_t)value : 0, value);
}

int32_t hipo_builder_events(const hipo_builder *builder)
{
    return builder->n_events;
}

size_t hipo_builder_bytes(const hipo_builder *builder)
{
    return builder->closed_bytes + open_bytes(builder);
}

bool hipo_builder_seal(hipo_builder *builder, dc_error *error)
{
    close_record(builder);
    return !builder->failure || error_set(error, "a HIPO record cannot be built: %s", builder->failure);
}

const uint8_t *hipo_builder_records(const hipo_builder *builder, size_t *size)
{
    *size = builder->sealed.size;
    return builder->sealed.bytes;
}
