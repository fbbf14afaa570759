#include "data/hdf5/deflate_blocks.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The format's alphabet has the 256 byte values, the end of a block, and the lengths of repeats. */
enum { END_OF_BLOCK = 256, FIRST_LENGTH_SYMBOL = 257, N_SYMBOLS = 285 };
enum { STORED_BLOCK = 0, HUFFMAN_BLOCK = 2 };

enum {
    GROUP = 8,           /* runs are looked for in whole groups of this many bytes, which takes one comparison each */
    LONGEST_RUN = 256,   /* the most groups that fit the format's limit of 258 bytes */
    MAX_CODE_BITS = 14,  /* so that four codes and an unfinished byte fit 64 bits */
    NOISE_SAMPLES = 256, /* bytes that decide whether a block is noise */
    MAX_HEADER_BYTES = 160,
};

typedef struct {
    uint16_t bits[N_SYMBOLS]; /* in the order in which they are written */
    uint8_t lengths[N_SYMBOLS];
} huffman_code;

static inline void add_bits(deflate_stream *stream, uint64_t bits, unsigned count)
{
    stream->bits |= bits << stream->n_bits;
    stream->n_bits += count;
}

static inline void flush_bytes(deflate_stream *stream)
{
    memcpy(stream->next, &stream->bits, sizeof stream->bits);
    stream->next += stream->n_bits / 8;
    stream->bits >>= stream->n_bits / 8 * 8;
    stream->n_bits %= 8;
}

static inline void put_bits(deflate_stream *stream, uint64_t bits, unsigned count)
{
    add_bits(stream, bits, count);
    flush_bytes(stream);
}

static void put_stored_header(deflate_stream *stream, size_t count, bool is_last)
{
    put_bits(stream, is_last | STORED_BLOCK << 1, 3);
    put_bits(stream, 0, (8 - stream->n_bits) % 8);
    put_bits(stream, (uint16_t)count, 16);
    put_bits(stream, (uint16_t)~count, 16);
}

/* Bytes are noise if two of them agree less than once in 100 times. A code would then save less than a sixth. */
static bool is_noise(const uint8_t *bytes, size_t count)
{
    if (count < NOISE_SAMPLES)
        return false;
    /* Samples come in short stretches, so that they touch few cache lines. */
    enum { STRETCH = 16, N_STRETCHES = NOISE_SAMPLES / STRETCH };
    uint16_t seen[256] = {0};
    size_t agreeing_pairs = 0;
    for (size_t i = 0; i < NOISE_SAMPLES; i++)
        agreeing_pairs += seen[bytes[i / STRETCH * (count / N_STRETCHES) + i % STRETCH]]++;
    return 100 * agreeing_pairs < NOISE_SAMPLES * (NOISE_SAMPLES - 1) / 2;
}

/* How many bytes from `at` on repeat the byte before them, in whole groups. */
static inline size_t run_length(const uint8_t *bytes, size_t at, size_t count)
{
    size_t length = 0;
    while (at && length < LONGEST_RUN && at + length + GROUP <= count &&
           !memcmp(bytes + at + length, bytes + at + length - 1, GROUP))
        length += GROUP;
    return length;
}

/* The format writes a length as a symbol for its three leading bits, followed by its other bits. */
typedef struct {
    unsigned symbol, extra_bits, n_extra_bits;
} length_code;

static inline length_code code_of_length(size_t length)
{
    const unsigned excess = (unsigned)length - 3;
    const unsigned n_extra = excess < 8 ? 0 : 29 - (unsigned)__builtin_clz(excess);
    return (length_code){.symbol = FIRST_LENGTH_SYMBOL + 4 * n_extra + (excess >> n_extra),
                         .extra_bits = excess & ((1U << n_extra) - 1),
                         .n_extra_bits = n_extra};
}

