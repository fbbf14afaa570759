/* Turns rows into one HDF5 chunk for each column, as the library's shuffle and deflate filters would, but on any
 * thread and many times faster: the low bytes of a measurement are noise, and are stored without trying to compress
 * them. Each chunk is an ordinary zlib stream. */
#pragma once

#include <stddef.h>

#include "data/tables/results.h"

/* Larger chunks take more memory, and smaller ones more calls into HDF5, which threads make in turn. The limit is
 * 65,535: a stored deflate block has to hold one byte of each row. */
enum { CHUNK_MAX_ROWS = 4096 };

typedef struct chunk_packer chunk_packer;

typedef struct {
    const void *bytes;
    size_t size;
} packed_chunk;

/* NULL where memory runs out. */
chunk_packer *chunk_packer_create(void);
void chunk_packer_destroy(chunk_packer *packer);

/* Packs `n_rows` rows, followed by zeros up to `chunk_rows`; 1 <= n_rows <= chunk_rows <= CHUNK_MAX_ROWS. Returns a
 * chunk for each column, valid until the next call, or NULL where memory runs out. */
const packed_chunk *chunk_packer_pack(chunk_packer *packer, const table_layout *layout, const void *rows, size_t n_rows,
                                      size_t chunk_rows);
