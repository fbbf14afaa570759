/* The words and numbers of a line; declared in text.h. */
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/text.h"

enum { MAX_NUMBER_LENGTH = 400 }; /* any double, printed with %f */
enum { MAX_NAME_LENGTH = 128 };

static bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

char *text_trim(char *text)
{
    while (is_blank(*text))
        text++;
    char *end = text + strlen(text);
    while (end > text && is_blank(end[-1]))
        end--;
    *end = '\0';
    return text;
}

int text_split(char *line, char **words, int capacity)
{
    for (int count = 0;; count++) {
        while (is_blank(*line))
            line++;
        if (!*line)
            return count;
        if (count < capacity)
            words[count] = line;
        while (*line && !is_blank(*line))
            line++;
        if (*line)
            *line++ = '\0';
    }
}

/* The parts of a decimal number. */
typedef struct {
    const char *start, *digits; /* with and without the sign */
    int length;
    int n_whole, n_fraction; /* digits before and after the point */
    int exponent;
    const char *exponent_mark; /* or NULL */
    bool negative;
} decimal;

static int count_digits(const char *text)
{
    int count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

static const char *scan_exponent(const char *text, int *exponent)
{
    const int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    if (!is_digit(*text))
        return NULL;
    for (; is_digit(*text); text++)
        if (abs(*exponent) < 100000)
            *exponent = 10 * *exponent + sign * (*text - '0');
    return text;
}

static bool scan_decimal(const char *text, decimal *number)
{
    while (is_blank(*text))
        text++;
    *number = (decimal){.start = text, .negative = *text == '-'};
    text += *text == '-' || *text == '+';
    number->digits = text;
    text += number->n_whole = count_digits(text);
    if (*text == '.') {
        text++;
        text += number->n_fraction = count_digits(text);
    }
    if (*text == 'e' || *text == 'E' || *text == 'd' || *text == 'D') {
        number->exponent_mark = text;
        text = scan_exponent(text + 1, &number->exponent);
        if (!text)
            return false;
    }
    number->length = (int)(text - number->start);
    while (is_blank(*text))
        text++;
    return !*text && number->n_whole + number->n_fraction > 0 && number->length <= MAX_NUMBER_LENGTH;
}

static int digit_at(const decimal *number, int index)
{
    return number->digits[index + (index >= number->n_whole)] - '0';
}

/* Up to 15 digits and 10^22 are exact as doubles, so their quotient is rounded as strtod() would, at a fraction of the
 * cost. */
static bool convert_short(const decimal *number, double *value)
{
    const int n_digits = number->n_whole + number->n_fraction, scale = number->n_fraction - number->exponent;
    if (n_digits > 15 || scale < 0 || scale > 22)
        return false;
    int64_t digits = 0;
    for (int i = 0; i < n_digits; i++)
        digits = 10 * digits + digit_at(number, i);
    double divisor = 1;
    for (int i = 0; i < scale; i++)
        divisor *= 10;
    *value = (double)digits / (number->negative ? -divisor : divisor);
    return true;
}

bool text_to_real(const char *text, double *value)
{
    decimal number;
    if (!scan_decimal(text, &number))
        return false;
    if (convert_short(&number, value))
        return true;
    char copy[MAX_NUMBER_LENGTH + 1];
    memcpy(copy, number.start, (size_t)number.length);
    copy[number.length] = '\0';
    if (number.exponent_mark)
        copy[number.exponent_mark - number.start] = 'e';
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    const double converted = strtod_l(copy, NULL, plain);
    freelocale(plain);
    if (isfinite(converted))
        *value = converted;
    return isfinite(converted);
}

bool text_to_integer(const char *text, int64_t *value)
{
    decimal number;
    if (!scan_decimal(text, &number))
        return false;
    const bool may_be_thousands =
        !number.exponent_mark && number.n_fraction == 3 && number.n_whole <= 3 && *number.digits != '0';
    if (may_be_thousands || number.exponent > number.n_fraction)
        return false;
    int64_t negated = 0; /* the negative range is the wider */
    for (int i = 0; i < number.n_whole + number.n_fraction; i++) {
        const int digit = digit_at(&number, i);
        if (i >= number.n_whole + number.exponent) {
            if (digit)
                return false;
        } else if (__builtin_mul_overflow(negated, 10, &negated) || __builtin_sub_overflow(negated, digit, &negated)) {
            return false;
        }
    }
    if (!number.negative && negated == INT64_MIN)
        return false;
    *value = number.negative ? negated : -negated;
    return true;
}

size_t text_edit_distance(const char *a, const char *b)
{
    const size_t length = strnlen(b, MAX_NAME_LENGTH);
    size_t row[MAX_NAME_LENGTH + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t changed = diagonal + (*a != b[j - 1]);
            const size_t shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = changed < shifted ? changed : shifted;
        }
    }
    return row[length];
}
