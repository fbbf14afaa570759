#include "calibration/alignment/track_fit.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort.h>
#include <string.h>

#include "geometry/vector.h"

/* Without the torus, the momentum that scatters a track is unknown. These values of beta p, in GeV, are weighed by the
 * track's own kinks, so that a stiff track counts for more than a soft one. */
static const double momenta[] = {0.4, 0.8, 1.6, 3.2, 6.4};
enum { N_MOMENTA = sizeof momenta / sizeof *momenta };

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

/* A Gaussian prior on the vertex, relative to the reference trajectory's. */
typedef struct {
    double miss_width, vz, vz_width;
} vertex_prior;

typedef struct {
    double factor[N_LOCAL][N_LOCAL]; /* Cholesky's, of the local matrix */
    double solution[N_LOCAL];
    double chi2, log_likelihood;
} local_fit;

/* The vertex that the hits alone give, if the track has a certain momentum. */
typedef struct {
    double beta_p, log_likelihood;
    double miss, vz, miss_variance, vz_variance;
} free_vertex;

bool foil_list_sort(foil_list *foils)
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
static void solve(const local_fit *fit, double vector[N_LOCAL])
{
    const gsl_matrix_const_view factor = gsl_matrix_const_view_array(fit->factor[0], N_LOCAL, N_LOCAL);
    gsl_vector_view view = gsl_vector_view_array(vector, N_LOCAL);
    gsl_linalg_cholesky_svx(&factor.matrix, &view.vector);
}

static void fit_local(local_fit *fit, const hit_sums *hits, double beta_p, bool momentum_is_measured,
                      vertex_prior vertex)
{
    double widths[N_LOCAL] = {
        [LOCAL_MISS] = vertex.miss_width,
        [LOCAL_VZ] = vertex.vz_width,
        [LOCAL_TX] = FREE_WIDTH,
        [LOCAL_TY] = FREE_WIDTH,
        [LOCAL_QP] = momentum_is_measured ? FREE_WIDTH : 1 / beta_p,
    };
    for (int i = LOCAL_FIRST_KINK; i < N_LOCAL; i++)
        widths[i] = 1 / beta_p;

    memcpy(fit->factor, hits->local, sizeof fit->factor);
    for (int i = 0; i < N_LOCAL; i++)
        fit->factor[i][i] += 1 / (widths[i] * widths[i]);
    gsl_matrix_view view = gsl_matrix_view_array(fit->factor[0], N_LOCAL, N_LOCAL);
    gsl_linalg_cholesky_decomp1(&view.matrix);

    double vector[N_LOCAL];
    const double vz_pull = vertex.vz / vertex.vz_width;
    memcpy(vector, hits->local_vector, sizeof vector);
    vector[LOCAL_VZ] += vz_pull / vertex.vz_width;
    memcpy(fit->solution, vector, sizeof vector);
    solve(fit, fit->solution);

    double volume = 1; /* of the prior, over that of the posterior */
    for (int i = 0; i < N_LOCAL; i++)
        volume *= fit->factor[i][i] * widths[i];
    fit->chi2 = hits->chi2 + vz_pull * vz_pull - dot(vector, fit->solution);
    fit->log_likelihood = -fit->chi2 / 2 - log(volume);
}

static double variance_of(const local_fit *fit, int parameter)
{
    double column[N_LOCAL] = {0};
    column[parameter] = 1;
    solve(fit, column);
    return column[parameter];
}

static free_vertex fit_free_vertex(const hit_sums *hits, double beta_p, bool momentum_is_measured)
{
    local_fit fit;
    fit_local(&fit, hits, beta_p, momentum_is_measured, (vertex_prior){FREE_WIDTH, 0, FREE_WIDTH});
    return (free_vertex){
        .beta_p = beta_p,
        .log_likelihood = fit.log_likelihood,
        .miss = fit.solution[LOCAL_MISS],
        .vz = fit.solution[LOCAL_VZ],
        .miss_variance = variance_of(&fit, LOCAL_MISS),
        .vz_variance = variance_of(&fit, LOCAL_VZ),
    };
}

static double gaussian(double x, double variance)
{
    return exp(-x * x / (2 * variance)) / sqrt(2 * PI * variance);
}

