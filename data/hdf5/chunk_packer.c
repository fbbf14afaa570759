#include "data/hdf5/chunk_packer.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "data/hdf5/deflate_blocks.h"
#include "data/large_pages.h"
#include "data/shuffle.h"

/* A plane holds the same byte of every value of a column. HDF5's shuffle filter lays a chunk out plane after plane. */

enum {
    TILE_ROWS = 64, /* these fill whole cache lines of the planes, and stay in the first-level cache meanwhile */
    /* Planes that lie a power of two apart would all compete for the same few places in the cache. */
    PLANE_STRIDE = CHUNK_MAX_ROWS + 64,
    /* The widest column, with room for the framing of each plane's two blocks and of the stream. */
    MAX_CHUNK_BYTES = COLUMN_TEXT_SIZE * (CHUNK_MAX_ROWS + 4 * DEFLATE_BLOCK_SLACK),
};

_Static_assert((int)CHUNK_MAX_ROWS <= (int)DEFLATE_MAX_BLOCK, "a plane must fit one deflate block");

typedef uint8_t plane[PLANE_STRIDE];

struct chunk_packer {
    const table_layout *layout;
    plane *planes; /* one for each byte of a row, and then those of `entry` */
    plane signs;
    uint8_t packed[MAX_CHUNK_BYTES];
};

chunk_packer *chunk_packer_create(const table_layout *layout)
{
    chunk_packer *packer = malloc(sizeof *packer);
    plane *planes = packer ? malloc_large_pages((layout->row_size + sizeof(int64_t)) * sizeof(plane)) : NULL;
    if (!planes) {
        free(packer);
        return NULL;
    }
    packer->layout = layout;
    packer->planes = planes;
    return packer;
}

void chunk_packer_destroy(chunk_packer *packer)
{
    if (packer)
        free(packer->planes);
    free(packer);
}

/* One round of interleaving; four of them transpose a square of 16 by 16 bytes. */
typedef uint8_t byte_vector __attribute__((vector_size(16)));
enum { SQUARE = sizeof(byte_vector) };

static inline void interleave(const byte_vector *from, byte_vector *to)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < SQUARE / 2; i++) {
        const byte_vector a = from[i], b = from[i + SQUARE / 2];
        to[2 * i] = SHUFFLE(byte_vector, a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        to[2 * i + 1] = SHUFFLE(byte_vector, a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
}

static void transpose_square(const uint8_t *rows, size_t row_size, plane *planes, size_t at)
{
    byte_vector square[SQUARE], other[SQUARE];
#pragma GCC unroll 16
    for (size_t i = 0; i < SQUARE; i++)
        memcpy(&square[i], rows + i * row_size, SQUARE);
    interleave(square, other);
    interleave(other, square);
    interleave(square, other);
    interleave(other, square);
#pragma GCC unroll 16
    for (size_t i = 0; i < SQUARE; i++)
        memcpy(planes[i] + at, &square[i], SQUARE);
}

/* Byte b of row r goes to planes[b][at + r], which shuffles all the columns at once. A square that would reach past
 * the last row or byte is moved back, and does a part of its neighbour's work again. */
static void shuffle(const uint8_t *rows, size_t n_rows, size_t row_size, plane *planes, size_t at)
{
    if (n_rows < SQUARE || row_size < SQUARE) {
        for (size_t byte = 0; byte < row_size; byte++)
            for (size_t row = 0; row < n_rows; row++)
                planes[byte][at + row] = rows[row * row_size + byte];
        return;
    }
    for (size_t tile = 0; tile < n_rows; tile += TILE_ROWS)
        for (size_t next_byte = 0; next_byte < row_size; next_byte += SQUARE)
            for (size_t next_row = tile; next_row < MIN(tile + TILE_ROWS, n_rows); next_row += SQUARE) {
                const size_t byte = MIN(next_byte, row_size - SQUARE), row = MIN(next_row, n_rows - SQUARE);
                transpose_square(rows + row * row_size + byte, row_size, planes + byte, at + row);
            }
}

void chunk_packer_put(chunk_packer *packer, size_t at, row_span span)
{
    const size_t row_size = packer->layout->row_size;
    shuffle(span.rows, span.count, row_size, packer->planes, at);
    if (span.entries)
        shuffle((const uint8_t *)span.entries, span.count, sizeof *span.entries, packer->planes + row_size, at);
}

/* The upper bytes of a signed value that is stored wider than it is in memory: 0, or 255 if it is negative. */
static void extend_sign(const uint8_t *restrict top_plane, uint8_t *restrict signs, size_t count)
{
    for (size_t i = 0; i < count; i += SQUARE) {
        byte_vector bytes;
        memcpy(&bytes, top_plane + i, SQUARE);
        bytes = (byte_vector)(bytes > INT8_MAX);
        memcpy(signs + i, &bytes, SQUARE);
    }
}

packed_chunk chunk_packer_pack(chunk_packer *packer, size_t column, size_t n_rows, size_t chunk_rows)
{
    static const uint8_t zlib_header[] = {0x78, 0x01};
    const table_layout *layout = packer->layout;
    const column_type type = stored_column(layout, column)->type;
    const size_t size = column_type_size(type), stored_size = column_type_size(stored_type(type));
    plane *planes = packer->planes + (column < layout->n_columns ? layout->columns[column].offset : layout->row_size);
    for (size_t byte = 0; byte < size; byte++)
        memset(planes[byte] + n_rows, 0, chunk_rows - n_rows);
    if (stored_size > size)
        extend_sign(planes[size - 1], packer->signs, chunk_rows);

    deflate_stream stream = {.next = mempcpy(packer->packed, zlib_header, sizeof zlib_header)};
    uint32_t checksum = 1;
    for (size_t byte = 0; byte < stored_size; byte++) {
        const uint8_t *bytes = byte < size ? planes[byte] : packer->signs;
        deflate_put_block(&stream, bytes, n_rows);
        deflate_put_block(&stream, bytes + n_rows, chunk_rows - n_rows);
        checksum = libdeflate_adler32(checksum, bytes, chunk_rows);
    }
    checksum = __builtin_bswap32(checksum);
    const uint8_t *end = mempcpy(deflate_end(&stream), &checksum, sizeof checksum);
    return (packed_chunk){.bytes = packer->packed, .size = (size_t)(end - packer->packed)};
}
