#include "data/hipo/record.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <lz4.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "data/grow.h"
#include "data/hipo/format.h"
#include "data/large_pages.h"

static const hipo_column index_columns[] = {
    {"position", 'L', 8, 0},     {"length", 'I', 4, 8},       {"entries", 'I', 4, 12},
    {"userWordOne", 'L', 8, 16}, {"userWordTwo", 'L', 8, 24},
};
const hipo_schema hipo_index_schema = {
    .name = "file::index", .group = 32111, .item = 1, .n_columns = 5, .row_size = 32, .columns = index_columns};

bool hipo_file_read(const hipo_file *file, int64_t position, void *bytes, size_t size, dc_error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(file->descriptor, (char *)bytes + done, size - done, position + (int64_t)done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return error_set(error, "%s, byte %" PRId64 ": %s", file->path, position + (int64_t)done,
                             count ? strerror(errno) : "the file shrank while it was read");
    }
    return true;
}

void hipo_loss_set(hipo_loss *loss, const hipo_entry *entry, int64_t n_events, const char *format, ...)
{
    char cause[200], count[40] = "events may be";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (n_events >= 0)
        snprintf(count, sizeof count, "%" PRId64 " event%s", n_events, plural(n_events));
    *loss = (hipo_loss){.position = entry->position, .size = entry->size, .n_events = n_events};
    if (entry->size)
        snprintf(loss->message, sizeof loss->message, "bytes %" PRId64 " to %" PRId64 ": %s; %s lost", entry->position,
                 entry->position + entry->size, cause, count);
    else
        snprintf(loss->message, sizeof loss->message, "byte %" PRId64 ": %s; %s lost", entry->position, cause, count);
}

static uint64_t padded(uint64_t bytes)
{
    return (bytes + 3) / 4 * 4;
}

static uint64_t plain_bytes(const hipo_layout *layout)
{
    return 4 * (uint64_t)layout->n_events + layout->user_header_bytes + layout->event_bytes;
}

/* The header has no checksum, but it states most sizes twice. */
static bool header_is_consistent(const hipo_record_header *header)
{
    if (header->magic != HIPO_MAGIC || header->header_words != HIPO_HEADER_WORDS ||
        header->record_words < HIPO_HEADER_WORDS || header->index_bytes != 4 * (uint64_t)header->n_events ||
        header->user_header_bytes > INT32_MAX || header->n_events > header->event_bytes / HIPO_EVENT_HEADER_BYTES)
        return false;
    const uint64_t payload_words = header->record_words - HIPO_HEADER_WORDS;
    if (header->compression_word >> 28 != HIPO_UNCOMPRESSED)
        return payload_words == (header->compression_word & 0x0fffffff) && payload_words > 0;
    return 4 * payload_words == header->index_bytes + padded(header->user_header_bytes) + padded(header->event_bytes);
}

bool hipo_entry_from_header(const uint8_t *bytes, int64_t position, hipo_entry *entry)
{
    hipo_record_header header;
    memcpy(&header, bytes, sizeof header);
    if (!header_is_consistent(&header))
        return false;
    *entry = (hipo_entry){.position = position, .size = 4 * (int64_t)header.record_words, .tag = header.tag};
    hipo_layout *layout = &entry->layout;
    *layout = (hipo_layout){
        .number = header.number,
        .n_events = header.n_events,
        .user_header_bytes = (uint32_t)padded(header.user_header_bytes),
        .event_bytes = header.event_bytes,
        .compression = header.compression_word >> 28,
    };
    entry->is_lost = true;
    if (layout->compression > HIPO_GZIP) {
        hipo_loss_set(&entry->loss, entry, header.n_events,
                      "the record has compression type %u, and only none, LZ4 and gzip are known", layout->compression);
    } else if (entry->size > HIPO_MAX_RECORD_BYTES || plain_bytes(layout) > HIPO_MAX_RECORD_BYTES) {
        hipo_loss_set(&entry->loss, entry, header.n_events, "the record is larger than the limit of %d MiB",
                      HIPO_MAX_RECORD_BYTES >> 20);
    } else {
        entry->is_lost = false;
        entry->n_events = (int32_t)header.n_events;
        layout->stored_bytes = layout->compression == HIPO_UNCOMPRESSED
                                   ? (uint32_t)plain_bytes(layout)
                                   : (uint32_t)entry->size - HIPO_HEADER_BYTES - (header.version_word >> 24 & 3);
    }
    return true;
}

