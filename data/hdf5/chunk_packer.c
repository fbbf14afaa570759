#include "data/hdf5/chunk_packer.h"

#include <libdeflate.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/deflate_blocks.h"
#include "data/shuffle.h"

/* A plane holds the same byte of every value of a column. HDF5's shuffle filter lays a chunk out plane after plane. */

enum {
    TILE_ROWS = 64, /* these fill whole cache lines of the planes, and stay in the first-level cache meanwhile */
    /* Planes that lie a power of two apart would all compete for the same few places in the cache. */
    PLANE_GAP = 64,
    PLANE_SLACK = 4 * DEFLATE_BLOCK_SLACK, /* more than the framing that a plane can add to its chunk */
};

_Static_assert((int)CHUNK_MAX_ROWS <= (int)DEFLATE_MAX_BLOCK, "a plane must fit one deflate block");

void chunk_packer_free(chunk_packer *packer)
{
    free(packer->memory);
    *packer = (chunk_packer){0};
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

static void transpose_square(const uint8_t *rows, size_t row_size, uint8_t *planes, size_t plane_size)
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
        memcpy(planes + i * plane_size, &square[i], SQUARE);
}

/* The planes of one chunk of rows. */
typedef struct {
    uint8_t *bytes;
    size_t n_rows, chunk_rows, stride;
} plane_set;

static uint8_t *plane_at(const plane_set *planes, size_t index)
{
    return planes->bytes + index * planes->stride;
}

/* Byte b of every row goes to the plane `first` + b, which shuffles all the columns at once. */
static void shuffle(const uint8_t *rows, size_t row_size, const plane_set *planes, size_t first)
{
    const size_t n_rows = planes->n_rows, tiled_rows = row_size < SQUARE ? 0 : n_rows - n_rows % TILE_ROWS;
    for (size_t tile = 0; tile < tiled_rows; tile += TILE_ROWS)
        for (size_t next = 0; next < row_size; next += SQUARE) {
            const size_t byte = next + SQUARE <= row_size ? next : row_size - SQUARE;
            for (size_t row = tile; row < tile + TILE_ROWS; row += SQUARE)
                transpose_square(rows + row * row_size + byte, row_size, plane_at(planes, first + byte) + row,
                                 planes->stride);
        }
    for (size_t byte = 0; byte < row_size; byte++) {
        uint8_t *plane = plane_at(planes, first + byte);
        for (size_t row = tiled_rows; row < n_rows; row++)
            plane[row] = rows[row * row_size + byte];
        memset(plane + n_rows, 0, planes->chunk_rows - n_rows);
    }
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

/* Packs the column whose planes begin at `first` into `*out`, which it advances. It may overwrite the plane `spare`. */
static packed_chunk pack_column(const plane_set *planes, size_t first, column_type type, size_t spare, uint8_t **out)
{
    static const uint8_t zlib_header[] = {0x78, 0x01};
    const size_t size = column_type_size(type), stored_size = column_type_size(stored_type(type));
    if (stored_size > size)
        extend_sign(plane_at(planes, first + size - 1), plane_at(planes, spare), planes->chunk_rows);

    uint8_t *const begin = *out;
    deflate_stream stream = {.next = mempcpy(begin, zlib_header, sizeof zlib_header)};
    uint32_t checksum = 1;
    for (size_t byte = 0; byte < stored_size; byte++) {
        const uint8_t *plane = plane_at(planes, byte < size ? first + byte : spare);
        deflate_put_block(&stream, plane, planes->n_rows);
        deflate_put_block(&stream, plane + planes->n_rows, planes->chunk_rows - planes->n_rows);
        checksum = libdeflate_adler32(checksum, plane, planes->chunk_rows);
    }
    checksum = __builtin_bswap32(checksum);
    *out = mempcpy(deflate_end(&stream), &checksum, sizeof checksum);
    return (packed_chunk){.bytes = begin, .size = (size_t)(*out - begin)};
}

static bool reserve(chunk_packer *packer, size_t size)
{
    if (size > packer->capacity) {
        free(packer->memory);
        packer->memory = malloc(size);
        packer->capacity = packer->memory ? size : 0;
    }
    return packer->memory;
}

const packed_chunk *chunk_packer_pack(chunk_packer *packer, row_span span, size_t chunk_rows)
{
    /* The planes are those of the rows, then those of the entries, and then a spare one. */
    const table_layout *layout = span.layout;
    const size_t entry_planes = layout->row_size, spare_plane = entry_planes + sizeof *span.entries;
    size_t stored_planes = sizeof *span.entries;
    for (size_t i = 0; i < layout->n_columns; i++)
        stored_planes += column_type_size(stored_type(layout->columns[i].type));

    /* The memory holds the list of chunks, the planes, and the chunks' bytes. */
    plane_set planes = {.n_rows = span.count, .chunk_rows = chunk_rows, .stride = chunk_rows + PLANE_GAP};
    const size_t list_size = (layout->n_columns + 1) * sizeof(packed_chunk);
    if (!reserve(packer, list_size + (spare_plane + 1) * planes.stride + stored_planes * (chunk_rows + PLANE_SLACK)))
        return NULL;
    packed_chunk *chunks = packer->memory;
    planes.bytes = (uint8_t *)packer->memory + list_size;
    uint8_t *out = plane_at(&planes, spare_plane + 1);

    shuffle(span.rows, layout->row_size, &planes, 0);
    for (size_t i = 0; i < layout->n_columns; i++)
        chunks[i] = pack_column(&planes, layout->columns[i].offset, layout->columns[i].type, spare_plane, &out);
    if (span.entries) {
        shuffle((const uint8_t *)span.entries, sizeof *span.entries, &planes, entry_planes);
        chunks[layout->n_columns] = pack_column(&planes, entry_planes, entry_column.type, spare_plane, &out);
    }
    return chunks;
}
