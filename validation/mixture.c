#include "validation/mixture.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>
#include <stdlib.h>

#include "validation/statistics.h"

/* Neighbouring values form a group, whose members share their responsibilities. A group holds at most 1/GROUPING of
 * the values and of their range, so it is far narrower than any component that it could belong to. */
enum { GROUPING = 200, MAX_GROUPS = 2 * GROUPING + 2, MAX_ITERATIONS = 400 };

typedef struct {
    double count, mean, variance;
} moments;

/* Values are measured from their median in units of their width, so that one prior suits all data. */
typedef struct {
    double origin, unit;
    double least_gain; /* the rise of the bound below which the iteration stops */
    int n_groups;
    moments groups[MAX_GROUPS];
} sample;

/* A component's Dirichlet count, and its normal-gamma: mean ~ N(m, 1 / (beta precision)), precision ~ Gamma(a, b). */
typedef struct {
    double alpha, beta, m, a, b;
} belief;

/* The prior carries the weight of a single value. It lets a component be a tenth as wide as the data, and keeps it from
 * shrinking to a spike. */
static const belief prior = {.alpha = 0.5, .beta = 1e-3, .m = 0, .a = 0.5, .b = 0.005};

typedef struct {
    int n_components;
    moments shares[MAX_COMPONENTS]; /* of the values, weighted by each component's responsibility */
    double bound;
} model;

static void gather(sample *data, const double *sorted, size_t count)
{
    const double range = sorted[count - 1] - sorted[0], width = half_width(sorted, count);
    data->origin = median(sorted, count);
    data->unit = fmax(width, 1e-6 * range);
    data->least_gain = 1e-3 + 1e-7 * (double)count;
    data->n_groups = 0;
    const size_t most = (count + GROUPING - 1) / GROUPING;
    for (size_t first = 0, end = 0; first < count; first = end) {
        double sum = 0, squares = 0;
        for (; end < count && end - first < most && sorted[end] - sorted[first] <= range / GROUPING; end++) {
            const double step = (sorted[end] - sorted[first]) / data->unit;
            sum += step;
            squares += step * step;
        }
        const double n = (double)(end - first), offset = sum / n;
        data->groups[data->n_groups++] =
            (moments){n, (sorted[first] - data->origin) / data->unit + offset, fmax(squares / n - offset * offset, 0)};
    }
}

static belief posterior(moments share)
{
    const double n = share.count, beta = prior.beta + n, offset = share.mean - prior.m;
    return (belief){.alpha = prior.alpha + n,
                    .beta = beta,
                    .m = prior.m + n / beta * offset,
                    .a = prior.a + n / 2,
                    .b = prior.b + n / 2 * (share.variance + prior.beta / beta * offset * offset)};
}

/* The Kullback-Leibler divergence of the posterior from the prior: what the components cost in evidence. */
static double complexity(const belief *beliefs, int n, double alpha_sum)
{
    double sum = gsl_sf_lngamma(alpha_sum) - gsl_sf_lngamma(n * prior.alpha);
    for (const belief *q = beliefs; q < beliefs + n; q++) {
        const double ratio = prior.beta / q->beta, offset = q->m - prior.m;
        sum += gsl_sf_lngamma(prior.alpha) - gsl_sf_lngamma(q->alpha) +
               (q->alpha - prior.alpha) * (gsl_sf_psi(q->alpha) - gsl_sf_psi(alpha_sum));
        sum += (ratio - log(ratio) - 1 + prior.beta * q->a / q->b * offset * offset) / 2;
        sum += (q->a - prior.a) * gsl_sf_psi(q->a) - gsl_sf_lngamma(q->a) + gsl_sf_lngamma(prior.a) +
               prior.a * log(q->b / prior.b) + q->a * (prior.b - q->b) / q->b;
    }
    return sum;
}

