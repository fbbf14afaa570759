#include "validation/monitor/vertices/model.h"

#include <stdlib.h>
#include <string.h>

#include "validation/monitor/vertices/narrow.h"
#include "validation/monitor/vertices/solenoid.h"
#include "validation/monitor/vertices/solver.h"

/* Random shifts of the six sectors have a common part, of about this share. Across the beam it cannot be told from a
 * beam offset, and along the beam it cannot be told from a shift of the solenoid. */
static const double COMMON_SHARE = 0.5;
/* They also move vz by an amount that depends on the momentum, as a shifted solenoid does. So do decays, whose products
 * are slow and start downstream. In simulation, that part is up to this share of the shifts or of the scatter. */
static const double SOLENOID_LIKE_SHARE = 0.08;
/* cm. The fit is made for this shift of the solenoid, and made again if it finds a larger one. */
static const double FIRST_TRIAL_SHIFT = 1;
/* GeV. Above this momentum, scattering is small and does not depend on the particle's mass. */
static const double FAST_MOMENTUM = 2.5;
/* A sector with fewer tracks may hold nothing but wrong ones. */
enum { FEWEST_SECTOR_TRACKS = 10 };

/* The derivatives of the mean vz of all tracks by the sector terms. */
static void mean_vz_slopes(const track_list *sample, double slopes[N_VERTEX_PARAMETERS])
{
    double total_weight = 0, sums[N_VERTEX_PARAMETERS] = {0};
    for (size_t i = 0; i < sample->count; i++) {
        if (!sample->tracks[i].has_vertex)
            continue;
        const vertex_equation own = vertex_equation_of(&sample->tracks[i], MEASURE_VZ);
        const double weight = 1 / (own.error * own.error);
        for (int k = N_COMMON_PARAMETERS; k < N_SLOPES; k++)
            sums[own.parameters[k]] += weight * own.slopes[k];
        total_weight += weight;
    }
    for (int k = 0; k < N_VERTEX_PARAMETERS; k++)
        slopes[k] = sums[k] / total_weight;
}

/* The shift from which those of the tracks are counted. A zeroed struct stands for no shift. */
typedef struct {
    double value, variance;
    double covariances[N_VERTEX_PARAMETERS]; /* with each parameter */
} shift_origin;

/* A shift that all vertices share cannot be told from the place of the target, so the fit leaves it nearly arbitrary.
 */
static shift_origin mean_vz_shift(const vertex_solution *solution, const track_list *sample)
{
    double slopes[N_VERTEX_PARAMETERS];
    mean_vz_slopes(sample, slopes);
    shift_origin mean = {0};
    for (int k = 0; k < N_VERTEX_PARAMETERS; k++) {
        for (int m = 0; m < N_VERTEX_PARAMETERS; m++)
            mean.covariances[k] += solution->covariance[k][m] * slopes[m];
        mean.value += slopes[k] * solution->values[k];
        mean.variance += slopes[k] * mean.covariances[k];
    }
    return mean;
}

/* The mean is weighted by the tracks' errors, so that a few badly measured ones do not dominate it. */
static measured_value sector_shift(const vertex_solution *solution, const track_list *sample, int sector,
                                   vertex_measure measure, const shift_origin *origin)
{
    size_t count = 0;
    double total_weight = 0, square = 0, variance = 0;
    for (size_t i = 0; i < sample->count; i++) {
        if (!sample->tracks[i].has_vertex || sample->tracks[i].sector != sector)
            continue;
        const vertex_equation own = vertex_equation_of(&sample->tracks[i], measure);
        const double weight = 1 / (own.error * own.error);
        double shift = -origin->value;
        variance += weight * origin->variance;
        for (int k = N_COMMON_PARAMETERS; k < N_SLOPES; k++) {
            shift += own.slopes[k] * solution->values[own.parameters[k]];
            variance -= 2 * weight * own.slopes[k] * origin->covariances[own.parameters[k]];
            for (int m = N_COMMON_PARAMETERS; m < N_SLOPES; m++)
                variance +=
                    weight * own.slopes[k] * own.slopes[m] * solution->covariance[own.parameters[k]][own.parameters[m]];
        }
        square += weight * shift * shift;
        total_weight += weight;
        count++;
    }
    if (count < FEWEST_SECTOR_TRACKS)
        return NOT_MEASURED;
    return (measured_value){sqrt(square / total_weight), sqrt(fmax(variance, 0) / total_weight)};
}

static double root_mean_square(const measured_value shifts[N_SECTORS])
{
    double count = 0, square = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        if (!isnan(shifts[sector].value)) {
            count++;
            square += shifts[sector].value * shifts[sector].value;
        }
    return count > 0 ? sqrt(square / count) : 0;
}

/* The standard deviation of the tracks' responses to a shift of the solenoid. */
static double solenoid_lever_arm(const track_list *sample)
{
    double count = 0, sum = 0, square = 0;
    for (const sampled_track *track = sample->tracks; track < sample->tracks + sample->count; track++)
        if (track->has_vertex) {
            count++;
            sum += track->vz_per_solenoid_shift;
            square += pow(track->vz_per_solenoid_shift, 2);
        }
    const double least = 1e-6; /* keeps the error finite if all tracks are alike */
    return fmax(sqrt(square / count - pow(sum / count, 2)), least);
}

