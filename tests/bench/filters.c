/* The 5x5 Kalman step against the textbook's matrix form in GSL. */
#include "tests/bench/filters.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

#include "tests/bench/benchmarks.h"
#include "tests/bench/contest.h"
#include "tests/bench/matrices.h"

enum { N_TRACKS = 256 };

typedef CHAIN_OF(float) chain;

/* A leg with the lengths, bends and errors of the chambers, in cm and GeV. `state` is the true deviation. */
static void draw_step(gsl_rng *rng, chain *track, int k, double state[N_STATE])
{
    static const double lengths[N_SITES] = {10, 11, 116, 21, 119, 22}, sigmas[2] = {0.015, 0.005};
    const float dz = (float)lengths[k], stereo = k % 2 ? 0.105F : -0.105F, lever = (float)gsl_ran_flat(rng, -1, 1);
    const float bend = 0.003F * dz * (float)gsl_ran_flat(rng, 0.2, 1.5), angle = (float)gsl_ran_flat(rng, 2e-4, 2e-3);
    __typeof__(track->steps[0]) step = {
        .f = {{1, 0, dz, 0, bend * dz / 2}, {0, 1, 0, dz, 0}, {0, 0, 1, 0, bend}, {0, 0, 0, 1, 0}},
        .f_qp = 1.001F,
        .kinks = {{dz / 2, 0.05F * dz, 1, 0.1F}, {0, dz / 2, 0, 1}},
        .kink_variance = angle * angle,
        .h = {{1, stereo, lever, stereo * lever}, {0, 0, 1, stereo}},
    };
    const double kicks[2] = {gsl_ran_gaussian(rng, angle), gsl_ran_gaussian(rng, angle)};
    double next[QP];
    for (int i = 0; i < QP; i++) {
        step.offset[i] = (float)gsl_ran_gaussian(rng, i < TX ? 0.01 : 1e-4);
        next[i] = step.offset[i] + kicks[0] * step.kinks[0][i] + kicks[1] * step.kinks[1][i];
        for (int j = 0; j < N_STATE; j++) {
            step.f[i][j] += (float)gsl_ran_gaussian(rng, 1e-4);
            next[i] += step.f[i][j] * state[j];
        }
    }
    for (int i = 0; i < QP; i++)
        state[i] = next[i];
    state[QP] *= step.f_qp;
    for (int m = 0; m < 2; m++) {
        step.weight[m] = (float)(1 / (sigmas[m] * sigmas[m]));
        step.value[m] = (float)gsl_ran_gaussian(rng, sigmas[m]);
        for (int i = 0; i < QP; i++)
            step.value[m] += (float)(step.h[m][i] * state[i]);
    }
    track->steps[k] = step;
}

/* As in a fit near convergence, the prior is ten times wider than the deviation. */
static void draw_chain(gsl_rng *rng, chain *track)
{
    static const double prior[N_STATE] = {0.7, 3, 0.03, 0.05, 0.1};
    double state[N_STATE];
    for (int i = 0; i < N_STATE; i++) {
        track->prior_variance[i] = (float)(prior[i] * prior[i]);
        state[i] = gsl_ran_gaussian(rng, prior[i] / 10);
    }
    for (int k = 0; k < N_SITES; k++)
        draw_step(rng, track, k, state);
}

typedef struct {
    double x[N_STATE], c[N_STATE * N_STATE];
} estimate;

#define STATE_OF(e) (&(gsl_vector){N_STATE, 1, (e)->x, NULL, 0})
#define COVARIANCE_OF(e) (&(gsl_matrix){N_STATE, N_STATE, N_STATE, (e)->c, NULL, 0})

static void load_jacobian(const chain *track, int k, gsl_matrix *f)
{
    for (int i = 0; i < QP; i++)
        for (int j = 0; j < N_STATE; j++)
            f->data[i * N_STATE + j] = track->steps[k].f[i][j];
    f->data[QP * N_STATE + QP] = track->steps[k].f_qp;
}

/* x = F x + offset, and C = F C F' + Q. */
static estimate textbook_predict(const chain *track, int k, estimate before)
{
    LOCAL_MATRIX(f, N_STATE, N_STATE);
    LOCAL_MATRIX(fc, N_STATE, N_STATE);
    load_jacobian(track, k, f);
    estimate after = {0};
    widen_vector(track->steps[k].offset, STATE_OF(&after));
    for (int direction = 0; direction < 2; direction++) {
        const float *kink = track->steps[k].kinks[direction];
        for (int i = 0; i < QP; i++)
            for (int j = 0; j < QP; j++)
                after.c[i * N_STATE + j] += (double)track->steps[k].kink_variance * kink[i] * kink[j];
    }
    gsl_blas_dgemv(CblasNoTrans, 1, f, STATE_OF(&before), 1, STATE_OF(&after));
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, f, COVARIANCE_OF(&before), 0, fc);
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, fc, f, 1, COVARIANCE_OF(&after));
    return after;
}