/* Sums over the momenta and the origins that a track may have, each weighted by its probability. */
typedef struct {
    double stray, from_target, from_foil[MAX_FOILS];
    double beta_p_squared; /* over the origins in the target, like those below */
    double foil_vz;        /* relative to the reference trajectory */
    double miss, vz, vz_variance;
} origin_sums;

static void weigh_origins(origin_sums *sums, const free_vertex *vertex, double likelihood, const track_knowledge *known)
{
    const double slack = known->slack * known->slack, vz_slack = slack / (known->sin_theta * known->sin_theta);
    const double on_beam = likelihood * (1 - STRAY_SHARE) *
                           gaussian(vertex->miss, vertex->miss_variance + known->beam_size * known->beam_size + slack);
    sums->stray += likelihood * STRAY_SHARE / (STRAY_MISS_RANGE * (known->foils ? STRAY_VZ_RANGE : 1));
    for (int foil = 0; foil < (known->foils ? known->foils->count : 1); foil++) {
        double probability = on_beam;
        if (known->foils) {
            const double vz = known->foils->z[foil] - known->vertex_z;
            probability *= gaussian(vertex->vz - vz, vertex->vz_variance + vz_slack) / known->foils->count;
            sums->foil_vz += probability * vz;
        }
        sums->from_target += probability;
        sums->from_foil[foil] += probability;
        sums->beta_p_squared += probability * vertex->beta_p * vertex->beta_p;
        sums->miss += probability * vertex->miss;
        sums->vz += probability * vertex->vz;
        sums->vz_variance += probability * vertex->vz_variance;
    }
}

static origin_sums find_origin(const hit_sums *hits, const track_knowledge *known)
{
    const bool is_measured = known->beta_p > 0;
    const int count = is_measured ? 1 : N_MOMENTA;
    free_vertex vertices[N_MOMENTA];
    double best = -INFINITY;
    for (int i = 0; i < count; i++) {
        vertices[i] = fit_free_vertex(hits, is_measured ? known->beta_p : momenta[i], is_measured);
        best = fmax(best, vertices[i].log_likelihood);
    }
    origin_sums sums = {0};
    for (int i = 0; i < count; i++)
        weigh_origins(&sums, &vertices[i], exp(vertices[i].log_likelihood - best), known);
    return sums;
}

static void add_reduced_equations(sector_equations *equations, const hit_sums *hits, const local_fit *fit,
                                  double weight)
{
    for (int i = 0; i < SECTOR_PARAMETERS; i++) {
        double response[N_LOCAL]; /* how the local parameters follow this alignment parameter */
        memcpy(response, hits->mixed[i], sizeof response);
        solve(fit, response);
        equations->vector[i] += weight * (hits->global.vector[i] - dot(hits->mixed[i], fit->solution));
        for (int j = 0; j <= i; j++) {
            equations->matrix[i][j] += weight * (hits->global.matrix[i][j] - dot(hits->mixed[j], response));
            equations->matrix[j][i] = equations->matrix[i][j];
        }
    }
}

track_verdict track_fit_eliminate(const hit_sums *hits, const track_knowledge *known, sector_equations *equations)
{
    const origin_sums origin = find_origin(hits, known);
    const double total = origin.from_target;
    track_verdict verdict = {.weight = total / (total + origin.stray)};
    if (!(verdict.weight > NEGLIGIBLE_WEIGHT))
        return (track_verdict){0};

    for (int foil = 0; foil < MAX_FOILS; foil++)
        if (origin.from_foil[foil] > origin.from_foil[verdict.foil])
            verdict.foil = foil;
    verdict.miss = origin.miss / total;
    verdict.vz = origin.vz / total - (known->foils ? known->foils->z[verdict.foil] - known->vertex_z : 0);
    verdict.vz_variance = origin.vz_variance / total;

    const vertex_prior vertex = {
        .miss_width = hypot(known->beam_size, known->slack),
        .vz = origin.foil_vz / total,
        .vz_width = known->foils ? hypot(FOIL_WIDTH, known->slack / known->sin_theta) : FREE_WIDTH,
    };
    local_fit fit;
    fit_local(&fit, hits, sqrt(origin.beta_p_squared / total), known->beta_p > 0, vertex);
    const double fairness = fmin(FAIR_CHI2 * hits->n_hits / fit.chi2, 1);
    verdict.weight *= fairness * fairness;
    add_reduced_equations(equations, hits, &fit, verdict.weight);
    return verdict;
}
