#include "validation/monitor/vertices/solver.h"

#include <gsl/gsl_linalg.h>
#include <stdlib.h>
#include <string.h>

enum { N = N_VERTEX_PARAMETERS, ITERATIONS = 8 };

/* The prior widths that are tried for the sector terms, in cm: 0, and then steps of a constant factor. */
enum { N_WIDTHS = 20 };
static const double SMALLEST_WIDTH = 0.004, WIDTH_FACTOR = 1.5;
/* The priors of the other parameters, in cm, only keep out values that cannot be real. */
enum { ANYWHERE = 100 };
static const double COMMON_WIDTHS[N_COMMON_PARAMETERS] = {
    [VERTEX_TARGET_Z] = ANYWHERE, [VERTEX_BEAM_X] = 2, [VERTEX_BEAM_Y] = 2, [VERTEX_SOLENOID_Z] = 10};
/* The tracks allow every width whose log evidence is within this of the best. That is two standard deviations. */
static const double EVIDENCE_MARGIN = 2;

/* Decays and wrong tracks make long tails, so residuals are weighted as under Student's t with this many degrees of
 * freedom. Such weights overstate the information of a Gaussian core, which the second factor corrects. */
static const double TAIL_DEGREES = 4, INFORMATION_SHARE = 0.8;
/* The errors are scaled to the real scatter, but by no less than this, in case all tracks are copies of one. */
static const double SMALLEST_ERROR_SCALE = 0.3;

/* cm. Along a longer target the acceptance changes, so that the mean vz depends on angle and momentum even in a perfect
 * detector. Then only the differences between the tracks of one event are used. */
static const double WIDEST_SHORT_TARGET = 3;
/* If fewer than this share of the tracks have a partner in their event, the partners are likely to be wrong tracks. */
static const double LEAST_SHARE_WITH_PARTNER = 0.1;

/* What the latest iteration made of one measurement. The residual is NaN if there is nothing to compare it with. */
typedef struct {
    float weight; /* 1/cm^2 */
    float residual, pull;
} fitted_measurement;

typedef struct {
    double matrix[N][N], vector[N];
} normal_sums;

typedef struct {
    const track_list *sample;
    vertex_solution *solution;
    fitted_measurement (*fitted)[N_VERTEX_MEASURES]; /* for each track */
    double *scratch;                                 /* one number for each track */
    double error_scales[N_VERTEX_MEASURES];          /* the real scatter divided by the tracks' errors */
    double target_weight; /* 1 / the variance of vz along the target, or 0 for a long target */
    bool has_partners;    /* enough events have several tracks to compare their vz */
    normal_sums sums;
} solver;

/* The tracks of one event are those from `first` up to, but not including, `end`. */
typedef struct {
    size_t first, end;
} event_range;

static event_range event_at(const track_list *sample, size_t first)
{
    size_t end = first + 1;
    while (end < sample->count && !sample->tracks[end].starts_event)
        end++;
    return (event_range){first, end};
}

static double residual_of(const solver *work, size_t track, vertex_measure measure)
{
    const vertex_equation equation = vertex_equation_of(&work->sample->tracks[track], measure);
    return vertex_residual(&equation, work->solution->values);
}

static double width_along_target(const solver *work)
{
    size_t count = 0;
    for (size_t i = 0; i < work->sample->count; i++)
        if (work->sample->tracks[i].has_vertex)
            work->scratch[count++] = residual_of(work, i, MEASURE_VZ);
    return spread_of_unsorted(work->scratch, count).width;
}

/* `extra_variance` is that of the vertex from which the residual was taken. */
static fitted_measurement weigh(double residual, double error, double error_scale, double extra_variance)
{
    const double variance = error * error * error_scale * error_scale;
    const double square = residual * residual / (variance + extra_variance);
    return (fitted_measurement){
        .weight = (float)(INFORMATION_SHARE * (TAIL_DEGREES + 1) / (TAIL_DEGREES + square) / variance),
        .residual = (float)residual,
        .pull = (float)(sqrt(square) * copysign(error_scale, residual)),
    };
}