static measured_value common_parameter(const vertex_solution *solution, int parameter, double systematic)
{
    const double statistical = sqrt(solution->covariance[parameter][parameter]);
    return (measured_value){solution->values[parameter], hypot(statistical, systematic)};
}

/* The width of the fast tracks' misses, in cm or divided by their errors. `values` has room for all tracks. */
static spread fast_misses(const vertex_solution *solution, const track_list *sample, bool as_pulls, double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const sampled_track *track = &sample->tracks[i];
        if (track->has_vertex && track->charge != 0 && fabsf(track->q_over_p) * FAST_MOMENTUM < 1) {
            const vertex_equation own = vertex_equation_of(track, MEASURE_MISS);
            values[count++] = vertex_residual(&own, solution->values) / (as_pulls ? own.error : 1);
        }
    }
    return spread_of_unsorted(values, count);
}

static measured_value beam_width(const vertex_solution *solution, const track_list *sample, double *values)
{
    const spread misses = fast_misses(solution, sample, false, values);
    const double expected = misses.width / fast_misses(solution, sample, true, values).width;
    if (misses.count < FEWEST_VERTICES || !(expected > 0))
        return NOT_MEASURED;
    const double excess = fmax(misses.width * misses.width - expected * expected, 0);
    return (measured_value){sqrt(excess), sqrt(excess + 2 * misses.width * misses.width_error) - sqrt(excess)};
}

static void describe(vertex_model *model, const vertex_solution *solution, const track_list *sample)
{
    const shift_origin mean_vz = mean_vz_shift(solution, sample), beam_line = {0};
    for (int sector = 0; sector < N_SECTORS; sector++) {
        model->vz_shifts[sector] = sector_shift(solution, sample, sector, MEASURE_VZ, &mean_vz);
        model->miss_shifts[sector] = sector_shift(solution, sample, sector, MEASURE_MISS, &beam_line);
    }
    model->misalignment_sigmas = sqrt(2 * solution->evidence_gain);
    model->unexplained_vz = solution->unexplained[MEASURE_VZ];
    model->unexplained_miss = solution->unexplained[MEASURE_MISS];
    const double like_beam = COMMON_SHARE * root_mean_square(model->miss_shifts);
    const double vz_shifts = root_mean_square(model->vz_shifts);
    const double by_momentum =
        SOLENOID_LIKE_SHARE * hypot(vz_shifts, model->unexplained_vz) / solenoid_lever_arm(sample);
    model->beam_x = common_parameter(solution, VERTEX_BEAM_X, like_beam);
    model->beam_y = common_parameter(solution, VERTEX_BEAM_Y, like_beam);
    model->solenoid_z = common_parameter(solution, VERTEX_SOLENOID_Z, hypot(COMMON_SHARE * vz_shifts, by_momentum));
}

static double median_vz(const track_list *sample, double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (sample->tracks[i].has_vertex)
            values[count++] = sample->tracks[i].vz;
    return spread_of_unsorted(values, count).median;
}

static bool fit_tracks(vertex_model *model, track_list *sample, const magnetic_field *assumed, double *values)
{
    vertex_solution solution;
    drop_stray_tracks(sample);
    const double target_z = median_vz(sample, values);
    flatten_narrow_quantities(sample, values);
    set_solenoid_responses(sample, assumed, target_z, FIRST_TRIAL_SHIFT);
    if (!vertex_solve(&solution, sample, target_z))
        return false;
    if (fabs(solution.values[VERTEX_SOLENOID_Z]) > FIRST_TRIAL_SHIFT) {
        set_solenoid_responses(sample, assumed, target_z, solution.values[VERTEX_SOLENOID_Z]);
        if (!vertex_solve(&solution, sample, target_z))
            return false;
    }
    describe(model, &solution, sample);
    model->beam_width = beam_width(&solution, sample, values);
    return true;
}

static void describe_no_fit(vertex_model *model)
{
    model->beam_x = model->beam_y = model->solenoid_z = model->beam_width = NOT_MEASURED;
    for (int sector = 0; sector < N_SECTORS; sector++)
        model->vz_shifts[sector] = model->miss_shifts[sector] = NOT_MEASURED;
    model->misalignment_sigmas = model->unexplained_vz = model->unexplained_miss = NAN;
}

bool vertex_model_fit(vertex_model *model, const track_list *sample, const magnetic_field *assumed)
{
    bool feels_solenoid = false;
    model->tracks = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (sample->tracks[i].has_vertex) {
            model->tracks++;
            feels_solenoid |= sample->tracks[i].solenoid_scale != 0;
        }
    describe_no_fit(model);
    if (sample->count < FEWEST_VERTICES || model->tracks < FEWEST_VERTICES)
        return true;

    track_list copy = {.tracks = malloc(sample->count * sizeof *copy.tracks), .count = sample->count};
    double *values = malloc(sample->count * sizeof *values);
    bool has_memory = copy.tracks && values;
    if (has_memory) {
        memcpy(copy.tracks, sample->tracks, sample->count * sizeof *copy.tracks);
        has_memory = fit_tracks(model, &copy, assumed, values);
    }
    if (!feels_solenoid)
        model->solenoid_z = NOT_MEASURED;
    free(values);
    track_list_free(&copy);
    return has_memory;
}
