/* Contenders on one problem: timed side by side, and checked against the expected results. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "geometry/simd/isa.h"
#include "tests/bench/kernel.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Rows of floats, one for each item. */
typedef struct {
    const void *values;
    int width;
} rows;

/* A contender has a column for each instruction set, or the last column alone. */
enum { SCALAR = N_ISAS, N_COLUMNS };

typedef struct {
    char name[48];
    kernel *simd[N_ISAS];
    kernel *scalar;
    const void *context;
    rows own_input;       /* where it wants another layout than the problem's */
    double own_tolerance; /* likewise */
    char note[64];

    /* Set by contest_run(). */
    double cycles[N_COLUMNS]; /* for each operation; 0 where it has not run */
    double median_error, rms_error, max_error;
} contender;

typedef struct {
    int count; /* a multiple of 16 */
    rows input;
    int out_width;
    int operations; /* in each item */
    const double *expected;
    double (*error)(const float *result, const double *expected, int width);
    const char *error_unit;
    double tolerance; /* of the largest error */
} problem;

/* Times the contenders in turn, many times over, and keeps the best of each. Ends the program with a message where a
 * result is out of tolerance. */
void contest_run(const problem *task, contender *contenders, int count);
void contest_print(const problem *task, const contender *contenders, int count);

/* Sets the errors alone, on the best instruction set. */
void contest_check(const problem *task, contender *owner);

/* A scalar kernel's results, to serve as the expected ones. The caller frees them. */
double *results_of(const problem *task, kernel *reference, const void *context);

/* In its fastest column, or 0. */
double best_cycles(const contender *row);

/* The largest difference, in units in the last place of the largest expected value. */
double error_in_ulp(const float *result, const double *expected, int width);

void print_target(const char *what, double measured, bool at_least, double target);

/* The processor's cycles in a nanosecond, from a chain of additions that each wait for the last. */
double measure_gigahertz(void);
double cpu_seconds(void);

/* Zeroed, and aligned for any vector. Ends the program where memory runs out. */
void *allocate(size_t count, size_t size);
