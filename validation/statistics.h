/* Robust estimates of the centre and the width of a distribution, efficiencies with their intervals, and histograms.
 * A quantity that cannot be estimated, for example because there are no values, is NaN. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* A measured value and its standard error. */
typedef struct {
    double value, error;
} measured_value;

#define NOT_MEASURED ((measured_value){NAN, NAN})

/* A comparison function for qsort() that gives ascending order. */
int order_of_doubles(const void *a, const void *b);

double median(const double *sorted, size_t count);

/* The median, with an error that holds for any distribution, even one with two peaks: five such errors to either side
 * cover the interval that the ranks give at five standard deviations. That takes more than 25 values. */
measured_value cautious_median(const double *sorted, size_t count);

/* Half the distance from the 15.87th to the 84.13th percentile. For a Gaussian this is the standard deviation. */
double half_width(const double *sorted, size_t count);

/* The median and the half_width() of some values. The errors assume that the values are Gaussian. */
typedef struct {
    size_t count;
    double median, median_error;
    double width, width_error;
} spread;

spread spread_of(const double *sorted, size_t count);

/* The same for values in any order, which it sorts. */
spread spread_of_unsorted(double *values, size_t count);

/* The same for values that were counted in `n_bins` equal bins between `from` and `to`. */
spread spread_of_bins(const uint64_t *counts, int n_bins, double from, double to);

/* The share of trials that passed, in per cent, with the central 68.27 % Clopper-Pearson interval. */
typedef struct {
    size_t passed, total;
    double value, low, high;
} proportion;

proportion proportion_of(size_t passed, size_t total);

enum { HISTOGRAM_BINS = 60 };

/* To start a histogram, set its range and leave the rest zero. */
typedef struct {
    double from, to;
    size_t counts[HISTOGRAM_BINS];
    size_t entries; /* including the values outside the range */
} histogram;

/* The last bin includes `to`. */
void histogram_fill(histogram *h, double value);
