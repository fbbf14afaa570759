#include "validation/monitor/vertex_model.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MISS, VZ, N_MEASUREMENTS };

/* A sector's misalignment displaces its tracks at the target by a constant plus terms in chamber_x, chamber_y and q/p.
 * There is one such set for each of the two measurements. */
enum { SECTOR_TERMS = 4 };
enum {
    TARGET_Z,
    BEAM_X,
    BEAM_Y,
    SOLENOID_Z,
    N_COMMON,
    N_PARAMETERS = N_COMMON + N_SECTORS * N_MEASUREMENTS * SECTOR_TERMS,
};

enum { FEWEST_TRACKS = 30, ITERATIONS = 8 };

/* The typical sizes of chamber_x or chamber_y and of q/p (1/GeV). They let all sector terms share one prior. */
static const double TYPICAL_SLOPE = 0.2, TYPICAL_Q_OVER_P = 1;
/* The prior widths that are tried for the sector terms, in cm: 0, and then steps of a constant factor. */
enum { N_WIDTHS = 20 };
static const double SMALLEST_WIDTH = 0.004, WIDTH_FACTOR = 1.5;
static const double COMMON_WIDTH = 100; /* cm: in effect no prior */
/* The errors are taken at the largest width whose log evidence is within this of the best: two standard deviations. */
static const double EVIDENCE_MARGIN = 2;

/* Decays and wrong tracks make long tails, so residuals are weighted as under Student's t with this many degrees of
 * freedom. Such weights overstate the information of a Gaussian core, which the second factor corrects. */
static const double TAIL_DEGREES = 4, INFORMATION_SHARE = 0.8;
/* cm. Along a longer target the acceptance changes, so that the mean vz depends on angle and momentum even in a perfect
 * detector. Then only the differences between the tracks of one event are used. */
static const double WIDEST_SHORT_TARGET = 3;
/* Shifts of six sectors at random have a common part, which is the same as a beam offset, and a part that depends on
 * momentum, as that of a shifted solenoid does. In simulation, each is up to about this share of the shifts. */
static const double IMITATED_SHARE = 0.5;
/* GeV. Above this momentum, scattering is small and does not depend on the particle's mass. */
static const double FAST_MOMENTUM = 2.5;

/* One measurement as a linear function of the common parameters and of its own sector's terms. */
typedef struct {
    double value, error;
    double slopes[N_COMMON + SECTOR_TERMS];
    int first_term;
} equation;

typedef struct {
    double matrix[N_PARAMETERS][N_PARAMETERS], vector[N_PARAMETERS];
} normal_sums;

typedef struct {
    double values[N_PARAMETERS], covariance[N_PARAMETERS][N_PARAMETERS];
} solution;

typedef struct {
    const track_list *sample;
    double *scratch;                  /* one number for each track */
    float (*weights)[N_MEASUREMENTS]; /* of each track, 1/cm^2 */
    double error_scale;               /* the real scatter divided by the tracks' errors */
    double target_weight;             /* 1 / the variance of vz along the target; 0 for a long target */
    normal_sums sums;
    solution best, cautious; /* with the likeliest prior width, and with the largest that the tracks allow */
    double evidence_gain;    /* the log evidence of the likeliest width minus that of 0 */
} fit_work;

static int first_term(int sector, int measurement)
{
    return N_COMMON + (sector * N_MEASUREMENTS + measurement) * SECTOR_TERMS;
}

static equation equation_of(const sampled_track *track, int measurement)
{
    const double ux = cosf(track->phi), uy = sinf(track->phi), sine = sinf(track->theta);
    equation result = {.first_term = first_term(track->sector, measurement)};
    if (measurement == MISS) {
        result.value = track->miss;
        result.error = track->miss_error;
        result.slopes[BEAM_X] = uy;
        result.slopes[BEAM_Y] = -ux;
    } else {
        result.value = track->vz;
        result.error = track->vz_error;
        result.slopes[TARGET_Z] = 1;
        result.slopes[BEAM_X] = -ux * cosf(track->theta) / sine;
        result.slopes[BEAM_Y] = -uy * cosf(track->theta) / sine;
        result.slopes[SOLENOID_Z] = track->vz_per_solenoid_shift;
    }
    const double terms[SECTOR_TERMS] = {1, track->chamber_x / TYPICAL_SLOPE, track->chamber_y / TYPICAL_SLOPE,
                                        track->q_over_p / TYPICAL_Q_OVER_P};
    for (int k = 0; k < SECTOR_TERMS; k++)
        result.slopes[N_COMMON + k] = measurement == MISS ? terms[k] : terms[k] / sine;
    return result;
}

