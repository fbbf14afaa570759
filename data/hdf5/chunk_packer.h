/* Turns the rows of one chunk of a table into an HDF5 chunk for each column. The result is what the library's shuffle
 * and deflate filters would accept as their own, but it is made on any thread and many times faster. Each chunk is an
 * ordinary zlib stream. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "data/tables/layout.h"

/* Larger chunks take more memory. Smaller ones need more calls into HDF5, which only one thread can make at a time. */
enum { CHUNK_MAX_ROWS = 32768 };

typedef struct chunk_packer chunk_packer;

typedef struct {
    const void *bytes;
    size_t size;
} packed_chunk;

/* Consecutive rows of a table. */
typedef struct {
    const void *rows;
    const int64_t *entries; /* the column `entry`; NULL for a table that has none */
    size_t count;
} row_span;

/* Returns NULL if memory runs out. A packer can be used for one chunk after another. */
chunk_packer *chunk_packer_create(const table_layout *layout);
void chunk_packer_destroy(chunk_packer *packer); /* NULL is allowed */

/* Puts rows into the chunk, from its row `at` on. Several threads may do this at once, for different rows. */
void chunk_packer_put(chunk_packer *packer, size_t at, row_span span);

/* Packs one column in its stored_type(): the first `n_rows` rows, followed by zeros up to `chunk_rows`. The column
 * after the layout's last is `entry`. The result is valid until the next call. */
packed_chunk chunk_packer_pack(chunk_packer *packer, size_t column, size_t n_rows, size_t chunk_rows);