/* Turns log weights into probabilities, and returns the logarithm of their sum. */
static double normalise(double *weights, int n)
{
    double largest = -INFINITY, sum = 0;
    for (int k = 0; k < n; k++)
        largest = fmax(largest, weights[k]);
    for (int k = 0; k < n; k++)
        sum += weights[k] = exp(weights[k] - largest);
    for (int k = 0; k < n; k++)
        weights[k] /= sum;
    return largest + log(sum);
}

/* One variational step. The components' shares of the values give their posteriors (beliefs), and those give the lower
 * bound and the new shares. */
static void iterate(const sample *data, model *fit)
{
    const int n = fit->n_components;
    belief q[MAX_COMPONENTS] = {0};
    double alpha_sum = 0, log_height[MAX_COMPONENTS], sums[MAX_COMPONENTS][3] = {0};
    for (int k = 0; k < n; k++) {
        q[k] = posterior(fit->shares[k]);
        alpha_sum += q[k].alpha;
    }
    for (int k = 0; k < n; k++)
        log_height[k] = gsl_sf_psi(q[k].alpha) - gsl_sf_psi(alpha_sum) +
                        (gsl_sf_psi(q[k].a) - log(2 * M_PI * q[k].b) - 1 / q[k].beta) / 2;

    /* The n! relabellings of the components are all the same mixture. */
    fit->bound = gsl_sf_lnfact((unsigned)n) - complexity(q, n, alpha_sum);
    for (const moments *group = data->groups; group < data->groups + data->n_groups; group++) {
        double responsibility[MAX_COMPONENTS], square[MAX_COMPONENTS];
        for (int k = 0; k < n; k++) {
            square[k] = (group->mean - q[k].m) * (group->mean - q[k].m) + group->variance;
            responsibility[k] = log_height[k] - q[k].a / q[k].b * square[k] / 2;
        }
        fit->bound += group->count * normalise(responsibility, n);
        for (int k = 0; k < n; k++) {
            const double count = group->count * responsibility[k];
            sums[k][0] += count;
            sums[k][1] += count * (group->mean - q[k].m);
            sums[k][2] += count * square[k];
        }
    }
    for (int k = 0; k < n; k++) {
        const double count = fmax(sums[k][0], 1e-12), shift = sums[k][1] / count;
        fit->shares[k] = (moments){count, q[k].m + shift, fmax(sums[k][2] / count - shift * shift, 0)};
    }
}

static model converge(const sample *data, model fit)
{
    double previous = -INFINITY;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        iterate(data, &fit);
        if (fit.bound - previous < data->least_gain)
            break;
        previous = fit.bound;
    }
    return fit;
}

/* A component can be split into two neighbours, or into a core and its tails. */
typedef enum { SIDE_BY_SIDE, NESTED, N_SPLITS } split_kind;

static model split(model fit, int k, split_kind kind)
{
    const moments whole = fit.shares[k];
    moments *first = &fit.shares[k], *second = &fit.shares[fit.n_components++];
    if (kind == SIDE_BY_SIDE) {
        const double step = 0.8 * sqrt(whole.variance);
        *first = (moments){whole.count / 2, whole.mean - step, 0.36 * whole.variance};
        *second = (moments){whole.count / 2, whole.mean + step, 0.36 * whole.variance};
    } else {
        *first = (moments){0.8 * whole.count, whole.mean, 0.4 * whole.variance};
        *second = (moments){0.2 * whole.count, whole.mean, 3.4 * whole.variance};
    }
    return fit;
}

/* Adds a component where it raises the bound most. Returns false if none is worth its cost. */
static bool grow(const sample *data, model *fit)
{
    const model before = *fit;
    for (int k = 0; k < before.n_components; k++)
        for (split_kind kind = 0; kind < N_SPLITS; kind++) {
            const model trial = converge(data, split(before, k, kind));
            if (trial.bound > fit->bound)
                *fit = trial;
        }
    return fit->n_components > before.n_components;
}

static int by_mean(const void *a, const void *b)
{
    return order_of_doubles(&((const gaussian *)a)->mean, &((const gaussian *)b)->mean);
}

