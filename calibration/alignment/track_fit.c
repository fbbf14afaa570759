#include "calibration/alignment/track_fit.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort.h>
#include <string.h>

#include "geometry/vector.h"

/* The range of momenta is cut into bins, whose ends differ by at most these factors. The first is fine enough to weigh
 * a stiff track against a soft one, and the second to follow the solenoid's focusing. */
#define COARSE_MOMENTUM_RATIO 2.2
#define FINE_MOMENTUM_RATIO 1.35
enum { MAX_MOMENTUM_BINS = 16 };

/* The width of a prior that leaves a parameter free, in that parameter's unit. It keeps the matrix positive definite.
 */
#define FREE_WIDTH 30.0
#define FOIL_WIDTH 0.01 /* cm: the standard deviation of a vertex within a foil */

/* Some tracks come from the gas around the foils, or from decays. They are taken to spread evenly over these lengths,
 * in cm, across and along the beam. */
#define STRAY_SHARE 0.1
#define STRAY_MISS_RANGE 10.0
#define STRAY_VZ_RANGE 50.0

/* A track whose chi2 per degree of freedom is above this has wrong hits or sides, and loses weight quadratically. */
#define FAIR_CHI2 2.0
#define NEGLIGIBLE_WEIGHT 0.01

typedef struct {
    double factor[N_LOCAL][N_LOCAL]; /* its Cholesky factor */
} local_matrix;

/* A track's fit with a free vertex, if its momentum is in one bin. */
typedef struct {
    double beta_p;
    double shift, shift_variance; /* of the apparent vertex along the beam, by the solenoid */
    double log_likelihood, chi2;
    double solution[N_LOCAL];
    double with_miss[N_LOCAL], with_vz[N_LOCAL]; /* the covariances of all local parameters with those two */
} free_fit;

/* Sums over the momenta and the origins that a track may have, each weighted by its probability. All but `stray` are
 * over the origins in the target. */
typedef struct {
    double stray, total, from_foil[MAX_FOILS];
    double solution[N_LOCAL], chi2, beta_p_squared; /* of the fits through the vertex */
    double vertex, vertex_squared;                  /* where along the beam that vertex is */
    double miss, vz, vz_variance;                   /* of the free fits, from that vertex */
} hypothesis_sums;

bool target_foils_sort(target_foils *foils)
{
    gsl_sort(foils->z, 1, (size_t)foils->count);
    for (int i = 1; i < foils->count; i++)
        if (foils->z[i] == foils->z[i - 1])
            return false;
    return true;
}

void hit_sums_add(hit_sums *sums, const wire_passage *passage, double doca, double weight, int sector, int region,
                  vec3 centre)
{
    /* Moving the wire along the normal shortens the doca. */
    const vec3 shift = tilted_to_lab(vec3_scale(passage->normal, -1), sector);
    const vec3 rotation = vec3_scale(vec3_cross(vec3_subtract(passage->point, centre), passage->normal), -DEGREE);
    const double global[REGION_PARAMETERS] = {shift.x, shift.y, shift.z, rotation.x, rotation.y, rotation.z};
    const double residual = doca - passage->doca, *local = passage->local;

    for (int i = 0; i < N_LOCAL; i++) {
        sums->local_vector[i] += weight * local[i] * residual;
        for (int j = 0; local[i] != 0 && j <= i; j++)
            sums->local[i][j] += weight * local[i] * local[j];
    }
    const int first = region * REGION_PARAMETERS;
    for (int i = 0; i < REGION_PARAMETERS; i++) {
        sums->global.vector[first + i] += weight * global[i] * residual;
        for (int j = 0; j <= i; j++)
            sums->global.matrix[first + i][first + j] += weight * global[i] * global[j];
        for (int j = 0; j < N_LOCAL; j++)
            sums->mixed[first + i][j] += weight * global[i] * local[j];
    }
    sums->chi2 += weight * residual * residual;
    sums->n_hits++;
}

