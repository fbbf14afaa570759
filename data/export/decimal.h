/* Numbers as decimal text that reads back to the same bits, several times faster than printf.
 *
 * A real number always has a decimal point with a digit on each side, as in 2.0 and 1.5e-07, because readers such as
 * ROOT's decide from a column's first value whether it holds integers. The others are nan, inf and -inf. */
#pragma once

#include <stdint.h>

enum { DECIMAL_MAX_LENGTH = 32 };

/* Each writes at most DECIMAL_MAX_LENGTH characters at `to`, without a final NUL, and returns their end. */
char *decimal_of_integer(char *to, int64_t value);
char *decimal_of_float(char *to, float value);   /* up to 9 significant digits */
char *decimal_of_double(char *to, double value); /* up to 17 */