/* Counts how often the block uses each symbol. Returns the number of bits that it needs besides their codes. */
static size_t count_symbols(const uint8_t *bytes, size_t count, uint32_t counts[N_SYMBOLS])
{
    /* With one set of counters, each count of a frequent byte would have to wait for the one before. */
    enum { N_SETS = 4 };
    uint16_t literals[N_SETS][256] = {0};
    size_t at = 0, other_bits = 0;
    memset(counts, 0, N_SYMBOLS * sizeof *counts);
    for (size_t run = 0; at + GROUP <= count; at += run ? run : GROUP) {
        run = run_length(bytes, at, count);
        if (run) {
            counts[code_of_length(run).symbol]++;
            other_bits += code_of_length(run).n_extra_bits + 1;
            continue;
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP; i++)
            literals[i % N_SETS][bytes[at + i]]++;
    }
    for (; at < count; at++)
        counts[bytes[at]]++;
    for (int set = 0; set < N_SETS; set++)
        for (int value = 0; value < 256; value++)
            counts[value] += literals[set][value];
    counts[END_OF_BLOCK] = 1;
    return other_bits;
}

typedef struct {
    uint32_t weight;
    uint16_t symbol, parent;
} tree_node;

static int by_weight(const void *a, const void *b)
{
    const tree_node *first = a, *second = b;
    return first->weight != second->weight ? (int)first->weight - (int)second->weight : first->symbol - second->symbol;
}

/* Huffman's algorithm on leaves that are sorted by weight. Sets each leaf's depth, and returns the greatest. */
static int grow_tree(tree_node *nodes, int n_leaves, uint8_t *depths)
{
    const int root = 2 * n_leaves - 2;
    for (int next = n_leaves, leaf = 0, branch = n_leaves; next <= root; next++) {
        nodes[next].weight = 0;
        for (int child = 0; child < 2; child++) {
            const bool takes_leaf = leaf < n_leaves && (branch == next || nodes[leaf].weight <= nodes[branch].weight);
            tree_node *lightest = &nodes[takes_leaf ? leaf++ : branch++];
            lightest->parent = (uint16_t)next;
            nodes[next].weight += lightest->weight;
        }
    }
    depths[root] = 0;
    for (int i = root - 1; i >= 0; i--)
        depths[i] = depths[nodes[i].parent] + 1;
    return depths[0];
}

/* At least two symbols must be in use. */
static void choose_lengths(const uint32_t counts[N_SYMBOLS], uint8_t lengths[N_SYMBOLS])
{
    tree_node nodes[2 * N_SYMBOLS];
    uint8_t depths[2 * N_SYMBOLS] = {0};
    int n_leaves = 0;
    for (int symbol = 0; symbol < N_SYMBOLS; symbol++)
        if (counts[symbol])
            nodes[n_leaves++] = (tree_node){.weight = counts[symbol], .symbol = (uint16_t)symbol};
    qsort(nodes, (size_t)n_leaves, sizeof *nodes, by_weight);
    /* Making the weights more alike makes the tree shallower. */
    while (grow_tree(nodes, n_leaves, depths) > MAX_CODE_BITS)
        for (int i = 0; i < n_leaves; i++)
            nodes[i].weight = nodes[i].weight / 2 + 1;
    memset(lengths, 0, N_SYMBOLS);
    for (int i = 0; i < n_leaves; i++)
        lengths[nodes[i].symbol] = depths[i];
}

/* Codes are written with their highest bit first, and all other numbers with their lowest. */
static uint16_t reversed(unsigned code, unsigned length)
{
    unsigned bits = 0;
    for (unsigned i = 0; i < length; i++)
        bits = bits << 1 | (code >> i & 1);
    return (uint16_t)bits;
}

/* The format fixes the codes once their lengths are known: they count up by length, and then by symbol. */
static void assign_codes(huffman_code *code)
{
    unsigned n_of_length[MAX_CODE_BITS + 1] = {0}, next[MAX_CODE_BITS + 1] = {0};
    for (int symbol = 0; symbol < N_SYMBOLS; symbol++)
        if (code->lengths[symbol])
            n_of_length[code->lengths[symbol]]++;
    for (int length = 1; length <= MAX_CODE_BITS; length++)
        next[length] = (next[length - 1] + n_of_length[length - 1]) << 1;
    for (int symbol = 0; symbol < N_SYMBOLS; symbol++)
        if (code->lengths[symbol])
            code->bits[symbol] = reversed(next[code->lengths[symbol]]++, code->lengths[symbol]);
}

