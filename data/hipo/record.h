/* One record of a HIPO file: where it is, and its payload read, decompressed and cut into events. Code outside this
 * folder needs only the types and hipo_record_free(), and gets its records from data/hipo/reader.h. */
#pragma once

#include <stddef.h>

#include "data/hipo/event.h"

enum { HIPO_MAX_RECORD_BYTES = 128 << 20 }; /* stored or decompressed; production records have 8 MB */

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

/* The trailer's bank, with a row for each record. No dictionary lists it. */
extern const hipo_schema hipo_index_schema;
enum { HIPO_INDEX_POSITION, HIPO_INDEX_LENGTH, HIPO_INDEX_ENTRIES, HIPO_INDEX_TAG };

/* An open file. */
typedef struct {
    char *path;
    int descriptor;
    int64_t size;
} hipo_file;

/* Reads exactly `size` bytes, which must lie within the file. */
bool hipo_file_read(const hipo_file *file, int64_t position, void *bytes, size_t size, dc_error *error);

/* Whether these bytes are a record header whose sizes agree with each other; if so, describes the record. One that
 * cannot be loaded, for its compression or its size, comes out as lost. */
bool hipo_entry_from_header(const uint8_t *bytes, int64_t position, hipo_entry *entry);

/* Describes a loss of `n_events` (-1 for an unknown number) in the entry's bytes. */
void hipo_loss_set(hipo_loss *loss, const hipo_entry *entry, int64_t n_events, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

bool hipo_record_load(const hipo_file *file, const hipo_entry *entry, hipo_record *record, dc_error *error);
void hipo_record_free(hipo_record *record);
