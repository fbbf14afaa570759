/* Cholesky and the filter's steps against GSL's general matrices, on seeded random input. */
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

#include "kalman/cholesky.h"
#include "kalman/filter.h"
#include "tests/support/files.h"

enum { LANE = 2 }; /* the one that is checked; the others hold different numbers */

static vfloat random_lanes(gsl_rng *rng)
{
    vfloat values;
    EACH_LANE(lane)
        values[lane] = (float)gsl_ran_flat(rng, -1, 1);
    return values;
}

static void random_positive(gsl_rng *rng, int n, vfloat *matrix)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            matrix[packed(i, j)] = random_lanes(rng) + (i == j ? (float)n : 0);
}

static gaussian random_gaussian(gsl_rng *rng)
{
    gaussian g;
    random_positive(rng, N_STATE, g.matrix);
    for (int i = 0; i < N_STATE; i++)
        g.vector[i] = random_lanes(rng);
    return g;
}

static gsl_matrix *unpack(int n, const vfloat *matrix)
{
    gsl_matrix *full = gsl_matrix_alloc(n, n);
    for (int i = 0; i < n * n; i++)
        full->data[i] = matrix[packed(i / n, i % n)][LANE];
    return full;
}

/* The other of the two forms, by GSL; also the logarithm of the matrix's determinant. */
static gaussian other_form(const gaussian *g, double *log_determinant)
{
    gsl_matrix *matrix = unpack(N_STATE, g->matrix);
    gsl_linalg_cholesky_decomp1(matrix);
    *log_determinant = 0;
    for (int i = 0; i < N_STATE; i++)
        *log_determinant += 2 * log(gsl_matrix_get(matrix, i, i));
    gsl_linalg_cholesky_invert(matrix);
    gaussian other = {0};
    for (int i = 0; i < N_STATE; i++)
        for (int j = 0; j < N_STATE; j++) {
            other.matrix[packed(i, j)] = splat((float)gsl_matrix_get(matrix, i, j));
            other.vector[i] += (float)gsl_matrix_get(matrix, i, j) * g->vector[j][LANE];
        }
    gsl_matrix_free(matrix);
    return other;
}

static void assert_same(const gaussian *a, const gaussian *b)
{
    for (int i = 0; i < N_STATE; i++)
        assert_float_equal(a->vector[i][LANE], b->vector[i][LANE], 5e-5);
    for (int i = 0; i < N_PACKED; i++)
        assert_float_equal(a->matrix[i][LANE], b->matrix[i][LANE], 5e-5);
}

SIMD_INLINE void check_cholesky(gsl_rng *rng, int n)
{
    vfloat a[PACKED_SIZE(MAX_CHOLESKY)], factor[PACKED_SIZE(MAX_CHOLESKY)], inverse[PACKED_SIZE(MAX_CHOLESKY)];
    vfloat b[MAX_CHOLESKY];
    random_positive(rng, n, a);
    a[packed(n - 1, n - 1)][0] = -1;
    gsl_vector *x = gsl_vector_alloc(n);
    for (int i = 0; i < n; i++)
        x->data[i] = (b[i] = random_lanes(rng))[LANE];
    const vmask positive = cholesky_factor(n, a, factor);
    assert_true(positive[LANE] && !positive[0]);
    cholesky_solve(n, factor, b);
    cholesky_invert(n, factor, inverse);

    gsl_matrix *full = unpack(n, a);
    gsl_linalg_cholesky_decomp1(full);
    gsl_linalg_cholesky_svx(full, x);
    gsl_linalg_cholesky_invert(full);
    for (int i = 0; i < n * n; i++) {
        assert_float_equal(b[i % n][LANE], x->data[i % n], 1e-6);
        assert_float_equal(inverse[packed(i / n, i % n)][LANE], full->data[i], 1e-6);
    }
    gsl_matrix_free(full);
    gsl_vector_free(x);
}

static void cholesky_solves_and_inverts(void **state)
{
    check_cholesky(*state, 3);
    check_cholesky(*state, 5);
    check_cholesky(*state, 8);
}

/* The two forms are each other's inverse, and what is an addition in one is the Sherman-Morrison update in the other.
 */
static void sherman_morrison_inverts_an_addition(void **state)
{
    for (int trial = 0; trial < 20; trial++) {
        const vfloat h[QP] = {random_lanes(*state), random_lanes(*state), random_lanes(*state), random_lanes(*state)};
        const vfloat value = random_lanes(*state), weight = vabs(random_lanes(*state)) * (float)trial;
        double before, after;
        gaussian moments = random_gaussian(*state), information = other_form(&moments, &before);
        const innovation seen = sherman_morrison(&moments, h, trial % 3, value, weight);
        add_information(&information, h, trial % 3, value, weight);
        const gaussian expected = other_form(&information, &after);
        assert_same(&moments, &expected);
        assert_float_equal(log(seen.shrink[LANE]), before + after, 1e-4);

        sherman_morrison(&information, h, X, splat(0), weight / 20);
        add_outer_product(&moments, h, X, weight / 20);
        const gaussian noisier = other_form(&information, &after);
        assert_same(&moments, &noisier);
    }
}

static void prediction_is_the_matrix_product_and_retrodiction_undoes_it(void **state)
{
    jacobian f = {.qp = splat(1.1F)};
    vfloat offset[N_STATE] = {[QP] = splat(0.3F)};
    gsl_matrix *full_f = gsl_matrix_calloc(N_STATE, N_STATE), *product = gsl_matrix_alloc(N_STATE, N_STATE);
    gsl_matrix_set(full_f, QP, QP, 1.1);
    for (int i = 0; i < QP; i++) {
        offset[i] = random_lanes(*state);
        for (int j = 0; j < N_STATE; j++) {
            f.rows[i][j] = 0.2F * random_lanes(*state) + (float)(i == j);
            gsl_matrix_set(full_f, i, j, f.rows[i][j][LANE]);
        }
    }
    const gaussian start = random_gaussian(*state);
    gaussian moved = start;
    predict(&moved, &f, offset);
    gsl_matrix *cov = unpack(N_STATE, start.matrix);
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, full_f, cov, 0, product);
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, product, full_f, 0, cov);
    for (int i = 0; i < N_STATE * N_STATE; i++)
        assert_float_equal(moved.matrix[packed(i / N_STATE, i % N_STATE)][LANE], cov->data[i], 1e-5);

    double unused;
    gaussian information = other_form(&moved, &unused);
    retrodict(&information, &f, offset);
    const gaussian back = other_form(&information, &unused);
    assert_same(&back, &start);
    gsl_matrix_free(cov);
    gsl_matrix_free(product);
    gsl_matrix_free(full_f);
}

static void rough_functions_keep_their_promise(void **state)
{
    (void)state;
    for (int i = -390; i < 390; i++) {
        const double x = i * 0.1003;
        assert_float_equal(rough_exp(splat((float)x))[LANE] / exp(x), 1, 0.004);
        assert_float_equal(rough_log(splat((float)exp(x)))[LANE], x, 0.006);
    }
}

static int setup(void **state)
{
    return !(*state = gsl_rng_alloc(gsl_rng_mt19937));
}

static int teardown(void **state)
{
    gsl_rng_free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cholesky_solves_and_inverts),
        cmocka_unit_test(sherman_morrison_inverts_an_addition),
        cmocka_unit_test(prediction_is_the_matrix_product_and_retrodiction_undoes_it),
        cmocka_unit_test(rough_functions_keep_their_promise),
    };
    return cmocka_run_group_tests(tests, setup, teardown);
}