static int parameter_of(const equation *row, int slope)
{
    return slope < N_COMMON ? slope : row->first_term + slope - N_COMMON;
}

static double residual_of(const fit_work *fit, const equation *row)
{
    double residual = row->value;
    for (int k = 0; k < N_COMMON + SECTOR_TERMS; k++)
        residual -= row->slopes[k] * fit->best.values[parameter_of(row, k)];
    return residual;
}

/* The median and the width of one measurement's residuals, in cm or divided by their errors. A track whose momentum is
 * not measured only counts if `least_momentum` is 0. */
static spread residual_spread(const fit_work *fit, int measurement, bool as_pulls, double least_momentum)
{
    size_t count = 0;
    for (size_t i = 0; i < fit->sample->count; i++) {
        const sampled_track *track = &fit->sample->tracks[i];
        const double momentum = track->charge ? 1 / fabsf(track->q_over_p) : 0;
        if (track->has_vertex && momentum >= least_momentum) {
            const equation row = equation_of(track, measurement);
            fit->scratch[count++] = residual_of(fit, &row) / (as_pulls ? row.error : 1);
        }
    }
    return spread_of_unsorted(fit->scratch, count);
}

/* `extra_variance` is that of whatever the residual was taken from. */
static float robust_weight(const fit_work *fit, const equation *row, double residual, double extra_variance)
{
    const double variance = pow(fit->error_scale * row->error, 2);
    const double pull_squared = residual * residual / (variance + extra_variance);
    return (float)(INFORMATION_SHARE * (TAIL_DEGREES + 1) / (TAIL_DEGREES + pull_squared) / variance);
}

/* Weighs the tracks of one event. Each vz is compared with what the other tracks and the target say about the vertex.
 */
static void weigh_event(fit_work *fit, size_t first, size_t end)
{
    const sampled_track *tracks = fit->sample->tracks;
    double *vz_residuals = fit->scratch, weight = fit->target_weight, sum = 0;
    for (size_t i = first; i < end; i++)
        if (tracks[i].has_vertex) {
            const equation row = equation_of(&tracks[i], VZ);
            vz_residuals[i] = residual_of(fit, &row);
            weight += fit->weights[i][VZ];
            sum += fit->weights[i][VZ] * vz_residuals[i];
        }
    for (size_t i = first; i < end; i++)
        if (tracks[i].has_vertex) {
            const equation miss = equation_of(&tracks[i], MISS), vz = equation_of(&tracks[i], VZ);
            const double own = fit->weights[i][VZ], others = fmax(weight - own, 0) + 1 / pow(COMMON_WIDTH, 2);
            const double vertex = (sum - own * vz_residuals[i]) / others;
            fit->weights[i][MISS] = robust_weight(fit, &miss, residual_of(fit, &miss), 0);
            fit->weights[i][VZ] = robust_weight(fit, &vz, vz_residuals[i] - vertex, 1 / others);
        }
}

static void add_equation(normal_sums *sums, const equation *row, double weight)
{
    for (int k = 0; k < N_COMMON + SECTOR_TERMS; k++) {
        const int parameter = parameter_of(row, k);
        sums->vector[parameter] += weight * row->slopes[k] * row->value;
        for (int m = 0; m < N_COMMON + SECTOR_TERMS; m++)
            sums->matrix[parameter][parameter_of(row, m)] += weight * row->slopes[k] * row->slopes[m];
    }
}

