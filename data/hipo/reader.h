/* Reads HIPO files (header version 6, little-endian; LZ4, gzip or uncompressed; with or without a trailer).
 *
 * So that threads can share it, reading has two steps. hipo_reader_next_entry() walks the record headers, cheaply and
 * in order. hipo_reader_load() reads and decompresses one record, and any number of threads may call it at once. A
 * simple program calls hipo_reader_next_event() instead of both.
 *
 * An entry (hipo_entry, which has nothing to do with the output column) says where a record is. Damage does not stop
 * the reading: a stretch that is not a good record becomes an entry too, and loading it gives a loss and whatever
 * events can be trusted. So each loss belongs to one entry, and exactly one shard reports it. */
#pragma once

#include "data/hipo/record.h"
#include "data/read_status.h"

typedef struct hipo_reader hipo_reader;

/* Reads the header, the dictionary and the trailer. Returns NULL, with the cause, if nothing can be read at all:
 * another format or version, big-endian, no dictionary, an unknown compression, records past the limit. */
hipo_reader *hipo_reader_open(const char *path, dc_error *error);
void hipo_reader_close(hipo_reader *reader); /* NULL is allowed */

const char *hipo_reader_path(const hipo_reader *reader);
const hipo_dictionary *hipo_reader_dictionary(const hipo_reader *reader);
int64_t hipo_reader_file_size(const hipo_reader *reader);

/* The number of events that the trailer lists; -1 if there is no trailer. */
int64_t hipo_reader_listed_events(const hipo_reader *reader);

/* READ_OK, READ_END, or READ_FAILED if the system cannot read the file. */
read_status hipo_reader_next_entry(hipo_reader *reader, hipo_entry *entry, dc_error *error);

/* Fills `record`; damage sets its `has_loss`. Fails only if the system cannot read the file or memory runs out. */
bool hipo_reader_load(const hipo_reader *reader, const hipo_entry *entry, hipo_record *record, dc_error *error);

/* Both steps in one: READ_OK with an event that lasts until the next call, or READ_LOSS with `loss` filled. */
read_status hipo_reader_next_event(hipo_reader *reader, hipo_event *event, hipo_loss *loss, dc_error *error);
