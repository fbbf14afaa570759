/* Small matrices of doubles, for making problems and for the contenders in GSL. */
#pragma once

#include <gsl/gsl_matrix.h>
#include <gsl/gsl_rng.h>

/* Declares `name`, a pointer to a zeroed matrix or vector on the stack. */
#define LOCAL_MATRIX(name, n_rows, n_columns)                                                                          \
    gsl_matrix *const name = &(gsl_matrix)                                                                             \
    {                                                                                                                  \
        n_rows, n_columns, n_columns, (double[(n_rows) * (n_columns)]){0}, NULL, 0                                     \
    }
#define LOCAL_VECTOR(name, size)                                                                                       \
    gsl_vector *const name = &(gsl_vector)                                                                             \
    {                                                                                                                  \
        size, 1, (double[size]){0}, NULL, 0                                                                            \
    }

/* G G' / n + I / 2 for a Gaussian G, packed. Its condition number is below about 10. */
void draw_positive_matrix(gsl_rng *rng, int n, float *matrix);

void unpack_matrix(const float *from, gsl_matrix *to);
void pack_matrix(const gsl_matrix *from, float *to);
void widen_vector(const float *from, gsl_vector *to);
void narrow_vector(const gsl_vector *from, float *to);

/* For results that are states, each followed by its packed covariance: the largest difference of a state in its
 * standard deviations, or of a covariance in the product of two; in parts per million. */
double error_in_sigmas(const float *result, const double *expected, int width);
#define SIGMAS_UNIT "ppm of a sigma"
