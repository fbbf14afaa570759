#include "calibration/timing/resolution.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

/* With this many degrees of freedom, the resolution is known to 2 %. */
enum { MIN_NDF = 1000 };

/* The track fit gives a hit less weight the further out in the tails it is, so the weighted mean square of Gaussian
 * pulls is only this. */
#define WEIGHTED_VARIANCE 0.93

/* Each bin of distance starts with this many hits' worth of the superlayer's mean pull, so that an empty bin keeps the
 * shape of the curve. */
#define PRIOR_HITS 30.0

/* The curve is linear in three of its parameters. These values of the other one, parameter3, are tried. */
static const double peak_widths[] = {0.1, 0.2, 0.4, 0.8};
enum { N_LINEAR = 3 };
static const int linear_parameters[N_LINEAR] = {0, 1, 3};

typedef struct {
    double y, sigma, weight; /* the distance over d_max; the resolution in mm; and its inverse variance */
} resolution_point;

bool resolution_is_measurable(const superlayer_sums *sums)
{
    return sums->ndf >= MIN_NDF;
}

double resolution_pull(const superlayer_sums *sums)
{
    return sqrt(sums->chi2 / (WEIGHTED_VARIANCE * sums->ndf));
}

void resolution_apply(const resolution_curve *curve, drift_cell *cell)
{
    memcpy(cell->sigma, curve->sigma, sizeof cell->sigma);
    cell->sigma_beam = 0;
    cell->sigma_scale = RESOLUTION_SCALE;
}

static double resolution_at(const resolution_curve *curve, double y)
{
    drift_cell cell = {.d_max = 1};
    resolution_apply(curve, &cell);
    return drift_resolution(&cell, y) / RESOLUTION_SCALE;
}

static resolution_point measure_bin(const superlayer_sums *sums, const timing_constants *timing, int superlayer,
                                    int bin)
{
    const double y = (bin + 0.5) / DISTANCE_BINS, hits = sums->bins[bin].ndf + PRIOR_HITS;
    double assumed = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const drift_cell *cell = &timing->cells[sector][superlayer];
        assumed += drift_resolution(cell, y * cell->d_max) / (RESOLUTION_SCALE * N_SECTORS);
    }
    const double chi2 = sums->bins[bin].chi2 / WEIGHTED_VARIANCE + PRIOR_HITS * pow(resolution_pull(sums), 2);
    const double sigma = assumed * sqrt(chi2 / hits);
    return (resolution_point){y, sigma, .weight = 2 * hits / (sigma * sigma)};
}

static resolution_curve fit_linear_parameters(const resolution_point points[DISTANCE_BINS], double peak_width)
{
    double matrix[N_LINEAR][N_LINEAR] = {{0}}, vector[N_LINEAR] = {0};
    for (const resolution_point *point = points; point < points + DISTANCE_BINS; point++) {
        const double terms[N_LINEAR] = {1, pow(peak_width + point->y, -2), pow(point->y, 8)};
        for (int i = 0; i < N_LINEAR; i++) {
            vector[i] += point->weight * terms[i] * point->sigma;
            for (int j = 0; j < N_LINEAR; j++)
                matrix[i][j] += point->weight * terms[i] * terms[j];
        }
    }
    gsl_matrix_view factor = gsl_matrix_view_array(matrix[0], N_LINEAR, N_LINEAR);
    gsl_vector_view solution = gsl_vector_view_array(vector, N_LINEAR);
    gsl_linalg_cholesky_decomp1(&factor.matrix);
    gsl_linalg_cholesky_svx(&factor.matrix, &solution.vector);
    resolution_curve curve = {.sigma[2] = peak_width};
    for (int i = 0; i < N_LINEAR; i++)
        curve.sigma[linear_parameters[i]] = vector[i];
    return curve;
}

/* Infinite for a curve that, somewhere in the cell, claims a far better resolution than any bin has. */
static double misfit_of(const resolution_curve *curve, const resolution_point points[DISTANCE_BINS])
{
    double chi2 = 0, best = INFINITY, claimed = fmin(resolution_at(curve, 0), resolution_at(curve, 1));
    for (const resolution_point *point = points; point < points + DISTANCE_BINS; point++) {
        const double fitted = resolution_at(curve, point->y);
        chi2 += point->weight * (fitted - point->sigma) * (fitted - point->sigma);
        best = fmin(best, point->sigma);
        claimed = fmin(claimed, fitted);
    }
    return claimed > best / 2 ? chi2 : INFINITY;
}

resolution_curve resolution_fit(const superlayer_sums *sums, const timing_constants *timing, int superlayer)
{
    resolution_point points[DISTANCE_BINS];
    double sum = 0, weight = 0;
    for (int bin = 0; bin < DISTANCE_BINS; bin++) {
        points[bin] = measure_bin(sums, timing, superlayer, bin);
        sum += points[bin].weight * points[bin].sigma;
        weight += points[bin].weight;
    }
    resolution_curve best = {{sum / weight, 0, peak_widths[0], 0}};
    for (size_t i = 0; i < sizeof peak_widths / sizeof *peak_widths; i++) {
        const resolution_curve trial = fit_linear_parameters(points, peak_widths[i]);
        if (misfit_of(&trial, points) < misfit_of(&best, points))
            best = trial;
    }
    return best;
}