static bool reserve_bytes(uint8_t **bytes, size_t *capacity, size_t size)
{
    if (*bytes && size <= *capacity)
        return true;
    /* The old contents are not needed, so realloc() would copy them in vain. */
    free(*bytes);
    *capacity = size + size / 8 + 1;
    *bytes = malloc_large_pages(*capacity);
    return *bytes != NULL;
}

static size_t inflate_whole(const uint8_t *stored, size_t n_stored, uint8_t *plain, size_t n_plain)
{
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    const bool done =
        inflater && libdeflate_gzip_decompress(inflater, stored, n_stored, plain, n_plain, NULL) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(inflater);
    return done ? n_plain : 0;
}

/* libdeflate is the faster, but only zlib gives the start of a stream that is cut off. */
static size_t inflate_start(const uint8_t *stored, size_t n_stored, uint8_t *plain, size_t n_plain)
{
    enum { GZIP_WRAPPER = 16 };
    z_stream stream = {.next_in = stored, .avail_in = (uInt)n_stored, .avail_out = (uInt)n_plain};
    stream.next_out = plain;
    if (inflateInit2(&stream, GZIP_WRAPPER + MAX_WBITS) != Z_OK)
        return 0;
    const int code = inflate(&stream, Z_SYNC_FLUSH);
    inflateEnd(&stream);
    return code == Z_OK || code == Z_STREAM_END ? stream.total_out : 0;
}

/* LZ4 gives the start of a cut block, except where the cut falls within a sequence's length or offset bytes. */
static size_t unpack_lz4_start(const uint8_t *stored, size_t n_stored, uint8_t *plain, size_t n_plain)
{
    enum { MAX_STEPS_BACK = 32 };
    for (size_t back = 0; back < MAX_STEPS_BACK && back < n_stored; back++) {
        const int count = LZ4_decompress_safe_partial((const char *)stored, (char *)plain, (int)(n_stored - back),
                                                      (int)n_plain, (int)n_plain);
        if (count >= 0)
            return (size_t)count;
    }
    return 0;
}

/* Returns how many plain bytes can be trusted. A damaged stream gives none, since it may have gone wrong long before
 * the decoder noticed; one that is merely cut off is right as far as it goes. */
static size_t decompress(const hipo_layout *layout, const uint8_t *stored, size_t n_stored, uint8_t *plain)
{
    const size_t n_plain = plain_bytes(layout);
    const bool whole = n_stored == layout->stored_bytes;
    if (layout->compression == HIPO_GZIP)
        return (whole ? inflate_whole : inflate_start)(stored, n_stored, plain, n_plain);
    if (!whole)
        return unpack_lz4_start(stored, n_stored, plain, n_plain);
    const int count = LZ4_decompress_safe((const char *)stored, (char *)plain, (int)n_stored, (int)n_plain);
    return count == (int)n_plain ? n_plain : 0;
}

typedef enum { SIZES_FROM_INDEX, SIZES_FROM_EVENTS } size_source;

/* Lists the events that lie wholly within the first `n_plain` bytes. Returns true if they fill the record exactly. */
static bool cut_events(const hipo_layout *layout, hipo_record *record, size_t n_plain, size_source source)
{
    size_t offset = 4 * (size_t)layout->n_events + layout->user_header_bytes;
    uint32_t count = 0;
    for (; count < layout->n_events && offset + HIPO_EVENT_HEADER_BYTES <= n_plain; count++) {
        const uint32_t size =
            hipo_word_at(record->plain + (source == SIZES_FROM_INDEX ? 4 * (size_t)count : offset + 4));
        if (size < HIPO_EVENT_HEADER_BYTES || size > n_plain - offset)
            break;
        record->events[count] = (hipo_event){record->plain + offset, size};
        offset += size;
    }
    record->n_events = (int32_t)count;
    return count == layout->n_events && padded(offset) == padded(plain_bytes(layout));
}

