/* zlib inflates what the encoder writes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "data/hdf5/deflate_blocks.h"
#include "tests/support/files.h"

/* Encodes the bytes as two blocks, checks that they come back, and returns the size of the stream. */
static size_t round_trip(const uint8_t *bytes, size_t count, size_t split)
{
    uint8_t *packed = malloc(count + 3 * (size_t)DEFLATE_BLOCK_SLACK), *unpacked = malloc(count + 1);
    deflate_stream stream = {.next = packed};
    deflate_put_block(&stream, bytes, split);
    deflate_put_block(&stream, bytes + split, count - split);
    const size_t size = (size_t)(deflate_end(&stream) - packed);

    z_stream inflater = {.next_in = packed, .avail_in = (uInt)size, .next_out = unpacked, .avail_out = (uInt)count + 1};
    assert_int_equal(inflateInit2(&inflater, -MAX_WBITS), Z_OK);
    assert_int_equal(inflate(&inflater, Z_FINISH), Z_STREAM_END);
    assert_true(inflater.total_out == count && inflater.avail_in == 0);
    assert_true(!count || !memcmp(bytes, unpacked, count));
    inflateEnd(&inflater);
    free(packed);
    free(unpacked);
    return size;
}

static void any_mixture_of_runs_and_values_comes_back(void **state)
{
    (void)state;
    static uint8_t bytes[DEFLATE_MAX_BLOCK];
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 1500; trial++) {
        const size_t count = trial < 300 ? (size_t)trial : (size_t)pow(DEFLATE_MAX_BLOCK, erand48(seed));
        const double spread = pow(1000, erand48(seed)) / 3, change = pow(1e-3, erand48(seed) * (trial % 2));
        for (size_t i = 0; i < count; i++)
            bytes[i] = i && erand48(seed) > change ? bytes[i - 1] : (uint8_t)(int)(-spread * log(1 - erand48(seed)));
        round_trip(bytes, count, (size_t)(erand48(seed) * (double)count));
    }
}

/* Counts that follow Fibonacci's numbers give the deepest Huffman tree, far beyond what the format allows. */
static void codes_stay_within_the_length_limit(void **state)
{
    (void)state;
    static uint8_t bytes[DEFLATE_MAX_BLOCK];
    unsigned short seed[3] = {4, 5, 6};
    size_t count = 0;
    for (size_t value = 0, a = 1, b = 2; count + a <= sizeof bytes; value++, b += a, a = b - a) {
        memset(bytes + count, (int)value, a);
        count += a;
    }
    for (size_t i = count - 1; i > 0; i--) {
        const size_t other = (size_t)nrand48(seed) % (i + 1);
        const uint8_t byte = bytes[i];
        bytes[i] = bytes[other];
        bytes[other] = byte;
    }
    assert_in_range(round_trip(bytes, count, 0), 1, count / 3);
}

static void sizes_are_near_the_entropy(void **state)
{
    (void)state;
    enum { COUNT = 32768 };
    static uint8_t bytes[COUNT];
    assert_in_range(round_trip(bytes, COUNT, 0), 1, COUNT / 200);
    unsigned short seed[3] = {7, 8, 9};
    for (int bits = 2; bits <= 8; bits += 2) {
        for (size_t i = 0; i < COUNT; i++)
            bytes[i] = (uint8_t)(nrand48(seed) >> (31 - bits));
        assert_in_range(round_trip(bytes, COUNT, 0), COUNT * bits / 8, COUNT * (bits + 0.3) / 8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_mixture_of_runs_and_values_comes_back),
        cmocka_unit_test(codes_stay_within_the_length_limit),
        cmocka_unit_test(sizes_are_near_the_entropy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