/* The header lists the code's lengths in a code of its own. Ours is always the same: four bits for each of the
 * lengths 0 to 14, and four for "many zeros". */
static void put_huffman_header(deflate_stream *stream, const huffman_code *code)
{
    enum { MANY_ZEROS = 18, MANY_ZEROS_CODE = 15, FEWEST_ZEROS = 11, MOST_ZEROS = 138, N_DISTANCES = 2 };
    static const uint8_t header_symbols[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1};
    put_bits(stream, HUFFMAN_BLOCK << 1, 3);
    put_bits(stream, N_SYMBOLS - FIRST_LENGTH_SYMBOL, 5);
    put_bits(stream, N_DISTANCES - 1, 5);
    put_bits(stream, sizeof header_symbols - 4, 4);
    for (size_t i = 0; i < sizeof header_symbols; i++)
        put_bits(stream, header_symbols[i] <= MAX_CODE_BITS || header_symbols[i] == MANY_ZEROS ? 4 : 0, 3);
    for (int symbol = 0, zeros = 0; symbol < N_SYMBOLS; symbol += zeros < FEWEST_ZEROS ? 1 : zeros) {
        for (zeros = 0; zeros < MOST_ZEROS && symbol + zeros < N_SYMBOLS && !code->lengths[symbol + zeros];)
            zeros++;
        if (zeros < FEWEST_ZEROS)
            put_bits(stream, reversed(code->lengths[symbol], 4), 4);
        else
            put_bits(stream, MANY_ZEROS_CODE | (unsigned)(zeros - FEWEST_ZEROS) << 4, 4 + 7);
    }
    /* A run is a repeat at distance 1. A code needs two symbols, so distance 2 gets one bit as well. */
    for (int i = 0; i < N_DISTANCES; i++)
        put_bits(stream, reversed(1, 4), 4);
}

static inline void add_symbol(deflate_stream *stream, const huffman_code *code, unsigned symbol)
{
    add_bits(stream, code->bits[symbol], code->lengths[symbol]);
}

/* The stream is passed by value so that it can stay in registers. */
static deflate_stream put_symbols(deflate_stream stream, const huffman_code *code, const uint8_t *bytes, size_t count)
{
    size_t at = 0;
    for (size_t run = 0; at + GROUP <= count; at += run ? run : GROUP) {
        run = run_length(bytes, at, count);
        if (run) {
            const length_code length = code_of_length(run);
            add_symbol(&stream, code, length.symbol);
            put_bits(&stream, length.extra_bits, length.n_extra_bits + 1); /* the last bit, 0, is the distance */
            continue;
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP; i++) {
            add_symbol(&stream, code, bytes[at + i]);
            if (i % 4 == 3)
                flush_bytes(&stream);
        }
    }
    for (; at <= count; at++) {
        add_symbol(&stream, code, at < count ? bytes[at] : END_OF_BLOCK);
        flush_bytes(&stream);
    }
    return stream;
}

/* Returns false, and writes nothing, if the block might not get shorter. */
static bool put_huffman_block(deflate_stream *stream, const uint8_t *bytes, size_t count)
{
    uint32_t counts[N_SYMBOLS];
    huffman_code code;
    size_t n_bits = count_symbols(bytes, count, counts);
    choose_lengths(counts, code.lengths);
    for (int symbol = 0; symbol < N_SYMBOLS; symbol++)
        n_bits += (size_t)counts[symbol] * code.lengths[symbol];
    if (MAX_HEADER_BYTES + n_bits / 8 >= count)
        return false;
    assign_codes(&code);
    put_huffman_header(stream, &code);
    *stream = put_symbols(*stream, &code, bytes, count);
    return true;
}

void deflate_put_block(deflate_stream *stream, const uint8_t *bytes, size_t count)
{
    if (!count || (!is_noise(bytes, count) && put_huffman_block(stream, bytes, count)))
        return;
    put_stored_header(stream, count, false);
    stream->next = mempcpy(stream->next, bytes, count);
}

uint8_t *deflate_end(deflate_stream *stream)
{
    put_stored_header(stream, 0, true);
    return stream->next;
}
