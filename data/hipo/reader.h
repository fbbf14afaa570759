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

#include <stddef.h>

#include "data/hipo/event.h"
#include "data/read_status.h"

enum { HIPO_MAX_RECORD_BYTES = 128 << 20 }; /* stored or decompressed; production records have 8 MB */

typedef struct hipo_reader hipo_reader;

typedef struct {
    int64_t position, size; /* bytes of the file */
    int64_t n_events;       /* how many were lost; -1 if the file does not tell */
    char message[320];      /* "bytes A to B: the cause; N events lost", without the file's name */
} hipo_loss;

/* What a record's header says about its payload. */
typedef struct {
    uint32_t number, n_events;
    uint32_t user_header_bytes, event_bytes; /* once decompressed; the first with its padding */
    uint32_t compression, stored_bytes;      /* without padding */
} hipo_layout;

/* A record, or a damaged stretch. It is a plain value that may be copied to another thread. */
typedef struct {
    int64_t index;          /* among the file's entries, from 0 */
    int64_t position, size; /* bytes of the file */
    int64_t tag;            /* 0 for physics */
    int32_t n_events;       /* loading gives this many, or fewer and a loss */
    /* The rest is for hipo_reader_load(). */
    hipo_layout layout;
    bool is_cut_off, is_lost;
    hipo_loss loss;
} hipo_entry;

/* A loaded record. A zeroed struct is ready for use, and each load reuses its memory. */
typedef struct {
    int32_t n_events;
    hipo_event *events;
    bool has_loss;
    hipo_loss loss;
    /* The memory behind the events. */
    uint8_t *stored, *plain;
    size_t stored_capacity, plain_capacity, event_capacity;
} hipo_record;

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
void hipo_record_free(hipo_record *record);

/* Both steps in one: READ_OK with an event that lasts until the next call, or READ_LOSS with `loss` filled. */
read_status hipo_reader_next_event(hipo_reader *reader, hipo_event *event, hipo_loss *loss, dc_error *error);
