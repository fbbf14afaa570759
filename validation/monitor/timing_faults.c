#include "validation/monitor/timing_faults.h"

#include <stdlib.h>

#include "calibration/timing/resolution.h"
#include "calibration/timing/solver.h"

/* With fewer measurements than this, an error from the normal equations is not reliable. */
enum { FEWEST_HITS = 50 };
/* Pulls have long tails, and one wrong track spoils many hits. Their width therefore varies up to this many times as
 * much as that of independent Gaussian pulls would. */
static const double PULL_ERROR_FACTOR = 2.5;

/* Subtracts the median of those estimates that exist. */
static void subtract_median(measured_value *values, int count)
{
    double known[N_SECTORS + N_SUPERLAYERS];
    size_t n_known = 0;
    for (int i = 0; i < count; i++)
        if (!isnan(values[i].value))
            known[n_known++] = values[i].value;
    const double centre = spread_of_unsorted(known, n_known).median;
    for (int i = 0; i < count; i++)
        values[i].value -= centre;
}

/* The T0 offset of one superlayer in one sector, with the time-to-distance curve corrected as `drift` says. */
static measured_value t0_offset(const superlayer_sums *sums, int sector, const superlayer_correction *drift)
{
    const normal_equations *equations = &sums->sectors[sector];
    double all_sectors = 0, unexplained = equations->vector[TERM_T0];
    for (int other = 0; other < N_SECTORS; other++)
        all_sectors += sums->sectors[other].matrix[TERM_T0][TERM_T0];
    const double weight = equations->matrix[TERM_T0][TERM_T0];
    if (!(sums->ndf * weight > FEWEST_HITS * all_sectors))
        return NOT_MEASURED;
    for (int term = TERM_V0; term < N_COMMON_TERMS; term++)
        unexplained -= equations->matrix[TERM_T0][term] * drift->terms[sector][term];
    return (measured_value){unexplained / weight, fmax(resolution_pull(sums), 1) / sqrt(weight)};
}

/* A wrong time-to-distance curve imitates an offset if the curve is held fixed, and fitting the curve makes the offset
 * less certain. So an offset is only believed as far as both ways agree on it. */
static void measure_offsets(timing_faults *faults, const residual_sums *sums, const superlayer_correction *fitted)
{
    const superlayer_correction unchanged = {0};
    for (int sector = 0; sector < N_SECTORS; sector++) {
        measured_value *with_fixed_curve = faults->offsets[sector], with_fitted_curve[N_SUPERLAYERS];
        for (int k = 0; k < N_SUPERLAYERS; k++) {
            with_fixed_curve[k] = t0_offset(&sums->superlayers[k], sector, &unchanged);
            with_fitted_curve[k] = t0_offset(&sums->superlayers[k], sector, &fitted[k]);
        }
        subtract_median(with_fixed_curve, N_SUPERLAYERS);
        subtract_median(with_fitted_curve, N_SUPERLAYERS);
        for (int k = 0; k < N_SUPERLAYERS; k++)
            if (fabs(with_fitted_curve[k].value) < fabs(with_fixed_curve[k].value))
                faults->offsets[sector][k] = with_fitted_curve[k];
    }
}

static measured_value mean_over_sectors(const timing_faults *faults, int superlayer)
{
    double count = 0, sum = 0, variance = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const measured_value own = faults->offsets[sector][superlayer];
        if (!isnan(own.value)) {
            count++;
            sum += own.value;
            variance += own.error * own.error;
        }
    }
    return count > 0 ? (measured_value){sum / count, sqrt(variance) / count} : NOT_MEASURED;
}

/* Cables count by the weight of their hits, since one that no track crosses does no harm. */
static measured_value cable_spread(const superlayer_sums *sums, const superlayer_correction *fitted)
{
    double total_weight = 0, square = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int term = N_COMMON_TERMS; term < N_TERMS; term++) {
            const double weight = sums->sectors[sector].matrix[term][term];
            total_weight += weight;
            square += weight * pow(fitted->terms[sector][term], 2);
        }
    /* The spread of n cables, each known to within e, is uncertain by e / n^(1/4) while it is smaller than e. */
    const double n_cables = N_SECTORS * N_CELL_CABLES, cable_error = sqrt(n_cables / total_weight);
    return (measured_value){sqrt(square / total_weight), cable_error / pow(n_cables, 0.25)};
}

static bool measure_superlayer(timing_faults *faults, int superlayer, const superlayer_sums *sums,
                               superlayer_correction *fitted)
{
    faults->cable_spreads[superlayer] = faults->drift_changes[superlayer] = faults->pulls[superlayer] = NOT_MEASURED;
    if (sums->ndf < FEWEST_HITS)
        return true;
    superlayer_correction t0_only = {0};
    if (!solve_correction(&t0_only, sums, false) || !solve_correction(fitted, sums, true))
        return false;
    const double pull = resolution_pull(sums), n_drift_terms = N_COMMON_TERMS - TERM_V0;
    faults->cable_spreads[superlayer] = cable_spread(sums, fitted);
    faults->drift_changes[superlayer] =
        (measured_value){correction_change(&t0_only, fitted, sums), pull * sqrt(n_drift_terms / sums->ndf)};
    faults->pulls[superlayer] = (measured_value){pull, PULL_ERROR_FACTOR * pull / sqrt(2 * sums->ndf)};
    return true;
}

static bool measure_sectors(timing_faults *faults, const track_list *sample)
{
    double *times = malloc((sample->count + 1) * sizeof *times);
    if (!times)
        return false;
    size_t n_given = 0;
    for (size_t i = 0; i < sample->count; i++)
        n_given += sample->tracks[i].time_is_given;
    const bool is_given = faults->start_time_is_given = 2 * n_given > sample->count;

    for (int sector = 0; sector < N_SECTORS; sector++) {
        size_t count = 0;
        for (size_t i = 0; i < sample->count; i++) {
            const sampled_track *track = &sample->tracks[i];
            if (track->sector == sector && track->time_is_given == is_given)
                times[count++] = track->start_time - (is_given ? track->event_start_time : 0);
        }
        qsort(times, count, sizeof *times, order_of_doubles);
        faults->sector_offsets[sector] = cautious_median(times, count);
    }
    if (!is_given)
        subtract_median(faults->sector_offsets, N_SECTORS);
    free(times);
    return true;
}

bool timing_faults_measure(timing_faults *faults, const run_data *data)
{
    superlayer_correction fitted[N_SUPERLAYERS] = {0};
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (!measure_superlayer(faults, superlayer, &data->timing.superlayers[superlayer], &fitted[superlayer]))
            return false;
    measure_offsets(faults, &data->timing, fitted);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        faults->superlayer_offsets[superlayer] = mean_over_sectors(faults, superlayer);
    return measure_sectors(faults, &data->sample.list);
}

double largest_t0_offset(const timing_faults *timing)
{
    double largest = NAN;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            largest = fmax(largest, fabs(timing->offsets[sector][superlayer].value));
    return largest;
}
