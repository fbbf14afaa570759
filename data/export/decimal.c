#include "data/export/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As with printf's %g, smaller numbers are written with an exponent. */
enum { LEAST_PLAIN_EXPONENT = -4 };

char *decimal_of_integer(char *to, int64_t value)
{
    char digits[20], *first = digits + sizeof digits;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do
        *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0)
        *to++ = '-';
    return mempcpy(to, first, (size_t)(digits + sizeof digits - first));
}

static char *put_word(char *to, const char *word)
{
    return mempcpy(to, word, strlen(word));
}

/* Writes d.ddd times 10^exponent, from `count` significant digits. */
static char *put_digits(char *to, const char *digits, int count, int exponent)
{
    const bool is_plain = exponent >= LEAST_PLAIN_EXPONENT && exponent < count;
    const int before_point = is_plain ? exponent + 1 : 1;
    to = before_point > 0 ? mempcpy(to, digits, (size_t)before_point) : put_word(to, "0");
    *to++ = '.';
    while (count > 0 && digits[count - 1] == '0')
        count--;
    if (count <= before_point)
        *to++ = '0';
    for (int i = before_point; i < count; i++)
        *to++ = (char)(i < 0 ? '0' : digits[i]);
    if (is_plain)
        return to;
    to = put_word(to, exponent < 0 ? "e-" : "e+");
    return decimal_of_integer(abs(exponent) < 10 ? put_word(to, "0") : to, abs(exponent));
}

/* Writes the sign, and the whole of a value that has no significant digits. Returns whether digits must follow. */
static bool put_start(char **to, double value)
{
    if (signbit(value) && !isnan(value))
        *(*to)++ = '-';
    if (isfinite(value) && value != 0)
        return true;
    *to = put_word(*to, value == 0 ? "0.0" : isnan(value) ? "nan" : "inf");
    return false;
}

static double times_power_of_ten(double value, int exponent)
{
    static const double powers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    enum { N_POWERS = sizeof powers / sizeof *powers };
    return value * (exponent >= 0 && exponent < N_POWERS ? powers[exponent] : pow(10, exponent));
}

/* Nine digits are within 5e-9 of the value, and the midpoints to the neighbouring floats are at least 3e-8 away from
 * it. Rounding errors of 1e-16 in the scaling therefore cannot change the float that is read back. */
char *decimal_of_float(char *to, float value)
{
    if (!put_start(&to, value))
        return to;
    const double size = fabsf(value), log10_of_2 = 0.3010299956639812;
    /* The decimal exponent is this, or one more. */
    int exponent = (int)floor(ilogbf(value) * log10_of_2);
    double scaled = times_power_of_ten(size, FLT_DECIMAL_DIG - 1 - exponent);
    if (scaled >= 999999999.5) {
        scaled /= 10;
        exponent++;
    }
    char digits[DECIMAL_MAX_LENGTH];
    decimal_of_integer(digits, llrint(scaled));
    return put_digits(to, digits, FLT_DECIMAL_DIG, exponent);
}

char *decimal_of_double(char *to, double value)
{
    if (!put_start(&to, value))
        return to;
    char text[DECIMAL_MAX_LENGTH]; /* d.dddddddddddddddde+XX */
    snprintf(text, sizeof text, "%.*e", DBL_DECIMAL_DIG - 1, fabs(value));
    text[1] = text[0];
    return put_digits(to, text + 1, DBL_DECIMAL_DIG, (int)strtol(strchr(text, 'e') + 1, NULL, 10));
}