mixture mixture_fit(const double *sorted, size_t count)
{
    if (count == 0)
        return (mixture){0};
    if (sorted[0] == sorted[count - 1])
        return (mixture){1, {{1, sorted[0], 0}}};
    sample data;
    gather(&data, sorted, count);
    model fit = converge(&data, (model){1, {{(double)count, 0, 1}}, 0});
    while (fit.n_components < MAX_COMPONENTS && grow(&data, &fit))
        ;

    mixture result = {0};
    for (int k = 0; k < fit.n_components; k++) {
        const belief q = posterior(fit.shares[k]);
        if (fit.shares[k].count >= 0.5)
            result.components[result.n_components++] = (gaussian){
                fit.shares[k].count / (double)count, data.origin + data.unit * q.m, data.unit * sqrt(q.b / q.a)};
    }
    qsort(result.components, (size_t)result.n_components, sizeof *result.components, by_mean);
    return result;
}

double gaussian_probability(gaussian component, double from, double to)
{
    if (component.sigma == 0)
        return from <= component.mean && component.mean < to ? component.weight : 0;
    return component.weight * (gsl_cdf_gaussian_P(to - component.mean, component.sigma) -
                               gsl_cdf_gaussian_P(from - component.mean, component.sigma));
}

double mixture_probability(const mixture *fit, double from, double to)
{
    double sum = 0;
    for (int k = 0; k < fit->n_components; k++)
        sum += gaussian_probability(fit->components[k], from, to);
    return sum;
}

static bool is_taller(gaussian a, gaussian b)
{
    return a.weight * b.sigma > b.weight * a.sigma;
}

bool mixture_is_core(const mixture *fit, int component, double median, double width)
{
    const gaussian own = fit->components[component];
    bool is_tallest = true;
    for (int k = 0; k < fit->n_components; k++)
        is_tallest &= !is_taller(fit->components[k], own);
    return is_tallest || (fmax(own.sigma, fabs(own.mean - median)) <= 1.5 * width);
}

gaussian mixture_core(const mixture *fit, double median, double width)
{
    double weight = 0, sum = 0, squares = 0;
    for (int k = 0; k < fit->n_components; k++) {
        if (!mixture_is_core(fit, k, median, width))
            continue;
        const gaussian part = fit->components[k];
        const double offset = part.mean - median;
        weight += part.weight;
        sum += part.weight * offset;
        squares += part.weight * (part.sigma * part.sigma + offset * offset);
    }
    if (weight == 0)
        return (gaussian){NAN, NAN, NAN};
    const double shift = sum / weight;
    return (gaussian){fmin(weight, 1), median + shift, sqrt(fmax(squares / weight - shift * shift, 0))};
}

static double density(const mixture *fit, double x)
{
    double sum = 0;
    for (const gaussian *part = fit->components; part < fit->components + fit->n_components; part++)
        sum += part->weight * gsl_ran_gaussian_pdf(x - part->mean, part->sigma);
    return sum;
}

/* A peak must fall away on both sides, unlike the Gaussians that make up a plateau. It must also hold enough values not
 * to be a fluctuation. */
static bool is_peak(const mixture *fit, gaussian part, size_t count, double max_sigma)
{
    if (part.sigma > max_sigma || part.weight < 0.01 || part.weight * (double)count < 100)
        return false;
    const double reach = 2 * part.sigma, shoulder = 0.6 * density(fit, part.mean);
    return part.sigma == 0 || fmax(density(fit, part.mean - reach), density(fit, part.mean + reach)) < shoulder;
}

mixture mixture_peaks(const mixture *fit, size_t count, double max_sigma)
{
    mixture peaks = {0};
    for (const gaussian *part = fit->components; part < fit->components + fit->n_components; part++) {
        if (!is_peak(fit, *part, count, max_sigma))
            continue;
        gaussian *last = peaks.n_components ? &peaks.components[peaks.n_components - 1] : NULL;
        if (!last || part->mean - last->mean > fmax(part->sigma, last->sigma))
            peaks.components[peaks.n_components++] = *part;
        else if (is_taller(*part, *last))
            *last = *part;
    }
    return peaks;
}
