#include "calibration/timing/solver.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N_WIDTHS = 6 };

/* The widths that are tried for each level: ns for T0, and multiples of `drift_spreads` for the drift. */
static const double level_widths[N_LEVELS][N_WIDTHS] = {
    [LEVEL_SECTOR_T0] = {0, 0.5, 1.5, 5, 15, 50},
    [LEVEL_CABLE_T0] = {0, 0.5, 1.5, 5, 15, 50},
    [LEVEL_SHARED_DRIFT] = {0, 0.3, 0.6, 1, 2, 3},
    [LEVEL_SECTOR_DRIFT] = {0, 0.1, 0.3, 0.6, 1, 2},
};
/* About how much real tables differ from run to run, as fractions. */
static const double drift_spreads[N_COMMON_TERMS] = {
    [TERM_V0] = 0.1,    [TERM_V_MID] = 0.1,     [TERM_INFLECTION] = 0.03,
    [TERM_T_MAX] = 0.1, [TERM_DIST_BETA] = 0.2, [TERM_DELTA_B] = 0.15};
#define SHARED_T0_WIDTH 100.0 /* ns: in effect free */
#define LEVEL_COST 6.0        /* in log evidence: a level is used only at odds of about 400 to 1 */
/* In log evidence. Two widths that are about equally good would otherwise alternate from pass to pass for ever. */
#define MIN_IMPROVEMENT 1.0

/* Each unknown is in units of its prior width. A sector's own unknowns are `alone` minus `coupling` times the shared
 * ones. */
typedef struct {
    double factor[N_TERMS][N_TERMS]; /* the Cholesky factor of their inverse covariance */
    double alone[N_TERMS], coupling[N_COMMON_TERMS][N_TERMS];
} sector_solution;

typedef struct {
    normal_equations equations[N_SECTORS]; /* for the whole correction, not for a step */
    double own_widths[N_TERMS], shared_widths[N_COMMON_TERMS];
    sector_solution sectors[N_SECTORS];
    double shared_factor[N_COMMON_TERMS][N_COMMON_TERMS], shared[N_COMMON_TERMS];
} problem;

static double dot(const double *a, const double *b, int size)
{
    const gsl_vector_const_view left = gsl_vector_const_view_array(a, (size_t)size);
    const gsl_vector_const_view right = gsl_vector_const_view_array(b, (size_t)size);
    double product;
    gsl_blas_ddot(&left.vector, &right.vector, &product);
    return product;
}

/* Factors in place, and returns half the log of the determinant. The prior keeps the matrix positive definite. */
static double factorise(double *matrix, int size)
{
    gsl_matrix_view view = gsl_matrix_view_array(matrix, (size_t)size, (size_t)size);
    gsl_linalg_cholesky_decomp1(&view.matrix);
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += log(matrix[i * size + i]);
    return sum;
}

static void solve(const double *factor, int size, const double *right, double *solution)
{
    const gsl_matrix_const_view matrix = gsl_matrix_const_view_array(factor, (size_t)size, (size_t)size);
    gsl_vector_view vector = gsl_vector_view_array(solution, (size_t)size);
    memcpy(solution, right, (size_t)size * sizeof *right);
    gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
}

static void set_widths(problem *fit, const level_prior *levels)
{
    for (int term = 0; term < N_COMMON_TERMS; term++) {
        fit->shared_widths[term] = levels->widths[LEVEL_SHARED_DRIFT] * drift_spreads[term];
        fit->own_widths[term] = levels->widths[LEVEL_SECTOR_DRIFT] * drift_spreads[term];
    }
    fit->shared_widths[TERM_T0] = SHARED_T0_WIDTH;
    fit->own_widths[TERM_T0] = levels->widths[LEVEL_SECTOR_T0];
    for (int term = N_COMMON_TERMS; term < N_TERMS; term++)
        fit->own_widths[term] = levels->widths[LEVEL_CABLE_T0];
}

/* Integrates a sector's own unknowns out, adds what is left to the equations of the shared ones, and returns the
 * sector's part of the log evidence. */
static double eliminate_sector(problem *fit, int sector, double shared_vector[N_COMMON_TERMS])
{
    const normal_equations *given = &fit->equations[sector];
    const double *own = fit->own_widths, *shared = fit->shared_widths;
    sector_solution *out = &fit->sectors[sector];
    double vector[N_TERMS], mixed[N_COMMON_TERMS][N_TERMS];
    for (int k = 0; k < N_TERMS; k++) {
        vector[k] = own[k] * given->vector[k];
        for (int m = 0; m < N_TERMS; m++)
            out->factor[k][m] = (k == m) + own[k] * given->matrix[k][m] * own[m];
        for (int m = 0; m < N_COMMON_TERMS; m++)
            mixed[m][k] = own[k] * given->matrix[k][m] * shared[m];
    }
    const double half_log_determinant = factorise(out->factor[0], N_TERMS);
    solve(out->factor[0], N_TERMS, vector, out->alone);
    for (int k = 0; k < N_COMMON_TERMS; k++) {
        solve(out->factor[0], N_TERMS, mixed[k], out->coupling[k]);
        shared_vector[k] += shared[k] * given->vector[k] - dot(mixed[k], out->alone, N_TERMS);
        for (int m = 0; m < N_COMMON_TERMS; m++)
            fit->shared_factor[k][m] +=
                shared[k] * given->matrix[k][m] * shared[m] - dot(mixed[m], out->coupling[k], N_TERMS);
    }
    return 0.5 * dot(vector, out->alone, N_TERMS) - half_log_determinant;
}