static double dot(const double a[N_LOCAL], const double b[N_LOCAL])
{
    double sum = 0;
    for (int i = 0; i < N_LOCAL; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Replaces `vector` by L^-1 `vector`. */
static void solve(const local_matrix *matrix, double vector[N_LOCAL])
{
    const gsl_matrix_const_view factor = gsl_matrix_const_view_array(matrix->factor[0], N_LOCAL, N_LOCAL);
    gsl_vector_view view = gsl_vector_view_array(vector, N_LOCAL);
    gsl_linalg_cholesky_svx(&factor.matrix, &view.vector);
}

/* Adds the priors to the hits' matrix, and factorises it. Returns the log of the prior's volume over the posterior's.
 */
static double factorise(local_matrix *matrix, const hit_sums *hits, const track_knowledge *known, double beta_p,
                        double miss_width, double vz_width)
{
    double widths[N_LOCAL] = {
        [LOCAL_MISS] = miss_width,
        [LOCAL_VZ] = vz_width,
        [LOCAL_TX] = FREE_WIDTH,
        [LOCAL_TY] = FREE_WIDTH,
        [LOCAL_QP] = known->foils ? 1 / beta_p : FREE_WIDTH, /* a straight track has either charge */
    };
    for (int i = LOCAL_FIRST_KINK; i < N_LOCAL; i++)
        widths[i] = 1 / beta_p;

    memcpy(matrix->factor, hits->local, sizeof matrix->factor);
    for (int i = 0; i < N_LOCAL; i++)
        matrix->factor[i][i] += 1 / (widths[i] * widths[i]);
    gsl_matrix_view view = gsl_matrix_view_array(matrix->factor[0], N_LOCAL, N_LOCAL);
    gsl_linalg_cholesky_decomp1(&view.matrix);
    double volume = 1;
    for (int i = 0; i < N_LOCAL; i++)
        volume *= matrix->factor[i][i] * widths[i];
    return log(volume);
}

static void fit_with_free_vertex(free_fit *fit, const hit_sums *hits, const track_knowledge *known, momentum_range bin)
{
    /* Scattering and focusing both go as 1 / p^2, whose mean over the bin is 1 / (min max). */
    const double shift_range = known->focusing * (1 / (bin.min * bin.min) - 1 / (bin.max * bin.max));
    *fit = (free_fit){
        .beta_p = sqrt(bin.min * bin.max),
        .shift = known->focusing / (bin.min * bin.max),
        .shift_variance = shift_range * shift_range / 12,
        .with_miss[LOCAL_MISS] = 1,
        .with_vz[LOCAL_VZ] = 1,
    };
    local_matrix matrix;
    const double log_volume = factorise(&matrix, hits, known, fit->beta_p, FREE_WIDTH, FREE_WIDTH);
    memcpy(fit->solution, hits->local_vector, sizeof fit->solution);
    solve(&matrix, fit->solution);
    solve(&matrix, fit->with_miss);
    solve(&matrix, fit->with_vz);
    fit->chi2 = hits->chi2 - dot(hits->local_vector, fit->solution);
    fit->log_likelihood = -fit->chi2 / 2 - log_volume + (bin.max > bin.min ? log(bin.max - bin.min) : 0);
}

/* The Kalman update by a measurement of one local parameter, whose covariances with all of them are `with`. Adds to the
 * fit's chi2, and returns the probability density of the measurement. */
static double constrain(free_fit *fit, int parameter, const double with[N_LOCAL], double value, double variance)
{
    const double total = with[parameter] + variance, residual = value - fit->solution[parameter];
    const double gain_on_vz = with[LOCAL_VZ] / total;
    for (int i = 0; i < N_LOCAL; i++) {
        fit->solution[i] += with[i] * residual / total;
        fit->with_vz[i] -= with[i] * gain_on_vz;
    }
    fit->chi2 += residual * residual / total;
    return exp(-residual * residual / (2 * total)) / sqrt(2 * PI * total);
}

static double miss_variance(const track_knowledge *known)
{
    return known->beam_size * known->beam_size + known->slack * known->slack;
}

static double vz_variance(const track_knowledge *known)
{
    return FOIL_WIDTH * FOIL_WIDTH + pow(known->slack / known->sin_theta, 2);
}

static void add_hypotheses(hypothesis_sums *sums, const free_fit *unconstrained, double likelihood,
                           const track_knowledge *known)
{
    const target_foils *foils = known->foils;
    sums->stray += likelihood * STRAY_SHARE / (STRAY_MISS_RANGE * (foils ? STRAY_VZ_RANGE : 1));
    free_fit on_beam = *unconstrained;
    likelihood *=
        (1 - STRAY_SHARE) * constrain(&on_beam, LOCAL_MISS, unconstrained->with_miss, 0, miss_variance(known));

    for (int foil = 0; foil < (foils ? foils->count : 1); foil++) {
        free_fit fit = on_beam;
        const double vertex = foils ? foils->z[foil] - known->vertex_z + fit.shift : 0;
        double probability = likelihood;
        if (foils)
            probability *= constrain(&fit, LOCAL_VZ, on_beam.with_vz, vertex, vz_variance(known) + fit.shift_variance) /
                           foils->count;
        sums->total += probability;
        sums->from_foil[foil] += probability;
        for (int i = 0; i < N_LOCAL; i++)
            sums->solution[i] += probability * fit.solution[i];
        sums->chi2 += probability * fit.chi2;
        sums->beta_p_squared += probability * fit.beta_p * fit.beta_p;
        sums->vertex += probability * vertex;
        sums->vertex_squared += probability * (vertex * vertex + fit.shift_variance);
        sums->miss += probability * unconstrained->solution[LOCAL_MISS];
        sums->vz += probability * (unconstrained->solution[LOCAL_VZ] - vertex);
        sums->vz_variance += probability * unconstrained->with_vz[LOCAL_VZ];
    }
}

static hypothesis_sums weigh_hypotheses(const hit_sums *hits, const track_knowledge *known)
{
    const double span = log(known->beta_p.max / known->beta_p.min);
    const double finest = log(known->focusing != 0 ? FINE_MOMENTUM_RATIO : COARSE_MOMENTUM_RATIO);
    const int count = (int)fmin(fmax(ceil(span / finest), 1), MAX_MOMENTUM_BINS);
    free_fit fits[MAX_MOMENTUM_BINS];
    double best = -INFINITY;
    for (int i = 0; i < count; i++) {
        const momentum_range bin = {known->beta_p.min * exp(span * i / count),
                                    known->beta_p.min * exp(span * (i + 1) / count)};
        fit_with_free_vertex(&fits[i], hits, known, bin);
        best = fmax(best, fits[i].log_likelihood);
    }
    hypothesis_sums sums = {0};
    for (int i = 0; i < count; i++)
        add_hypotheses(&sums, &fits[i], exp(fits[i].log_likelihood - best), known);
    return sums;
}

/* The matrix is that of one fit, with the track's mean momentum and a vertex as wide as the hypotheses differ. */
static void add_reduced_equations(sector_equations *equations, const hit_sums *hits, const track_knowledge *known,
                                  const hypothesis_sums *sums, double weight)
{
    const double doubt = fmax(sums->vertex_squared / sums->total - pow(sums->vertex / sums->total, 2), 0);
    local_matrix matrix;
    factorise(&matrix, hits, known, sqrt(sums->beta_p_squared / sums->total), sqrt(miss_variance(known)),
              known->foils ? sqrt(vz_variance(known) + doubt) : FREE_WIDTH);
    for (int i = 0; i < SECTOR_PARAMETERS; i++) {
        double response[N_LOCAL]; /* how the local parameters follow this alignment parameter */
        memcpy(response, hits->mixed[i], sizeof response);
        solve(&matrix, response);
        equations->vector[i] += weight * (hits->global.vector[i] - dot(hits->mixed[i], sums->solution) / sums->total);
        for (int j = 0; j <= i; j++) {
            equations->matrix[i][j] += weight * (hits->global.matrix[i][j] - dot(hits->mixed[j], response));
            equations->matrix[j][i] = equations->matrix[i][j];
        }
    }
}

track_verdict track_fit_eliminate(const hit_sums *hits, const track_knowledge *known, sector_equations *equations)
{
    const hypothesis_sums sums = weigh_hypotheses(hits, known);
    const double fairness = fmin(FAIR_CHI2 * hits->n_hits * sums.total / sums.chi2, 1);
    track_verdict verdict = {
        .weight = fairness * fairness * sums.total / (sums.total + sums.stray),
        .miss = sums.miss / sums.total,
        .vz = sums.vz / sums.total,
        .vz_variance = sums.vz_variance / sums.total,
    };
    if (!(verdict.weight > NEGLIGIBLE_WEIGHT))
        return (track_verdict){0};
    for (int foil = 0; foil < MAX_FOILS; foil++)
        if (sums.from_foil[foil] > sums.from_foil[verdict.foil])
            verdict.foil = foil;
    add_reduced_equations(equations, hits, known, &sums, verdict.weight);
    return verdict;
}