/* Each vz is compared with what the event's other tracks and the target say about the vertex. */
static void weigh_event(solver *work, event_range event)
{
    const sampled_track *tracks = work->sample->tracks;
    double *vz_residuals = work->scratch, weight = work->target_weight, sum = 0;
    int n_vertices = 0;
    for (size_t i = event.first; i < event.end; i++)
        if (tracks[i].has_vertex) {
            vz_residuals[i] = residual_of(work, i, MEASURE_VZ);
            weight += work->fitted[i][MEASURE_VZ].weight;
            sum += work->fitted[i][MEASURE_VZ].weight * vz_residuals[i];
            n_vertices++;
        }
    for (size_t i = event.first; i < event.end; i++) {
        fitted_measurement *miss = &work->fitted[i][MEASURE_MISS], *vz = &work->fitted[i][MEASURE_VZ];
        if (!tracks[i].has_vertex) {
            miss->residual = vz->residual = NAN;
            continue;
        }
        const double others = fmax(weight - vz->weight, 0) + 1.0 / (ANYWHERE * ANYWHERE);
        const double vertex = (sum - vz->weight * vz_residuals[i]) / others;
        *miss = weigh(residual_of(work, i, MEASURE_MISS), tracks[i].miss_error, work->error_scales[MEASURE_MISS], 0);
        *vz = weigh(vz_residuals[i] - vertex, tracks[i].vz_error, work->error_scales[MEASURE_VZ], 1 / others);
        if (n_vertices == 1)
            vz->residual = NAN;
    }
}

static spread fitted_spread(const solver *work, vertex_measure measure, bool of_pulls)
{
    size_t count = 0;
    for (size_t i = 0; i < work->sample->count; i++) {
        const fitted_measurement *own = &work->fitted[i][measure];
        if (!isnan(own->residual))
            work->scratch[count++] = of_pulls ? own->pull : own->residual;
    }
    return spread_of_unsorted(work->scratch, count);
}

/* Weighs all tracks, and scales the errors for the next time. */
static void weigh_tracks(solver *work)
{
    const double target_width = fmax(width_along_target(work), SMALLEST_WIDTH);
    work->target_weight = target_width < WIDEST_SHORT_TARGET ? 1 / (target_width * target_width) : 0;
    for (event_range event = {0}; event.end < work->sample->count;)
        weigh_event(work, event = event_at(work->sample, event.end));

    const spread miss = fitted_spread(work, MEASURE_MISS, true), vz = fitted_spread(work, MEASURE_VZ, true);
    const bool has_partners =
        vz.count >= FEWEST_VERTICES && (double)vz.count >= LEAST_SHARE_WITH_PARTNER * (double)miss.count;
    work->error_scales[MEASURE_MISS] = fmax(miss.width, SMALLEST_ERROR_SCALE);
    work->error_scales[MEASURE_VZ] = fmax(has_partners ? vz.width : miss.width, SMALLEST_ERROR_SCALE);
    work->has_partners = has_partners;
}

static void add_equation(normal_sums *sums, const vertex_equation *equation, double weight)
{
    for (int k = 0; k < N_SLOPES; k++) {
        const double weighted = weight * equation->slopes[k];
        sums->vector[equation->parameters[k]] += weighted * equation->value;
        for (int m = 0; m < N_SLOPES; m++)
            sums->matrix[equation->parameters[k]][equation->parameters[m]] += weighted * equation->slopes[m];
    }
}

/* The event's own place along the target is one more unknown, which is eliminated at once. */
static void add_event(solver *work, event_range event)
{
    const bool uses_vz = work->has_partners || work->target_weight > 0;
    double weight = work->target_weight, value = 0, slopes[N] = {0};
    for (size_t i = event.first; i < event.end; i++) {
        const sampled_track *track = &work->sample->tracks[i];
        if (!track->has_vertex)
            continue;
        const vertex_equation miss = vertex_equation_of(track, MEASURE_MISS),
                              vz = vertex_equation_of(track, MEASURE_VZ);
        const double own = uses_vz ? work->fitted[i][MEASURE_VZ].weight : 0;
        add_equation(&work->sums, &miss, work->fitted[i][MEASURE_MISS].weight);
        add_equation(&work->sums, &vz, own);
        weight += own;
        value += own * vz.value;
        for (int k = 0; k < N_SLOPES; k++)
            slopes[vz.parameters[k]] += own * vz.slopes[k];
    }
    for (int k = 0; k < N; k++) {
        if (slopes[k] == 0)
            continue;
        const double share = slopes[k] / weight;
        work->sums.vector[k] -= share * value;
        for (int m = 0; m < N; m++)
            work->sums.matrix[k][m] -= share * slopes[m];
    }
}