/* Solves with one prior, and returns its log evidence minus the cost of the levels that it uses. */
static double solve_with(problem *fit, const level_prior *levels)
{
    set_widths(fit, levels);
    for (int k = 0; k < N_COMMON_TERMS; k++)
        for (int m = 0; m < N_COMMON_TERMS; m++)
            fit->shared_factor[k][m] = k == m;
    double vector[N_COMMON_TERMS] = {0}, evidence = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        evidence += eliminate_sector(fit, sector, vector);
    evidence -= factorise(fit->shared_factor[0], N_COMMON_TERMS);
    solve(fit->shared_factor[0], N_COMMON_TERMS, vector, fit->shared);
    for (int level = 0; level < N_LEVELS; level++)
        evidence -= levels->widths[level] > 0 ? LEVEL_COST : 0;
    return evidence + 0.5 * dot(vector, fit->shared, N_COMMON_TERMS);
}

/* Starts from the last pass's prior, and changes one level's width at a time, for as long as that raises the evidence.
 */
static level_prior best_prior(problem *fit, level_prior best, int n_levels)
{
    double best_evidence = solve_with(fit, &best);
    for (int level = 0, unchanged = 0; unchanged < n_levels; level = (level + 1) % n_levels) {
        const level_prior start = best;
        unchanged++;
        for (int i = 0; i < N_WIDTHS; i++) {
            level_prior trial = start;
            trial.widths[level] = level_widths[level][i];
            const double evidence = trial.widths[level] == start.widths[level] ? -INFINITY : solve_with(fit, &trial);
            if (evidence > best_evidence + MIN_IMPROVEMENT) {
                best = trial;
                best_evidence = evidence;
                unchanged = 1;
            }
        }
    }
    return best;
}

static double t0_error(const problem *fit, int sector, int cable)
{
    const sector_solution *own = &fit->sectors[sector];
    double by_own[N_TERMS] = {[TERM_T0] = fit->own_widths[TERM_T0]}, by_shared[N_COMMON_TERMS], solved[N_TERMS];
    by_own[N_COMMON_TERMS + cable] = fit->own_widths[N_COMMON_TERMS + cable];
    for (int k = 0; k < N_COMMON_TERMS; k++)
        by_shared[k] = (k == TERM_T0) * fit->shared_widths[k] - dot(own->coupling[k], by_own, N_TERMS);
    solve(own->factor[0], N_TERMS, by_own, solved);
    const double variance = dot(by_own, solved, N_TERMS);
    solve(fit->shared_factor[0], N_COMMON_TERMS, by_shared, solved);
    return sqrt(variance + dot(by_shared, solved, N_COMMON_TERMS));
}

static void store_sector(const problem *fit, int sector, superlayer_correction *correction)
{
    const sector_solution *own = &fit->sectors[sector];
    for (int term = 0; term < N_TERMS; term++) {
        double value = own->alone[term];
        for (int k = 0; k < N_COMMON_TERMS; k++)
            value -= own->coupling[k][term] * fit->shared[k];
        correction->terms[sector][term] =
            fit->own_widths[term] * value + (term < N_COMMON_TERMS ? fit->shared_widths[term] * fit->shared[term] : 0);
    }
    for (int cable = 0; cable < N_CELL_CABLES; cable++)
        correction->t0_errors[sector][cable] = t0_error(fit, sector, cable);
}

bool solve_correction(superlayer_correction *correction, const superlayer_sums *sums, bool fit_drift)
{
    problem *fit = malloc(sizeof *fit);
    if (!fit)
        return false;
    /* Hits that scatter more than the resolution table says count for less. */
    const double weight = sums->chi2 > sums->ndf ? sums->ndf / sums->chi2 : 1;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const normal_equations *step = &sums->sectors[sector];
        for (int k = 0; k < N_TERMS; k++) {
            fit->equations[sector].vector[k] =
                weight * (step->vector[k] + dot(step->matrix[k], correction->terms[sector], N_TERMS));
            for (int m = 0; m < N_TERMS; m++)
                fit->equations[sector].matrix[k][m] = weight * step->matrix[k][m];
        }
    }

    const level_prior levels = correction->prior =
        best_prior(fit, correction->prior, fit_drift ? N_LEVELS : LEVEL_SHARED_DRIFT);
    solve_with(fit, &levels);
    for (int sector = 0; sector < N_SECTORS; sector++)
        store_sector(fit, sector, correction);
    const double *widths = levels.widths;
    correction->t0_grain = widths[LEVEL_CABLE_T0] > 0    ? GRAIN_CABLE
                           : widths[LEVEL_SECTOR_T0] > 0 ? GRAIN_SECTOR
                                                         : GRAIN_SUPERLAYER;
    correction->drift_grain = widths[LEVEL_SECTOR_DRIFT] > 0   ? GRAIN_SECTOR
                              : widths[LEVEL_SHARED_DRIFT] > 0 ? GRAIN_SUPERLAYER
                                                               : GRAIN_KEPT;
    free(fit);
    return true;
}

double correction_change(const superlayer_correction *from, const superlayer_correction *to,
                         const superlayer_sums *sums)
{
    double chi2 = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        double step[N_TERMS];
        for (int k = 0; k < N_TERMS; k++)
            step[k] = to->terms[sector][k] - from->terms[sector][k];
        for (int k = 0; k < N_TERMS; k++)
            chi2 += step[k] * dot(sums->sectors[sector].matrix[k], step, N_TERMS);
    }
    return sqrt(fmax(chi2, 0) / fmax(sums->ndf, 1));
}
