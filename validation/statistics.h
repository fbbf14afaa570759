/* Robust estimates from sorted values, efficiencies with their intervals, and histograms. What cannot be estimated is
 * NaN. */
#pragma once

#include <stddef.h>

/* For qsort(): ascending. */
int order_of_doubles(const void *a, const void *b);

double median(const double *sorted, size_t count);

/* Half the distance from the 15.87th to the 84.13th percentile: sigma, for a Gaussian. */
double half_width(const double *sorted, size_t count);

/* The errors are those for a Gaussian. */
typedef struct {
    size_t count;
    double median, median_error;
    double width, width_error;
} spread;

spread spread_of(const double *sorted, size_t count);

/* In per cent, with the central 68.27 % Clopper-Pearson interval. */
typedef struct {
    size_t passed, total;
    double value, low, high;
} proportion;

proportion proportion_of(size_t passed, size_t total);

enum { HISTOGRAM_BINS = 60 };

/* Set the range and zero the rest. */
typedef struct {
    double from, to;
    size_t counts[HISTOGRAM_BINS];
    size_t entries; /* those outside the range included */
} histogram;

/* The last bin includes `to`. */
void histogram_fill(histogram *h, double value);
