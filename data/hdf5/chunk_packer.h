/* Turns rows into one HDF5 chunk for each column. The result is what the library's shuffle and deflate filters would
 * accept as their own, but it is made on any thread and many times faster. Each chunk is an ordinary zlib stream. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "data/tables/layout.h"

/* Larger chunks take more memory. Smaller ones need more calls into HDF5, which only one thread can make at a time. */
enum { CHUNK_MAX_ROWS = 16384 };

/* The working memory of one thread. A zeroed struct is ready for use. */
typedef struct {
    void *memory;
    size_t capacity;
} chunk_packer;

typedef struct {
    const void *bytes;
    size_t size;
} packed_chunk;

/* Consecutive rows of a table. */
typedef struct {
    const table_layout *layout;
    const void *rows;
    const int64_t *entries; /* the column `entry`; NULL for a table that has none */
    size_t count;
} row_span;

/* Packs the rows, followed by zeros up to `chunk_rows`, where 1 <= span.count <= chunk_rows <= CHUNK_MAX_ROWS.
 * Returns a chunk for each column of the layout, in its stored_type(), and then one for the entries if there are any.
 * They are valid until the next call. Returns NULL if memory runs out. */
const packed_chunk *chunk_packer_pack(chunk_packer *packer, row_span span, size_t chunk_rows);

void chunk_packer_free(chunk_packer *packer);
