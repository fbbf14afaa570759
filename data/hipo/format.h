/* The bytes of HIPO, header version 6, for use within this folder only. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "data/hipo/dictionary.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "headers and cells are copied without swapping bytes");

#define HIPO_MAGIC 0xc0da0100U

enum {
    HIPO_VERSION = 6,
    HIPO_HEADER_WORDS = 14,
    HIPO_HEADER_BYTES = 4 * HIPO_HEADER_WORDS,
    HIPO_EVENT_HEADER_BYTES = 16, /* a mark, the size, the tag, a reserved word */
    HIPO_NODE_HEADER_BYTES = 8,
    HIPO_MAX_NODE_BYTES = (1 << 24) - 1,
};

enum { HIPO_TYPE_STRING = 6, HIPO_TYPE_BANK = 11 };
enum { HIPO_UNCOMPRESSED, HIPO_LZ4, HIPO_LZ4_BEST, HIPO_GZIP };
enum { HIPO_SCHEMA_GROUP = 120, HIPO_SCHEMA_JSON_ITEM = 1, HIPO_SCHEMA_ITEM = 2 };

typedef struct {
    char id[4];
    uint32_t file_number, header_words, n_records, index_bytes;
    uint32_t version_word; /* the version in the low 8 bits */
    uint32_t user_header_bytes, magic;
    int64_t user_register, trailer_position;
    uint32_t user_words[2];
} hipo_file_header;

typedef struct {
    uint32_t record_words, number, header_words, n_events, index_bytes;
    uint32_t version_word; /* the version in the low 8 bits; the padding of the compressed bytes in bits 24 and 25 */
    uint32_t user_header_bytes, magic, event_bytes;
    uint32_t compression_word; /* the type in the top 4 bits, then the compressed words */
    int64_t tag, user_word;
} hipo_record_header;

typedef struct {
    uint16_t group;
    uint8_t item, type;
    uint32_t length_word; /* the bytes in the low 24 bits */
} hipo_node_header;

_Static_assert(sizeof(hipo_file_header) == HIPO_HEADER_BYTES && sizeof(hipo_record_header) == HIPO_HEADER_BYTES &&
                   sizeof(hipo_node_header) == HIPO_NODE_HEADER_BYTES,
               "the structs are the stored layout");

static inline uint32_t hipo_word_at(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline size_t hipo_cell_offset(const hipo_column *column, int32_t rows, int32_t row)
{
    return (size_t)column->offset * (size_t)rows + (size_t)column->size * (size_t)row;
}