/* The event's own place along the target is one more unknown, which is eliminated at once. */
static void add_event(fit_work *fit, size_t first, size_t end)
{
    double weight = fit->target_weight, value = 0, slopes[N_PARAMETERS] = {0};
    for (size_t i = first; i < end; i++) {
        const sampled_track *track = &fit->sample->tracks[i];
        if (!track->has_vertex)
            continue;
        const equation miss = equation_of(track, MISS), vz = equation_of(track, VZ);
        const double own = fit->weights[i][VZ];
        add_equation(&fit->sums, &miss, fit->weights[i][MISS]);
        add_equation(&fit->sums, &vz, own);
        weight += own;
        value += own * vz.value;
        for (int k = 0; k < N_COMMON + SECTOR_TERMS; k++)
            slopes[parameter_of(&vz, k)] += own * vz.slopes[k];
    }
    for (int k = 0; k < N_PARAMETERS; k++) {
        if (slopes[k] == 0)
            continue;
        const double share = slopes[k] / weight;
        fit->sums.vector[k] -= share * value;
        for (int m = 0; m < N_PARAMETERS; m++)
            fit->sums.matrix[k][m] -= share * slopes[m];
    }
}

static void sum_equations(fit_work *fit)
{
    /* The limit keeps the weights finite even if all tracks are copies of one. */
    const double smallest_scale = 0.3, target_width = fmax(residual_spread(fit, VZ, false, 0).width, SMALLEST_WIDTH);
    fit->error_scale = fmax(residual_spread(fit, MISS, true, 0).width, smallest_scale);
    fit->target_weight = target_width < WIDEST_SHORT_TARGET ? 1 / (target_width * target_width) : 0;
    memset(&fit->sums, 0, sizeof fit->sums);
    for (size_t first = 0, end; first < fit->sample->count; first = end) {
        for (end = first + 1; end < fit->sample->count && !fit->sample->tracks[end].starts_event;)
            end++;
        weigh_event(fit, first, end);
        add_event(fit, first, end);
    }
}

/* Solves with a prior of this width on the sector terms, and returns the log evidence. */
static double solve_with(const normal_sums *sums, double width, solution *result)
{
    /* In units of the prior widths, the precision is the matrix plus the identity. */
    double widths[N_PARAMETERS], vector[N_PARAMETERS];
    for (int k = 0; k < N_PARAMETERS; k++)
        widths[k] = k < N_COMMON ? COMMON_WIDTH : width;
    for (int k = 0; k < N_PARAMETERS; k++) {
        result->values[k] = vector[k] = widths[k] * sums->vector[k];
        for (int m = 0; m < N_PARAMETERS; m++)
            result->covariance[k][m] = (k == m) + widths[k] * sums->matrix[k][m] * widths[m];
    }
    gsl_matrix_view matrix = gsl_matrix_view_array((double *)result->covariance, N_PARAMETERS, N_PARAMETERS);
    gsl_vector_view values = gsl_vector_view_array(result->values, N_PARAMETERS);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_svx(&matrix.matrix, &values.vector);
    double evidence = 0;
    for (int k = 0; k < N_PARAMETERS; k++)
        evidence += vector[k] * result->values[k] / 2 - log(result->covariance[k][k]);

    gsl_linalg_cholesky_invert(&matrix.matrix);
    for (int k = 0; k < N_PARAMETERS; k++) {
        result->values[k] *= widths[k];
        for (int m = 0; m < N_PARAMETERS; m++)
            result->covariance[k][m] *= widths[k] * widths[m];
    }
    return evidence;
}

static double trial_width(int index)
{
    return index == 0 ? 0 : SMALLEST_WIDTH * pow(WIDTH_FACTOR, index - 1);
}

static void solve(fit_work *fit)
{
    double evidence[N_WIDTHS];
    int best = 0, cautious = 0;
    for (int i = 0; i < N_WIDTHS; i++) {
        evidence[i] = solve_with(&fit->sums, trial_width(i), &fit->best);
        best = evidence[i] > evidence[best] ? i : best;
        cautious = evidence[i] > evidence[best] - EVIDENCE_MARGIN ? i : cautious;
    }
    solve_with(&fit->sums, trial_width(best), &fit->best);
    solve_with(&fit->sums, trial_width(cautious), &fit->cautious);
    fit->evidence_gain = evidence[best] - evidence[0];
}

