/* The inverse against Sherman-Morrison, and four ways to a determinant. */
#include "tests/bench/updates.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

#include "tests/bench/benchmarks.h"
#include "tests/bench/contest.h"
#include "tests/bench/matrices.h"

enum { N_UPDATES = 256, OUT_WIDTH = N_STATE + N_PACKED };

typedef UPDATE_OF(float) update;

/* Overwrites the matrix. */
static double lu_determinant(gsl_matrix *a)
{
    gsl_permutation pivots = {N_STATE, (size_t[N_STATE]){0}};
    int sign;
    gsl_linalg_LU_decomp(a, &pivots, &sign);
    return gsl_linalg_LU_det(a, sign);
}

static void determinant_with_gsl(const workload *work)
{
    const float(*covs)[N_PACKED] = work->in;
    float *out = work->out;
    LOCAL_MATRIX(a, N_STATE, N_STATE);
    for (int item = 0; item < work->count; item++) {
        unpack_matrix(covs[item], a);
        out[item] = (float)lu_determinant(a);
    }
}

static void invert(gsl_matrix *a)
{
    gsl_linalg_cholesky_decomp1(a);
    gsl_linalg_cholesky_invert(a);
}

static void update_with_gsl(const workload *work)
{
    const update *row = work->in;
    float(*out)[OUT_WIDTH] = work->out;
    LOCAL_MATRIX(cov, N_STATE, N_STATE);
    LOCAL_VECTOR(state, N_STATE);
    LOCAL_VECTOR(h, N_STATE);
    for (int item = 0; item < work->count; item++, row++) {
        unpack_matrix(row->cov, cov);
        widen_vector(row->state, state);
        for (int i = 0; i < QP; i++)
            h->data[i] = row->h[i];
        invert(cov);
        gsl_blas_dger(row->weight, h, h, cov);
        invert(cov);
        double predicted;
        gsl_blas_ddot(h, state, &predicted);
        gsl_blas_dgemv(CblasNoTrans, row->weight * (row->value - predicted), cov, h, 1, state);
        narrow_vector(state, out[item]);
        pack_matrix(cov, out[item] + N_STATE);
    }
}

/* The wire shrinks the variance along h by a factor of about 2 to 100. */
static update *draw_updates(gsl_rng *rng)
{
    update *updates = allocate(N_UPDATES, sizeof *updates);
    for (update *row = updates; row < updates + N_UPDATES; row++) {
        draw_positive_matrix(rng, N_STATE, row->cov);
        for (int i = 0; i < N_STATE; i++)
            row->state[i] = (float)gsl_ran_ugaussian(rng);
        for (int i = 0; i < QP; i++)
            row->h[i] = i == X ? 1 : (float)gsl_ran_flat(rng, -0.5, 0.5);
        row->value = (float)gsl_ran_ugaussian(rng);
        row->weight = (float)gsl_ran_flat(rng, 1, 50);
        determinant_with_gsl(&(workload){row->cov, &row->determinant, 1, NULL});
    }
    return updates;
}

static problem update_problem(const update *updates)
{
    return (problem){N_UPDATES, {updates, WIDTH(update)}, OUT_WIDTH, 1, NULL, error_in_sigmas, SIGMAS_UNIT, 1000};
}

void bench_update(gsl_rng *rng)
{
    update *updates = draw_updates(rng);
    problem task = update_problem(updates);
    double *expected = results_of(&task, update_with_gsl, NULL);
    task.expected = expected;
    contender methods[] = {
        {"Sherman-Morrison *", EACH_ISA(update_by_sherman_morrison)},
        {"two inverses", EACH_ISA(update_by_inverses)},
        {"two inverses in GSL, doubles", .scalar = update_with_gsl},
    };
    puts("Cycles to take one wire into a state and its covariance. Errors are against GSL.");
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    free(expected);
    free(updates);
}

void bench_determinant(gsl_rng *rng)
{
    update *updates = draw_updates(rng);
    const problem updating = update_problem(updates);
    double *updated = results_of(&updating, update_with_gsl, NULL);
    float(*covs)[N_PACKED] = allocate(N_UPDATES, sizeof *covs);
    for (int item = 0; item < N_UPDATES; item++)
        for (int i = 0; i < N_PACKED; i++)
            covs[item][i] = (float)updated[item * OUT_WIDTH + N_STATE + i];

    problem task = {N_UPDATES, {covs, N_PACKED}, 1, 1, NULL, error_in_ulp, "ulp", 1000};
    double *expected = results_of(&task, determinant_with_gsl, NULL);
    task.expected = expected;
    contender methods[] = {
        {"the lemma, from the one before *", EACH_ISA(determinant_by_lemma), .own_input = updating.input},
        {"Cholesky", EACH_ISA(determinant_by_cholesky)},
        {"Su-Chang", EACH_ISA(determinant_by_su_chang)},
        {"LU", EACH_ISA(determinant_by_lu)},
        {"LU with pivoting in GSL, doubles", .scalar = determinant_with_gsl},
    };
    puts("Cycles for the determinant of a 5x5 covariance after an update. Errors are against GSL.");
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    free(expected);
    free(covs);
    free(updated);
    free(updates);
}
