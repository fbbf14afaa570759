#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/export/decimal.h"
#include "tests/support/files.h"

#define assert_written_as(function, value, expected)                                                                   \
    do {                                                                                                               \
        char text[DECIMAL_MAX_LENGTH + 1] = "";                                                                        \
        function(text, value);                                                                                         \
        assert_string_equal(text, expected);                                                                           \
    } while (0)

static void assert_float_reads_back(float value)
{
    char text[DECIMAL_MAX_LENGTH + 1] = "";
    decimal_of_float(text, value);
    /* pandas and ROOT read a double, which the user then narrows. */
    if (isfinite(value) && (strtof(text, NULL) != value || (float)strtod(text, NULL) != value || !strchr(text, '.')))
        fail_msg("%a was written as %s", value, text);
}

static void numbers_read_back_to_the_same_bits(void **state)
{
    (void)state;
    for (uint64_t step = 0; step <= UINT32_MAX; step += 42899) {
        const uint32_t bits = (uint32_t)step;
        const uint64_t wide_bits = step * 0x100000fb1U;
        float narrow;
        double wide;
        memcpy(&narrow, &bits, sizeof narrow);
        memcpy(&wide, &wide_bits, sizeof wide);
        assert_float_reads_back(narrow);
        char text[DECIMAL_MAX_LENGTH + 1] = "";
        decimal_of_double(text, wide);
        if (isfinite(wide) && strtod(text, NULL) != wide)
            fail_msg("%a was written as %s", wide, text);
    }
}

static void so_do_the_floats_around_every_power_of_two_and_ten(void **state)
{
    (void)state;
    for (int exponent = FLT_MIN_EXP - FLT_MANT_DIG; exponent <= FLT_MAX_EXP; exponent++)
        for (int base = 2; base <= 10; base += 8) {
            const float power = (float)pow(base, exponent);
            assert_float_reads_back(nextafterf(power, 0));
            assert_float_reads_back(power);
            assert_float_reads_back(nextafterf(power, INFINITY));
        }
}

static void reals_never_look_like_integers(void **state)
{
    (void)state;
    assert_written_as(decimal_of_float, -0.0F, "-0.0");
    assert_written_as(decimal_of_float, 100, "100.0");
    assert_written_as(decimal_of_float, 0.001953125F, "0.001953125");
    assert_written_as(decimal_of_float, 1e9F, "1.0e+09");
    assert_written_as(decimal_of_float, -INFINITY, "-inf");
    assert_written_as(decimal_of_float, -NAN, "nan");
    assert_written_as(decimal_of_double, 0x1p-20, "9.5367431640625e-07");
    assert_written_as(decimal_of_integer, INT64_MIN, "-9223372036854775808");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_back_to_the_same_bits),
        cmocka_unit_test(so_do_the_floats_around_every_power_of_two_and_ten),
        cmocka_unit_test(reals_never_look_like_integers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