/* The mean is weighted by the tracks' errors, so that a few badly measured ones do not dominate it. */
static measured_value sector_shift(const fit_work *fit, int sector, int measurement)
{
    const int first = first_term(sector, measurement);
    double total_weight = 0, square = 0, variance = 0;
    for (size_t i = 0; i < fit->sample->count; i++) {
        const sampled_track *track = &fit->sample->tracks[i];
        if (!track->has_vertex || track->sector != sector)
            continue;
        const equation row = equation_of(track, measurement);
        const double *slopes = &row.slopes[N_COMMON], weight = 1 / (row.error * row.error);
        double shift = 0;
        for (int k = 0; k < SECTOR_TERMS; k++) {
            shift += slopes[k] * fit->best.values[first + k];
            for (int m = 0; m < SECTOR_TERMS; m++)
                variance += weight * slopes[k] * slopes[m] * fit->cautious.covariance[first + k][first + m];
        }
        square += weight * shift * shift;
        total_weight += weight;
    }
    return total_weight > 0 ? (measured_value){sqrt(square / total_weight), sqrt(variance / total_weight)}
                            : NOT_MEASURED;
}

static double root_mean_square(const measured_value shifts[N_SECTORS])
{
    double count = 0, square = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        if (!isnan(shifts[sector].value)) {
            count++;
            square += shifts[sector].value * shifts[sector].value;
        }
    return sqrt(square / count);
}

static measured_value common_parameter(const fit_work *fit, int parameter, const measured_value shifts[N_SECTORS])
{
    const double statistical = sqrt(fit->cautious.covariance[parameter][parameter]);
    return (measured_value){fit->best.values[parameter], hypot(statistical, IMITATED_SHARE * root_mean_square(shifts))};
}

static measured_value beam_width(const fit_work *fit)
{
    const spread misses = residual_spread(fit, MISS, false, FAST_MOMENTUM);
    const double expected = misses.width / residual_spread(fit, MISS, true, FAST_MOMENTUM).width;
    if (misses.count < FEWEST_TRACKS || !(expected > 0))
        return NOT_MEASURED;
    const double excess = fmax(misses.width * misses.width - expected * expected, 0);
    return (measured_value){sqrt(excess), sqrt(excess + 2 * misses.width * misses.width_error) - sqrt(excess)};
}

static void describe(vertex_model *model, const fit_work *fit)
{
    for (int sector = 0; sector < N_SECTORS; sector++) {
        model->vz_shifts[sector] = sector_shift(fit, sector, VZ);
        model->miss_shifts[sector] = sector_shift(fit, sector, MISS);
    }
    model->misalignment_sigmas = sqrt(2 * fit->evidence_gain);
    model->beam_x = common_parameter(fit, BEAM_X, model->miss_shifts);
    model->beam_y = common_parameter(fit, BEAM_Y, model->miss_shifts);
    model->solenoid_z = common_parameter(fit, SOLENOID_Z, model->vz_shifts);
    model->beam_width = beam_width(fit);
}

static void describe_no_fit(vertex_model *model)
{
    model->beam_x = model->beam_y = model->solenoid_z = model->beam_width = NOT_MEASURED;
    for (int sector = 0; sector < N_SECTORS; sector++)
        model->vz_shifts[sector] = model->miss_shifts[sector] = NOT_MEASURED;
    model->misalignment_sigmas = NAN;
}

bool vertex_model_fit(vertex_model *model, const track_list *sample)
{
    model->tracks = 0;
    for (size_t i = 0; i < sample->count; i++)
        model->tracks += sample->tracks[i].has_vertex;
    describe_no_fit(model);
    if (model->tracks < FEWEST_TRACKS)
        return true;

    fit_work *fit = calloc(1, sizeof *fit);
    if (!fit)
        return false;
    fit->sample = sample;
    fit->scratch = calloc(sample->count, sizeof *fit->scratch);
    fit->weights = calloc(sample->count, sizeof *fit->weights);
    const bool has_memory = fit->scratch && fit->weights;
    if (has_memory) {
        fit->best.values[TARGET_Z] = residual_spread(fit, VZ, false, 0).median;
        for (int iteration = 0; iteration < ITERATIONS; iteration++) {
            sum_equations(fit);
            solve(fit);
        }
        describe(model, fit);
    }
    free(fit->weights);
    free(fit->scratch);
    free(fit);
    return has_memory;
}