/* K = C H' (H C H' + R)^-1, x += K (m - H x), and C -= K H C. */
static estimate textbook_update(const chain *track, int k, estimate e)
{
    LOCAL_MATRIX(h, 2, N_STATE);
    LOCAL_MATRIX(hc, 2, N_STATE);
    LOCAL_MATRIX(s, 2, 2);
    LOCAL_MATRIX(gain, N_STATE, 2);
    LOCAL_VECTOR(residual, 2);
    widen_vector(track->steps[k].value, residual);
    for (int m = 0; m < 2; m++) {
        s->data[m * 2 + m] = 1.0 / track->steps[k].weight[m];
        for (int i = 0; i < QP; i++)
            h->data[m * N_STATE + i] = track->steps[k].h[m][i];
    }
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, h, COVARIANCE_OF(&e), 0, hc);
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, hc, h, 1, s);
    gsl_linalg_cholesky_decomp1(s);
    gsl_linalg_cholesky_invert(s);
    gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, hc, s, 0, gain);
    gsl_blas_dgemv(CblasNoTrans, -1, h, STATE_OF(&e), 1, residual);
    gsl_blas_dgemv(CblasNoTrans, 1, gain, residual, 1, STATE_OF(&e));
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, -1, gain, hc, 1, COVARIANCE_OF(&e));
    return e;
}

/* Rauch, Tung and Striebel: with A = C F' P^-1, x += A (x_next - x_predicted), and C += A (C_next - P) A'. */
static estimate textbook_smooth(const chain *track, int k, estimate e, estimate predicted, estimate next)
{
    LOCAL_MATRIX(f, N_STATE, N_STATE);
    LOCAL_MATRIX(product, N_STATE, N_STATE);
    LOCAL_MATRIX(a, N_STATE, N_STATE);
    load_jacobian(track, k + 1, f);
    gsl_vector_sub(STATE_OF(&next), STATE_OF(&predicted));
    gsl_matrix_sub(COVARIANCE_OF(&next), COVARIANCE_OF(&predicted));
    gsl_linalg_cholesky_decomp1(COVARIANCE_OF(&predicted));
    gsl_linalg_cholesky_invert(COVARIANCE_OF(&predicted));
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, COVARIANCE_OF(&e), f, 0, product);
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, product, COVARIANCE_OF(&predicted), 0, a);
    gsl_blas_dgemv(CblasNoTrans, 1, a, STATE_OF(&next), 1, STATE_OF(&e));
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, a, COVARIANCE_OF(&next), 0, product);
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, product, a, 1, COVARIANCE_OF(&e));
    return e;
}

static void textbook_forward(const chain *track, estimate predicted[N_SITES], estimate filtered[N_SITES])
{
    estimate now = {0};
    for (int i = 0; i < N_STATE; i++)
        now.c[i * N_STATE + i] = track->prior_variance[i];
    for (int k = 0; k < N_SITES; k++) {
        predicted[k] = textbook_predict(track, k, now);
        filtered[k] = now = textbook_update(track, k, predicted[k]);
    }
}

static void store_estimate(estimate *e, float out[ESTIMATE_WIDTH])
{
    narrow_vector(STATE_OF(e), out);
    pack_matrix(COVARIANCE_OF(e), out + N_STATE);
}

static void filter_with_gsl(const workload *work)
{
    const chain *tracks = work->in;
    float(*out)[ESTIMATE_WIDTH] = work->out;
    for (int item = 0; item < work->count; item++) {
        estimate predicted[N_SITES], filtered[N_SITES];
        textbook_forward(&tracks[item], predicted, filtered);
        store_estimate(&filtered[N_SITES - 1], out[item]);
    }
}

static void smooth_with_gsl(const workload *work)
{
    const chain *tracks = work->in;
    float(*out)[N_SITES][ESTIMATE_WIDTH] = work->out;
    for (int item = 0; item < work->count; item++) {
        estimate predicted[N_SITES], sites[N_SITES];
        textbook_forward(&tracks[item], predicted, sites);
        for (int k = N_SITES - 2; k >= 0; k--)
            sites[k] = textbook_smooth(&tracks[item], k, sites[k], predicted[k + 1], sites[k + 1]);
        for (int k = 0; k < N_SITES; k++)
            store_estimate(&sites[k], out[item][k]);
    }
}

/* The second contender is the reference. */
static void race(const chain *tracks, int out_width, contender pair[2])
{
    problem task = {N_TRACKS, {tracks, WIDTH(chain)}, out_width, N_SITES, NULL, error_in_sigmas, SIGMAS_UNIT, 1e5};
    double *expected = results_of(&task, pair[1].scalar, NULL);
    task.expected = expected;
    contest_run(&task, pair, 2);
    contest_print(&task, pair, 2);
    free(expected);
}

void bench_kalman(gsl_rng *rng)
{
    chain *tracks = allocate(N_TRACKS, sizeof *tracks);
    for (int item = 0; item < N_TRACKS; item++)
        draw_chain(rng, &tracks[item]);

    puts("Cycles per track for a forward step: prediction, scattering, and a measurement of two dimensions.\n"
         "Lemaitre et al. (2018) have 74 on their processor. Errors are against GSL, after six steps.");
    contender filters[] = {
        {"scalar updates, floats *", EACH_ISA(filter_chains)},
        {"matrix form in GSL, doubles", .scalar = filter_with_gsl},
    };
    race(tracks, ESTIMATE_WIDTH, filters);
    print_target("cycles per track for a forward step", best_cycles(&filters[0]), false, 40);

    puts("\nThe same with smoothing, which gives each site's state and covariance. They quote 520 for CMS.");
    contender smoothers[] = {
        {"two filters and Cholesky, floats *", EACH_ISA(smooth_chains)},
        {"Rauch-Tung-Striebel in GSL, doubles", .scalar = smooth_with_gsl},
    };
    race(tracks, N_SITES * ESTIMATE_WIDTH, smoothers);
    free(tracks);
}