/* Events count as far as the index and their own headers agree on their sizes. */
static void keep_agreeing_events(const hipo_layout *layout, hipo_record *record, size_t n_plain)
{
    cut_events(layout, record, n_plain, SIZES_FROM_INDEX);
    int32_t count = 0;
    while (count < record->n_events && hipo_event_is_sound(record->events[count]))
        count++;
    record->n_events = count;
}

static void list_events(const hipo_entry *entry, hipo_record *record, size_t n_plain)
{
    const hipo_layout *layout = &entry->layout;
    if (!entry->is_cut_off && cut_events(layout, record, n_plain, SIZES_FROM_INDEX))
        return;
    const char *cause = "the record's index of events is damaged";
    if (entry->is_cut_off) {
        cause = "the file is truncated within this record";
        keep_agreeing_events(layout, record, n_plain);
    } else if (n_plain == 0) {
        cause = "the record's compressed data is damaged";
    } else if (!cut_events(layout, record, n_plain, SIZES_FROM_EVENTS)) {
        keep_agreeing_events(layout, record, n_plain);
    }
    record->has_loss = true;
    hipo_loss_set(&record->loss, entry, entry->n_events - record->n_events, "%s", cause);
}

/* Since version 1.9.2, LZ4 can decompress a block that lies at the end of its own destination, if that is a little
 * longer than the result. This saves a third of a record's memory. A block that is cut off may need several attempts,
 * so it must not be overwritten. */
static bool decompresses_in_place(const hipo_layout *layout, size_t n_stored)
{
    enum { FIRST_VERSION = 10902 };
    return layout->compression != HIPO_GZIP && n_stored == layout->stored_bytes && n_stored < plain_bytes(layout) &&
           LZ4_versionNumber() >= FIRST_VERSION;
}

/* Makes room for the record, and returns the place to which its stored bytes are read. Returns NULL if memory runs out.
 */
static uint8_t *reserve_record(const hipo_layout *layout, size_t n_stored, hipo_record *record)
{
    const size_t n_plain = plain_bytes(layout), with_margin = n_plain + n_plain / 128 + 128; /* twice what LZ4 asks */
    hipo_event *events = grow_array(record->events, &record->event_capacity, layout->n_events, sizeof *events);
    if (events)
        record->events = events;
    if (!events || !reserve_bytes(&record->plain, &record->plain_capacity, with_margin))
        return NULL;
    if (layout->compression == HIPO_UNCOMPRESSED)
        return record->plain;
    if (decompresses_in_place(layout, n_stored))
        return record->plain + with_margin - n_stored;
    return reserve_bytes(&record->stored, &record->stored_capacity, n_stored) ? record->stored : NULL;
}

bool hipo_record_load(const hipo_file *file, const hipo_entry *entry, hipo_record *record, dc_error *error)
{
    record->n_events = 0;
    record->has_loss = entry->is_lost;
    if (entry->is_lost) {
        record->loss = entry->loss;
        return true;
    }
    const hipo_layout *layout = &entry->layout;
    const bool compressed = layout->compression != HIPO_UNCOMPRESSED;
    const size_t present = (size_t)entry->size - HIPO_HEADER_BYTES;
    const size_t n_stored = present < layout->stored_bytes ? present : layout->stored_bytes;
    uint8_t *stored = reserve_record(layout, n_stored, record);
    if (!stored)
        return error_set(error, "%s, byte %" PRId64 ": out of memory for the record", file->path, entry->position);
    if (!hipo_file_read(file, entry->position + HIPO_HEADER_BYTES, stored, n_stored, error))
        return false;
    list_events(entry, record, compressed ? decompress(layout, stored, n_stored, record->plain) : n_stored);
    return true;
}

void hipo_record_free(hipo_record *record)
{
    free(record->events);
    free(record->stored);
    free(record->plain);
    *record = (hipo_record){0};
}
