#include "tests/bench/matrices.h"

#include <gsl/gsl_randist.h>
#include <math.h>

#include "kalman/packed.h"
#include "tests/bench/systems.h"

void draw_positive_matrix(gsl_rng *rng, int n, float *matrix)
{
    double g[MAX_SIZE][MAX_SIZE];
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < n; k++)
            g[i][k] = gsl_ran_ugaussian(rng);
        for (int j = 0; j <= i; j++) {
            double sum = i == j ? 0.5 : 0;
            for (int k = 0; k < n; k++)
                sum += g[i][k] * g[j][k] / n;
            matrix[packed(i, j)] = (float)sum;
        }
    }
}

void unpack_matrix(const float *from, gsl_matrix *to)
{
    for (size_t i = 0; i < to->size1; i++)
        for (size_t j = 0; j <= i; j++)
            to->data[i * to->tda + j] = to->data[j * to->tda + i] = *from++;
}

void pack_matrix(const gsl_matrix *from, float *to)
{
    for (size_t i = 0; i < from->size1; i++)
        for (size_t j = 0; j <= i; j++)
            *to++ = (float)from->data[i * from->tda + j];
}

void widen_vector(const float *from, gsl_vector *to)
{
    for (size_t i = 0; i < to->size; i++)
        to->data[i * to->stride] = from[i];
}

void narrow_vector(const gsl_vector *from, float *to)
{
    for (size_t i = 0; i < from->size; i++)
        to[i] = (float)from->data[i * from->stride];
}

double error_in_sigmas(const float *result, const double *expected, int width)
{
    double largest = 0;
    for (int state = 0; state < width; state += N_STATE + N_PACKED) {
        const float *found = result + state;
        const double *right = expected + state, *cov = right + N_STATE;
        for (int i = 0; i < N_STATE; i++) {
            largest = fmax(largest, fabs(found[i] - right[i]) / sqrt(cov[packed(i, i)]));
            for (int j = 0; j <= i; j++)
                largest = fmax(largest, fabs(found[N_STATE + packed(i, j)] - cov[packed(i, j)]) /
                                            sqrt(cov[packed(i, i)] * cov[packed(j, j)]));
        }
    }
    return 1e6 * largest;
}
