#include "data/hipo/walk.h"

#include <inttypes.h>

/* Returns READ_OK if a record starts here, and READ_END if none does. */
static read_status entry_at(const hipo_file *file, int64_t position, hipo_entry *entry, dc_error *error)
{
    uint8_t bytes[HIPO_HEADER_BYTES];
    if (position < 0 || position > file->size - HIPO_HEADER_BYTES)
        return READ_END;
    if (!hipo_file_read(file, position, bytes, sizeof bytes, error))
        return READ_FAILED;
    return hipo_entry_from_header(bytes, position, entry) ? READ_OK : READ_END;
}

/* The first record header from `position` on, or the file's size. Bytes may have been lost or added, so it need not lie
 * on a word boundary. */
static bool find_record(const hipo_file *file, int64_t position, int64_t *found, dc_error *error)
{
    enum { BLOCK_BYTES = 1 << 14, MAGIC_OFFSET = offsetof(hipo_record_header, magic) };
    uint8_t block[BLOCK_BYTES];
    hipo_entry entry;
    while (position <= file->size - HIPO_HEADER_BYTES) {
        const int64_t size = file->size - position < BLOCK_BYTES ? file->size - position : BLOCK_BYTES;
        if (!hipo_file_read(file, position, block, (size_t)size, error))
            return false;
        for (int64_t i = 0; i <= size - HIPO_HEADER_BYTES; i++, position++)
            if (hipo_word_at(block + i + MAGIC_OFFSET) == HIPO_MAGIC &&
                hipo_entry_from_header(block + i, position, &entry)) {
                *found = position;
                return true;
            }
    }
    *found = file->size;
    return true;
}

static int64_t sum_of_entries(hipo_event event)
{
    const hipo_schema *index = &hipo_index_schema;
    hipo_node node = {0};
    hipo_bank bank;
    if (!hipo_event_next_node(event, &node) || node.group != index->group || node.item != index->item ||
        !hipo_node_bank(node, index, &bank))
        return -1;
    int64_t sum = 0;
    for (int32_t row = 0; row < bank.rows; row++)
        sum += (uint32_t)hipo_get_integer(bank, &index->columns[HIPO_INDEX_ENTRIES], row);
    return sum;
}

/* Gives the number of events that a record lists if it is a trailer, and otherwise -1. Only its contents show that. */
static bool read_trailer(const hipo_file *file, const hipo_entry *entry, int64_t *listed, dc_error *error)
{
    *listed = -1;
    if (entry->n_events != 1 || entry->position + entry->size > file->size)
        return true;
    hipo_record record = {0};
    const bool loaded = hipo_record_load(file, entry, &record, error);
    if (loaded && !record.has_loss)
        *listed = sum_of_entries(record.events[0]);
    hipo_record_free(&record);
    return loaded;
}

bool hipo_walk_start(hipo_walk *walk, const hipo_file *file, int64_t position, int64_t trailer_position,
                     dc_error *error)
{
    *walk = (hipo_walk){.file = file, .position = position, .trailer_position = trailer_position, .listed_events = -1};
    hipo_entry trailer;
    const read_status status =
        trailer_position >= position ? entry_at(file, trailer_position, &trailer, error) : READ_END;
    return status == READ_END || (status == READ_OK && read_trailer(file, &trailer, &walk->listed_events, error));
}

/* Makes an entry of the bytes from the walk's position to `end`, for the caller to describe the loss. */
static hipo_loss *skip_to(hipo_walk *walk, int64_t end, hipo_entry *entry)
{
    *entry = (hipo_entry){.position = walk->position, .size = end - walk->position, .is_lost = true};
    walk->position = end;
    walk->last_number = -1;
    return &entry->loss;
}

static bool is_truncated(const hipo_walk *walk)
{
    return walk->trailer_position > walk->file->size - HIPO_HEADER_BYTES;
}

static read_status take_gap(hipo_walk *walk, hipo_entry *entry, dc_error *error)
{
    const bool at_trailer = walk->position == walk->trailer_position;
    int64_t next = 0;
    if (!find_record(walk->file, walk->position + 1, &next, error))
        return READ_FAILED;
    if (walk->position < walk->trailer_position && walk->trailer_position < next && !is_truncated(walk))
        next = walk->trailer_position;
    hipo_loss *loss = skip_to(walk, next, entry);
    if (at_trailer && next == walk->file->size) {
        hipo_loss_set(loss, entry, walk->passed_unknown ? -1 : 0, "the trailer is damaged or cut off");
        walk->checked_the_end = true;
        return READ_OK;
    }
    const bool cut_off = next == walk->file->size && entry->size < HIPO_HEADER_BYTES;
    hipo_loss_set(loss, entry, -1, cut_off ? "the file is truncated within a record header" : "no valid record header");
    walk->checked_the_end = cut_off;
    walk->passed_unknown = true;
    return READ_OK;
}

