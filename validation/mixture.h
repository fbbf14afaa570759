/* A one-dimensional Gaussian mixture, fitted by variational Bayes, which picks its own number of components.
 *
 * The weights have a Dirichlet prior, and each mean and precision a normal-gamma prior. The fit starts from one
 * component and splits one at a time for as long as that raises the lower bound on the evidence. It uses no random
 * numbers, and after one pass over the values its cost does not grow with their number. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MAX_COMPONENTS = 8 };

typedef struct {
    double weight, mean, sigma;
} gaussian;

typedef struct {
    int n_components;
    gaussian components[MAX_COMPONENTS]; /* in the order of their means */
} mixture;

/* The values are finite and ascending. No values give no component, and equal values one whose sigma is 0. */
mixture mixture_fit(const double *sorted, size_t count);

/* The probability of a value between `from` and `to`. */
double gaussian_probability(gaussian component, double from, double to);
double mixture_probability(const mixture *fit, double from, double to);

/* Whether a component belongs to the core of a distribution of this median and half 16-84 % width: it is the tallest,
 * or neither its sigma nor its distance from the median is over 1.5 widths. */
bool mixture_is_core(const mixture *fit, int component, double median, double width);

/* The summed weight, the mean and the r.m.s. of the core's components. The rest of the weight is the tails. */
gaussian mixture_core(const mixture *fit, double median, double width);

/* The components, no wider than `max_sigma`, that stand out as peaks of a fit to `count` values: one for each peak. */
mixture mixture_peaks(const mixture *fit, size_t count, double max_sigma);