/* Solves with a prior of this width on the sector terms, and returns the log evidence. */
static double solve_with(const normal_sums *sums, double width, double values[N], double covariance[N][N])
{
    /* In units of the prior widths, the inverse covariance is the normal matrix plus the identity. */
    double widths[N], vector[N];
    for (int k = 0; k < N; k++)
        widths[k] = k < N_COMMON_PARAMETERS ? COMMON_WIDTHS[k] : width;
    for (int k = 0; k < N; k++) {
        values[k] = vector[k] = widths[k] * sums->vector[k];
        for (int m = 0; m < N; m++)
            covariance[k][m] = (k == m) + widths[k] * sums->matrix[k][m] * widths[m];
    }
    gsl_matrix_view factor = gsl_matrix_view_array((double *)covariance, N, N);
    gsl_vector_view solved = gsl_vector_view_array(values, N);
    gsl_linalg_cholesky_decomp1(&factor.matrix);
    gsl_linalg_cholesky_svx(&factor.matrix, &solved.vector);
    double evidence = 0;
    for (int k = 0; k < N; k++)
        evidence += vector[k] * values[k] / 2 - log(covariance[k][k]);

    gsl_linalg_cholesky_invert(&factor.matrix);
    for (int k = 0; k < N; k++) {
        values[k] *= widths[k];
        for (int m = 0; m < N; m++)
            covariance[k][m] *= widths[k] * widths[m];
    }
    return evidence;
}

static double trial_width(int index)
{
    return index == 0 ? 0 : SMALLEST_WIDTH * pow(WIDTH_FACTOR, index - 1);
}

/* Returns the gain in log evidence. */
static double solve(const normal_sums *sums, vertex_solution *solution)
{
    double evidence[N_WIDTHS], unused_values[N];
    int best = 0, widest = 0;
    for (int i = 0; i < N_WIDTHS; i++) {
        evidence[i] = solve_with(sums, trial_width(i), unused_values, solution->covariance);
        best = evidence[i] > evidence[best] ? i : best;
        widest = evidence[i] > evidence[best] - EVIDENCE_MARGIN ? i : widest;
    }
    solve_with(sums, trial_width(best), solution->values, solution->covariance);
    solve_with(sums, trial_width(widest), unused_values, solution->covariance);
    return evidence[best] - evidence[0];
}

static double unexplained_scatter(const solver *work, vertex_measure measure)
{
    const double scale = work->error_scales[measure];
    if (scale <= 1 || (measure == MEASURE_VZ && !work->has_partners))
        return 0;
    return fitted_spread(work, measure, false).width * sqrt(1 - 1 / (scale * scale));
}

static void iterate(solver *work)
{
    weigh_tracks(work); /* sets the scales of the errors for the first iteration */
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        weigh_tracks(work);
        memset(&work->sums, 0, sizeof work->sums);
        for (event_range event = {0}; event.end < work->sample->count;)
            add_event(work, event = event_at(work->sample, event.end));
        /* Once the fit has come near an outlier, the outlier gains weight and looks like evidence. The first weights
         * are free of that, but suffer from whatever the fit has not yet explained. Both have to agree. */
        const double gain = solve(&work->sums, work->solution);
        work->solution->evidence_gain = iteration == 0 ? gain : fmin(gain, work->solution->evidence_gain);
    }
    for (vertex_measure measure = 0; measure < N_VERTEX_MEASURES; measure++)
        work->solution->unexplained[measure] = unexplained_scatter(work, measure);
}

bool vertex_solve(vertex_solution *solution, const track_list *sample, double target_z)
{
    *solution = (vertex_solution){.values[VERTEX_TARGET_Z] = target_z};
    solver work = {
        .sample = sample,
        .solution = solution,
        .fitted = calloc(sample->count, sizeof *work.fitted),
        .scratch = calloc(sample->count, sizeof *work.scratch),
        .error_scales = {1, 1},
    };
    const bool has_memory = work.fitted && work.scratch;
    if (has_memory)
        iterate(&work);
    free(work.fitted);
    free(work.scratch);
    return has_memory;
}