/* The Java library numbers its records from 1; the C++ library gives them all 0. The numbers are used only if there
 * is no trailer, which tells more. */
static bool take_missing_numbers(hipo_walk *walk, hipo_entry *entry)
{
    const int64_t last = walk->last_number, number = entry->layout.number;
    if (walk->listed_events >= 0 || last < 0 || number <= last + 1)
        return false;
    hipo_loss *loss = skip_to(walk, walk->position, entry);
    hipo_loss_set(loss, entry, -1, "records %" PRId64 " to %" PRId64 " are missing", last + 1, number - 1);
    walk->passed_unknown = true;
    return true;
}

/* Called if no header follows the record. If another record starts within it, then it has lost bytes. */
static bool check_extent(hipo_walk *walk, hipo_entry *entry, dc_error *error)
{
    const int64_t end = entry->position + entry->size;
    int64_t next = 0;
    if (!find_record(walk->file, entry->position + HIPO_HEADER_BYTES, &next, error))
        return false;
    if (next >= end)
        return true;
    entry->size = next - entry->position;
    entry->is_cut_off = next == walk->file->size;
    if (!entry->is_cut_off) {
        entry->is_lost = true;
        entry->n_events = 0;
        hipo_loss_set(&entry->loss, entry, entry->layout.n_events, "%" PRId64 " bytes of the record are missing",
                      end - next);
    }
    return true;
}

/* The record at the place that the file header names is the trailer, however damaged. After lost or added bytes the
 * trailer is elsewhere, but still last. Returns READ_END if the record was a sound trailer. */
static read_status take_record(hipo_walk *walk, hipo_entry *entry, dc_error *error)
{
    hipo_entry following;
    const read_status next = entry_at(walk->file, entry->position + entry->size, &following, error);
    const bool at_trailer = entry->position == walk->trailer_position && entry->layout.n_events <= 1;
    int64_t listed = -1;
    if (next == READ_FAILED || ((next == READ_END || at_trailer) && !read_trailer(walk->file, entry, &listed, error)))
        return READ_FAILED;
    if (listed >= 0) {
        walk->listed_events = listed;
        walk->position = walk->trailer_end = entry->position + entry->size;
        return READ_END;
    }
    if (at_trailer && next == READ_END)
        return take_gap(walk, entry, error);
    if (take_missing_numbers(walk, entry))
        return READ_OK;
    if (next == READ_END && entry->position + entry->size != walk->file->size && !check_extent(walk, entry, error))
        return READ_FAILED;
    walk->position += entry->size;
    walk->last_number = entry->layout.number;
    walk->passed_events += entry->layout.n_events;
    return READ_OK;
}

/* Reports the losses that come to light only at the end of the file. */
static read_status take_end(hipo_walk *walk, hipo_entry *entry)
{
    if (walk->checked_the_end)
        return READ_END;
    walk->checked_the_end = true;
    const int64_t missing = walk->listed_events - walk->passed_events;
    hipo_loss *loss = skip_to(walk, walk->position, entry);
    if (walk->listed_events >= 0 && missing != 0)
        hipo_loss_set(loss, entry, missing > 0 ? missing : -1,
                      "the trailer lists %" PRId64 " events, and the records that were found have %" PRId64,
                      walk->listed_events, walk->passed_events);
    else if (walk->listed_events < 0 && walk->trailer_position == walk->file->size)
        hipo_loss_set(loss, entry, walk->passed_unknown ? -1 : 0, "the file is truncated where its trailer starts");
    else if (walk->listed_events < 0 && walk->trailer_position > walk->file->size)
        hipo_loss_set(loss, entry, -1, "the file is truncated: its records should go on to byte %" PRId64,
                      walk->trailer_position);
    else
        return READ_END;
    return READ_OK;
}

static read_status step(hipo_walk *walk, hipo_entry *entry, dc_error *error)
{
    if (!walk->trailer_end && walk->position < walk->file->size) {
        read_status status = entry_at(walk->file, walk->position, entry, error);
        if (status == READ_END)
            return take_gap(walk, entry, error);
        if (status == READ_OK)
            status = take_record(walk, entry, error);
        if (status != READ_END)
            return status;
    }
    if (walk->position == walk->file->size)
        return take_end(walk, entry);
    hipo_loss *loss = skip_to(walk, walk->file->size, entry);
    hipo_loss_set(loss, entry, -1, "data follows the trailer, as in files joined with cat, and was not read");
    return READ_OK;
}

read_status hipo_walk_next(hipo_walk *walk, hipo_entry *entry, dc_error *error)
{
    const read_status status = step(walk, entry, error);
    if (status == READ_OK)
        entry->index = walk->n_entries++;
    return status;
}
