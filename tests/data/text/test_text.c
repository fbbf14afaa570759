#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "data/file_kind.h"
#include "data/text/text.h"
#include "tests/support/files.h"

#define BYTES(text) scratch_bytes("text", text, sizeof(text) - 1)

/* The lines joined by '|', or the error's message. */
static const char *lines_of(const char *path)
{
    static dc_error error;
    static char joined[256];
    text_reader *reader = text_open(path, &error);
    read_status status = READ_FAILED;
    *joined = '\0';
    for (char *line = NULL; reader && (status = text_next_line(reader, &line, &error)) == READ_OK;)
        snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "%s|", line);
    text_close(reader);
    return status == READ_END ? joined : error.message;
}

static void line_ends_and_encodings(void **state)
{
    (void)state;
    assert_string_equal(lines_of(BYTES("a\n\nb\r\n\r\nc\r\rd")), "a||b||c||d|");
    assert_string_equal(lines_of(BYTES("")), "");
    assert_string_equal(lines_of(BYTES("\ufeffa\u00a0\u22121\n\ufeffb\xb5\x1a")), "a -1|b\xb5 |");
    assert_string_equal(lines_of(BYTES("\xff\xfex\0\r\0\n\0\xb5\0\x3d\xd8\x00\xde")), "x|\u00b5\U0001F600|");
    assert_string_equal(lines_of(BYTES("\xfe\xff\0x\0\n\x20\xac")), "x|\u20ac|");
    assert_string_equal(lines_of(BYTES("x\0y\0\n\0")), "xy|");
    assert_string_equal(lines_of(BYTES("\0x\0y\0\n")), "xy|");
}

static void faults_name_their_place(void **state)
{
    (void)state;
    assert_contains(lines_of(BYTES("one\ntwo\0\n")), "text, line 2: this is binary");
    assert_contains(lines_of(BYTES("\xff\xfex\0y")), "line 1: the UTF-16 text is cut off");
    assert_contains(lines_of(BYTES("\xff\xfe\x3d\xd8x\0")), "malformed");
    assert_contains(lines_of(scratch_path("absent")), "absent: No such file");
    assert_contains(lines_of(scratch_path(".")), "directory");
    char *wide = memset(test_malloc(TEXT_MAX_LINE + 1), 'x', TEXT_MAX_LINE + 1);
    assert_contains(lines_of(scratch_bytes("wide", wide, TEXT_MAX_LINE)), "xxxx");
    assert_contains(lines_of(scratch_bytes("wide", wide, TEXT_MAX_LINE + 1)), "line 1: the line is longer");
    test_free(wide);
}

static void gzip_is_read_and_checked(void **state)
{
    (void)state;
    const char *path = scratch_path("text.gz");
    gzFile file = gzopen(path, "wb");
    gzputs(file, "first\nsecond\n");
    gzclose(file);
    assert_string_equal(lines_of(path), "first|second|");
    size_t size = 0;
    unsigned char *bytes = read_whole_file(path, &size);
    for (size_t cut = 2; cut < size; cut++)
        assert_contains(lines_of(scratch_bytes("cut.gz", bytes, cut)), "cut off");
    bytes[size - 6] ^= 1;
    assert_contains(lines_of(scratch_bytes("bad.gz", bytes, size)), "damaged");
    free(bytes);
}

static void reals_equal_strtod(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 20000; i++) {
        char text[400];
        const double number = (erand48(seed) - 0.5) * pow(10, 30 * erand48(seed) - 15);
        snprintf(text, sizeof text, i % 2 ? "%.*g" : "%.*f", 1 + i / 2 % 18, number);
        double value = 0;
        assert_true(text_to_real(text, &value));
        assert_true(value == strtod(text, NULL));
    }
    double value = 0;
    assert_true(text_to_real(" +1.5D3\t", &value) && value == 1500);
    assert_true(text_to_real("-.5", &value) && value == -0.5);
    const char *const bad[] = {"", " ", ".", "-", "1,5", "1 2", "0x10", "nan", "inf", "1e", "1e999", "1.2.3", "5cm"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(text_to_real(bad[i], &value));
}

static void integers_are_exact_or_refused(void **state)
{
    (void)state;
    const struct {
        const char *text;
        int64_t value;
    } good[] = {{"007", 7},
                {" -12 ", -12},
                {"+3", 3},
                {"12.0", 12},
                {"1.2e1", 12},
                {"120e-1", 12},
                {"0.000", 0},
                {"1.050000000000000000e+02", 105},
                {"-9223372036854775808", INT64_MIN}};
    int64_t value = 0;
    for (size_t i = 0; i < sizeof good / sizeof *good; i++)
        assert_true(text_to_integer(good[i].text, &value) && value == good[i].value);
    const char *const bad[] = {"", "1.5", "12.000", "1.2e5", "9223372036854775808", "1e-1", "1,0", "1_000"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(text_to_integer(bad[i], &value));
}

static void words_are_counted_beyond_the_capacity(void **state)
{
    (void)state;
    char line[] = "  a\t bc  d ", *words[2];
    assert_int_equal(text_split(line, words, 2), 3);
    assert_string_equal(words[0], "a");
    assert_string_equal(words[1], "bc");
}

static void kinds_come_from_the_contents(void **state)
{
    (void)state;
    dc_error error;
    file_kind kind = FILE_HDF5;
    assert_true(file_kind_of(BYTES("HIPO\1\0\0\0"), &kind, &error) && kind == FILE_HIPO);
    assert_true(file_kind_of(BYTES("HIPO hits of run 5\nevent"), &kind, &error) && kind == FILE_TEXT);
    assert_true(file_kind_of(BYTES("e\0v\0e\0"), &kind, &error) && kind == FILE_TEXT);
    assert_false(file_kind_of(BYTES("root\0\0\xf3"), &kind, &error));
    assert_contains(error.message, "ROOT");
    assert_false(file_kind_of(BYTES(""), &kind, &error));
    assert_contains(error.message, "empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(line_ends_and_encodings),       cmocka_unit_test(faults_name_their_place),
        cmocka_unit_test(gzip_is_read_and_checked),      cmocka_unit_test(reals_equal_strtod),
        cmocka_unit_test(integers_are_exact_or_refused), cmocka_unit_test(words_are_counted_beyond_the_capacity),
        cmocka_unit_test(kinds_come_from_the_contents),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
