#include "data/hdf5/chunk_packer.h"

#include <libdeflate.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "data/shuffle.h"

enum {
    DEFLATE_LEVEL = 1,
    TILE_ROWS = 64,      /* fills whole cache lines of the planes, from rows that stay in the first-level cache */
    NOISE_SAMPLES = 256, /* bytes of a plane that decide whether it is noise */
    CHUNK_SLACK = 1024,  /* more than the framing that a chunk can add to its bytes */
    LONGEST_MATCH = 258,
};

/* A "plane" is the same byte of every value of a column. Shuffling lays a column out plane after plane. */
struct chunk_packer {
    struct libdeflate_compressor *compressor;
    void *memory; /* the chunks' descriptions, then the planes, then the chunks */
    size_t capacity;
};

chunk_packer *chunk_packer_create(void)
{
    chunk_packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return NULL;
    packer->compressor = libdeflate_alloc_compressor(DEFLATE_LEVEL);
    if (packer->compressor)
        return packer;
    free(packer);
    return NULL;
}

void chunk_packer_destroy(chunk_packer *packer)
{
    if (!packer)
        return;
    libdeflate_free_compressor(packer->compressor);
    free(packer->memory);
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

/* Byte b of row r goes to planes[b * plane_size + r], which shuffles all the columns at once. */
static void shuffle(const uint8_t *rows, size_t n_rows, size_t row_size, uint8_t *planes, size_t plane_size)
{
    const size_t tiled_rows = row_size < SQUARE ? 0 : n_rows - n_rows % TILE_ROWS;
    for (size_t tile = 0; tile < tiled_rows; tile += TILE_ROWS)
        for (size_t next = 0; next < row_size; next += SQUARE) {
            const size_t byte = next + SQUARE <= row_size ? next : row_size - SQUARE;
            for (size_t row = tile; row < tile + TILE_ROWS; row += SQUARE)
                transpose_square(rows + row * row_size + byte, row_size, planes + byte * plane_size + row, plane_size);
        }
    for (size_t byte = 0; byte < row_size; byte++) {
        for (size_t row = tiled_rows; row < n_rows; row++)
            planes[byte * plane_size + row] = rows[row * row_size + byte];
        memset(planes + byte * plane_size + n_rows, 0, plane_size - n_rows);
    }
}

/* Noise is where two bytes agree less than once in 100 times, so that deflate would save under a sixth. */
static bool is_noise(const uint8_t *plane, size_t count)
{
    if (count < NOISE_SAMPLES)
        return false;
    uint16_t seen[256] = {0};
    size_t agreeing_pairs = 0;
    for (size_t i = 0; i < NOISE_SAMPLES; i++)
        agreeing_pairs += seen[plane[i * count / NOISE_SAMPLES]]++;
    return 100 * agreeing_pairs < NOISE_SAMPLES * (NOISE_SAMPLES - 1) / 2;
}

/* The few deflate blocks (RFC 1951) that libdeflate cannot write, since it always ends its stream. */
typedef struct {
    uint8_t *next;
    uint32_t bits;
    unsigned n_bits;
} bit_stream;

static void put_bits(bit_stream *stream, uint32_t bits, unsigned count)
{
    stream->bits |= bits << stream->n_bits;
    for (stream->n_bits += count; stream->n_bits >= 8; stream->n_bits -= 8) {
        *stream->next++ = (uint8_t)stream->bits;
        stream->bits >>= 8;
    }
}

static void put_stored_block(bit_stream *stream, const uint8_t *bytes, size_t count, bool last)
{
    put_bits(stream, last, 3);
    put_bits(stream, 0, (8 - stream->n_bits) % 8);
    put_bits(stream, (uint16_t)count, 16);
    put_bits(stream, (uint16_t)~count, 16);
    stream->next = mempcpy(stream->next, bytes, count);
}

/* The padding of a table's last chunk. Its first bytes are stored, and matches repeat them. */
static void put_padded_plane(bit_stream *stream, const uint8_t *plane, size_t n_rows, size_t chunk_rows)
{
    enum { FIXED_CODES = 2, REPEAT_LAST_BYTE = 0xa3, END_OF_BLOCK = 0 };
    const size_t matches = chunk_rows > n_rows ? (chunk_rows - n_rows - 1) / LONGEST_MATCH : 0;
    put_stored_block(stream, plane, chunk_rows - matches * LONGEST_MATCH, false);
    if (!matches)
        return;
    put_bits(stream, FIXED_CODES, 3);
    for (size_t i = 0; i < matches; i++)
        put_bits(stream, REPEAT_LAST_BYTE, 13);
    put_bits(stream, END_OF_BLOCK, 7);
    put_stored_block(stream, plane, 0, false); /* back to a byte boundary */
}

/* Returns the end of what it wrote. Values are little-endian, so the noise comes first. */
static uint8_t *pack_column(chunk_packer *packer, column_type type, const uint8_t *planes, size_t n_rows,
                            size_t chunk_rows, uint8_t *out)
{
    enum { ZLIB_HEADER = 0x0178 };
    const size_t size = column_type_size(type) * chunk_rows;
    bit_stream stream = {0};
    stream.next = out;
    put_bits(&stream, ZLIB_HEADER, 16);
    size_t done = 0;
    for (; type == COLUMN_FLOAT && done < size && is_noise(planes + done, n_rows); done += chunk_rows)
        put_padded_plane(&stream, planes + done, n_rows, chunk_rows);

    const size_t rest = size - done;
    const size_t deflated =
        rest ? libdeflate_deflate_compress(packer->compressor, planes + done, rest, stream.next, rest) : 0;
    stream.next += deflated;
    if (!deflated) {
        for (; done < size; done += chunk_rows)
            put_stored_block(&stream, planes + done, chunk_rows, false);
        put_stored_block(&stream, planes, 0, true);
    }
    const uint32_t checksum = __builtin_bswap32(libdeflate_adler32(1, planes, size));
    return mempcpy(stream.next, &checksum, sizeof checksum);
}

const packed_chunk *chunk_packer_pack(chunk_packer *packer, const table_layout *layout, const void *rows, size_t n_rows,
                                      size_t chunk_rows)
{
    const size_t planes_size = layout->row_size * chunk_rows;
    const size_t needed = layout->n_columns * (sizeof(packed_chunk) + CHUNK_SLACK) + 2 * planes_size;
    if (needed > packer->capacity) {
        free(packer->memory);
        packer->memory = malloc(needed);
        packer->capacity = packer->memory ? needed : 0;
    }
    packed_chunk *chunks = packer->memory;
    if (!chunks)
        return NULL;
    uint8_t *planes = (uint8_t *)(chunks + layout->n_columns), *out = planes + planes_size;
    shuffle(rows, n_rows, layout->row_size, planes, chunk_rows);
    for (size_t i = 0; i < layout->n_columns; i++) {
        const column_layout *column = &layout->columns[i];
        uint8_t *end = pack_column(packer, column->type, planes + column->offset * chunk_rows, n_rows, chunk_rows, out);
        chunks[i] = (packed_chunk){out, (size_t)(end - out)};
        out = end;
    }
    return chunks;
}
