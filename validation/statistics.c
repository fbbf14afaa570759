#include "validation/statistics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

static const double ONE_SIGMA_TAIL = 0.1587;

int order_of_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double quantile(const double *sorted, size_t count, double fraction)
{
    return count ? gsl_stats_quantile_from_sorted_data(sorted, 1, count, fraction) : NAN;
}

double median(const double *sorted, size_t count)
{
    return quantile(sorted, count, 0.5);
}

measured_value cautious_median(const double *sorted, size_t count)
{
    const double sigmas = 5, reach = sigmas / (2 * sqrt((double)count)), centre = median(sorted, count);
    if (!(reach < 0.5))
        return NOT_MEASURED;
    const double below = centre - quantile(sorted, count, 0.5 - reach),
                 above = quantile(sorted, count, 0.5 + reach) - centre;
    return (measured_value){centre, fmax(below, above) / sigmas};
}

double half_width(const double *sorted, size_t count)
{
    return (quantile(sorted, count, 1 - ONE_SIGMA_TAIL) - quantile(sorted, count, ONE_SIGMA_TAIL)) / 2;
}

static spread spread_with_errors(size_t count, double centre, double width)
{
    /* The variance of the quantile f is f (1 - f) / (n density^2). For a Gaussian, that gives the two factors. */
    const double scale = width / sqrt((double)count);
    return (spread){
        .count = count, .median = centre, .median_error = 1.253 * scale, .width = width, .width_error = 0.962 * scale};
}

spread spread_of(const double *sorted, size_t count)
{
    return spread_with_errors(count, median(sorted, count), count > 1 ? half_width(sorted, count) : NAN);
}

spread spread_of_unsorted(double *values, size_t count)
{
    if (count > 0)
        qsort(values, count, sizeof *values, order_of_doubles);
    return spread_of(values, count);
}

/* In units of the bin width, from the start of the first bin. Values are taken as evenly spread within their bin. */
static double place_of_rank(const uint64_t *counts, int n_bins, double rank)
{
    for (int bin = 0; bin < n_bins; bin++) {
        if (rank < (double)counts[bin])
            return bin + rank / (double)counts[bin];
        rank -= (double)counts[bin];
    }
    return NAN;
}

spread spread_of_bins(const uint64_t *counts, int n_bins, double from, double to)
{
    size_t count = 0;
    for (int bin = 0; bin < n_bins; bin++)
        count += counts[bin];
    const double bin_width = (to - from) / n_bins, total = (double)count;
    const double low = place_of_rank(counts, n_bins, ONE_SIGMA_TAIL * total);
    const double high = place_of_rank(counts, n_bins, (1 - ONE_SIGMA_TAIL) * total);
    return spread_with_errors(count, from + bin_width * place_of_rank(counts, n_bins, total / 2),
                              count > 1 ? bin_width * (high - low) / 2 : NAN);
}

/* The efficiency at which `passed` or more out of `total` are a one-sigma fluctuation. It is found by bisection,
 * because GSL's inverse of the beta distribution does not converge for counts in the millions. */
static double lower_limit(size_t passed, size_t total)
{
    double low = 0, high = (double)passed / (double)total;
    for (int i = 0; passed > 0 && i < 40; i++) {
        const double middle = (low + high) / 2;
        if (gsl_cdf_beta_P(middle, (double)passed, (double)(total - passed + 1)) < ONE_SIGMA_TAIL)
            low = middle;
        else
            high = middle;
    }
    return low;
}

proportion proportion_of(size_t passed, size_t total)
{
    if (total == 0)
        return (proportion){passed, total, NAN, NAN, NAN};
    return (proportion){passed, total, 100.0 * (double)passed / (double)total, 100 * lower_limit(passed, total),
                        100 * (1 - lower_limit(total - passed, total))};
}

void histogram_fill(histogram *h, double value)
{
    h->entries++;
    const double position = (value - h->from) / (h->to - h->from);
    if (position >= 0 && position <= 1)
        h->counts[(int)fmin(position * HISTOGRAM_BINS, HISTOGRAM_BINS - 1)]++;
}
