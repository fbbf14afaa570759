/* A small deflate encoder (RFC 1951) for byte planes, in which one byte of every value of a column stands in a row.
 *
 * Such bytes are noise, or follow a narrow distribution, or repeat in long runs. They hardly ever hold the repeated
 * strings that zlib and libdeflate spend their time searching for. So this encoder does not search: it stores noise as
 * it is, and gives the rest a Huffman code with run lengths. Any inflater reads the result. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    DEFLATE_MAX_BLOCK = 65535, /* bytes; the limit of a stored block */
    DEFLATE_BLOCK_SLACK = 16,  /* a block needs at most this much more room than its bytes, and so does the end */
};

/* A stream begins as {.next = its memory}. */
typedef struct {
    uint8_t *next;
    uint64_t bits; /* those that do not fill a byte yet */
    unsigned n_bits;
} deflate_stream;

/* Adds `count` bytes as one block, in whichever form suits them. */
void deflate_put_block(deflate_stream *stream, const uint8_t *bytes, size_t count);

/* Ends the stream, and returns the address after its last byte. */
uint8_t *deflate_end(deflate_stream *stream);
