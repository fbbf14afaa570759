#include "validation/monitor/health.h"

#include <stdlib.h>

#include "geometry/frames.h"

const double momentum_edges[MOMENTUM_BINS + 1] = {0.3, 0.7, 1, 1.4, 2, 3, 4.5, 7, 11};

/* A histogram reaches this many widths to either side of the median. */
static const double SHOWN_WIDTHS = 5;

/* A quantity of a track, or NaN if the track does not have it. */
typedef double track_quantity(const sampled_track *track);
/* The bin that a track belongs to. */
typedef int track_binning(const sampled_track *track);

static double chi2_of(const sampled_track *track)
{
    return track->chi2_per_ndf;
}

static double start_time_of(const sampled_track *track)
{
    return track->starts_event ? track->event_start_time : NAN;
}

static double vz_of(const sampled_track *track)
{
    return track->has_vertex ? track->vz : NAN;
}

static double miss_of(const sampled_track *track)
{
    return track->has_vertex ? track->miss : NAN;
}

static int sector_bin(const sampled_track *track)
{
    return track->sector;
}

static int momentum_bin(const sampled_track *track)
{
    int bin = 0;
    while (bin < MOMENTUM_BINS - 1 && fabsf(track->q_over_p) * momentum_edges[bin + 1] <= 1)
        bin++;
    return bin;
}

static int azimuth_bin(const sampled_track *track)
{
    return (int)fmax(0, fmin((track->phi + PI) / (2 * PI) * AZIMUTH_BINS, AZIMUTH_BINS - 1));
}

/* `values` has room for one number per track. */
static track_distribution distribution_of(const track_list *sample, track_quantity *quantity, double lowest,
                                          double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++) {
        values[count] = quantity(&sample->tracks[i]);
        count += isfinite(values[count]) != 0;
    }
    track_distribution result = {.overall = spread_of_unsorted(values, count)};
    const double reach = result.overall.width > 0 ? SHOWN_WIDTHS * result.overall.width : 1;
    result.counts.from = fmax(result.overall.median - reach, lowest);
    result.counts.to = result.overall.median + reach;
    for (size_t i = 0; i < count; i++)
        histogram_fill(&result.counts, values[i]);
    return result;
}

static void split_by(const track_list *sample, track_quantity *quantity, track_binning *binning, int n_bins,
                     spread (*spreads)[N_CHARGES], double *values)
{
    for (int bin = 0; bin < n_bins; bin++)
        for (int charge = 0; charge < N_CHARGES; charge++) {
            size_t count = 0;
            for (size_t i = 0; i < sample->count; i++) {
                const sampled_track *track = &sample->tracks[i];
                if (track->has_vertex && CHARGE_NONE + track->charge == charge && binning(track) == bin)
                    values[count++] = quantity(track);
            }
            spreads[bin][charge] = spread_of_unsorted(values, count);
        }
}

static bool measure_tracks(run_health *health, const track_list *sample)
{
    double *values = malloc((sample->count + 1) * sizeof *values);
    if (!values)
        return false;
    health->chi2_per_ndf = distribution_of(sample, chi2_of, 0, values);
    health->start_time = distribution_of(sample, start_time_of, -INFINITY, values);
    health->vz = distribution_of(sample, vz_of, -INFINITY, values);
    health->miss = distribution_of(sample, miss_of, -INFINITY, values);
    split_by(sample, vz_of, sector_bin, N_SECTORS, health->vz_by_sector, values);
    split_by(sample, miss_of, sector_bin, N_SECTORS, health->miss_by_sector, values);
    split_by(sample, vz_of, momentum_bin, MOMENTUM_BINS, health->vz_by_momentum, values);
    split_by(sample, miss_of, azimuth_bin, AZIMUTH_BINS, health->miss_by_azimuth, values);
    free(values);
    return true;
}

static spread residual_spread(const uint64_t counts[RESIDUAL_BINS])
{
    return spread_of_bins(counts, RESIDUAL_BINS, -RESIDUAL_RANGE, RESIDUAL_RANGE);
}

static void measure_residuals(run_health *health, const run_counts *counts)
{
    uint64_t everywhere[RESIDUAL_BINS] = {0};
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        uint64_t in_superlayer[RESIDUAL_BINS] = {0};
        for (int distance = 0; distance < DISTANCE_BINS; distance++) {
            const uint64_t *own = counts->residuals[superlayer][distance];
            health->residuals_by_distance[superlayer][distance] = residual_spread(own);
            for (int bin = 0; bin < RESIDUAL_BINS; bin++) {
                in_superlayer[bin] += own[bin];
                everywhere[bin] += own[bin];
            }
        }
        health->residuals[superlayer] = residual_spread(in_superlayer);
    }
    health->all_residuals = residual_spread(everywhere);
}

bool health_measure(run_health *health, const run_data *data)
{
    health->data = data;
    health->assumed = data->assumed;
    health->events = data->counts.events;
    health->events_with_tracks = data->counts.events - data->counts.events_by_tracks[0];
    health->busy_events = data->counts.busy_events;
    health->hit_based_tracks = data->counts.hit_based_tracks;
    health->tracks = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        health->tracks += data->counts.tracks[sector];
    measure_residuals(health, &data->counts);
    wire_faults_find(&health->wires, &data->counts);
    return measure_tracks(health, &data->sample.list) && timing_faults_measure(&health->timing, data) &&
           vertex_model_fit(&health->vertices, &data->sample.list, &data->assumed.field);
}
