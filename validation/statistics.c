#include "validation/statistics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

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

double half_width(const double *sorted, size_t count)
{
    return (quantile(sorted, count, 1 - ONE_SIGMA_TAIL) - quantile(sorted, count, ONE_SIGMA_TAIL)) / 2;
}

spread spread_of(const double *sorted, size_t count)
{
    /* A quantile's variance is f (1 - f) / (n density^2), which gives the two factors. */
    const double width = count > 1 ? half_width(sorted, count) : NAN, scale = width / sqrt((double)count);
    return (spread){count, median(sorted, count), 1.253 * scale, width, 0.962 * scale};
}

/* The efficiency at which `passed` or more out of `total` are a one-sigma fluctuation. By bisection, since GSL's
 * inverse of the beta distribution does not converge for counts in the millions. */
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
