#include "calibration/timing/leading_edge.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* The model of a spectrum: a flat background, and from the edge on a signal that is this many times as high, and that
 * falls exponentially over this share of the longest drift time. */
#define SIGNAL_OVER_BACKGROUND 10.0
#define DECAY_SHARE 0.5
#define SIGNAL_LENGTH 3.0 /* in longest drift times */

/* ns. The edge comes this long after the start time in each region, by the flight and the signal's way along the wire.
 */
static const double edge_delays[N_REGIONS] = {6, 12, 18};

/* A T0 is changed only if it is further off than the fit to the residuals can easily mend, in ns, and if the edge gains
 * this much in log likelihood by the change, which takes about ten hits. A cable is also left alone if the time-based
 * fit keeps this share of its hits, since particles from earlier bunches can fake an edge. */
#define MIN_CHANGE 40.0
#define MIN_GAIN 12.0
#define HEALTHY_SHARE 0.75
enum { MIN_CABLE_HITS = 10 };
/* In noisy data a few right cables pass those tests by chance. So unless many cables are off, each needs a larger gain.
 */
enum { MANY_CABLES = 20 };
#define MIN_LONE_GAIN 40.0

static bool is_on_hit_based_track(const hit_row *hit, const candidate_row *candidates, size_t n_candidates)
{
    for (size_t i = 0; hit->cluster && i < n_candidates; i++)
        if (candidates[i].hb_track && candidates[i].clusters[(hit->layer - 1) / SUPERLAYER_LAYERS] == hit->cluster)
            return true;
    return false;
}

void cable_spectra_add_events(cable_spectra *spectra, const results *rows, const timing_constants *timing)
{
    for (size_t event = 0; event < rows->tables[TABLE_EVENTS].count; event++) {
        size_t n_hits, n_candidates;
        const hit_row *hits = results_of_event(rows, TABLE_HITS, event, &n_hits);
        const candidate_row *candidates = results_of_event(rows, TABLE_CANDIDATES, event, &n_candidates);
        for (size_t i = 0; i < n_hits; i++) {
            if (!is_on_hit_based_track(&hits[i], candidates, n_candidates))
                continue;
            const int sector = hits[i].sector - 1, layer = hits[i].layer - 1, superlayer = layer / SUPERLAYER_LAYERS;
            const int cable = cell_cable(layer, hits[i].wire - 1);
            const double bin =
                (hits[i].tdc - timing->t0[sector][superlayer][cable] - SPECTRUM_FIRST_NS) / SPECTRUM_BIN_NS;
            if (bin >= 0 && bin < SPECTRUM_BINS) {
                spectra->counts[sector][superlayer][cable][(int)bin]++;
                spectra->kept[sector][superlayer][cable] += hits[i].status == HIT_ON_TRACK;
            }
        }
    }
}

/* Sets the log likelihood of an edge at the start of each bin, and returns the number of hits. */
static double scan_edges(const uint32_t counts[SPECTRUM_BINS], double t_max, double likelihoods[SPECTRUM_BINS])
{
    const int length = (int)fmin(SIGNAL_LENGTH * t_max / SPECTRUM_BIN_NS, SPECTRUM_BINS);
    double shape[SPECTRUM_BINS], hits = 0;
    for (int i = 0; i < length; i++)
        shape[i] = log1p(SIGNAL_OVER_BACKGROUND * exp(-i * SPECTRUM_BIN_NS / (DECAY_SHARE * t_max)));
    for (int bin = 0; bin < SPECTRUM_BINS; bin++) {
        likelihoods[bin] = 0;
        hits += counts[bin];
        for (int i = 0; counts[bin] && i < length && i <= bin; i++)
            likelihoods[bin - i] += counts[bin] * shape[i];
    }
    return hits;
}

typedef struct {
    double start_time; /* that the edge gives; NAN where the cable has too few hits */
    double gain;       /* its log likelihood over that of the expected start time */
    double kept_share;
} cable_edge;

static cable_edge find_edge(const cable_spectra *spectra, const timing_constants *timing, int sector, int superlayer,
                            int cable, double expected)
{
    double likelihoods[SPECTRUM_BINS];
    const double hits =
        scan_edges(spectra->counts[sector][superlayer][cable], timing->cells[sector][superlayer].t_max, likelihoods);
    if (hits < MIN_CABLE_HITS)
        return (cable_edge){.start_time = NAN};
    const double first = SPECTRUM_FIRST_NS - edge_delays[superlayer / 2];
    const size_t best = gsl_stats_max_index(likelihoods, 1, SPECTRUM_BINS);
    const double expected_bin = fmin(fmax(round((expected - first) / SPECTRUM_BIN_NS), 0), SPECTRUM_BINS - 1);
    return (cable_edge){
        .start_time = first + SPECTRUM_BIN_NS * (double)best,
        .gain = likelihoods[best] - likelihoods[(int)expected_bin],
        .kept_share = spectra->kept[sector][superlayer][cable] / hits,
    };
}

/* Over the cables that have an edge; NAN where none has. */
static double median_start_time(const cable_spectra *spectra, const timing_constants *timing)
{
    double times[N_SECTORS * N_SUPERLAYERS * N_CELL_CABLES];
    size_t count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++) {
                times[count] = find_edge(spectra, timing, sector, superlayer, cable, 0).start_time;
                count += !isnan(times[count]);
            }
    return count ? gsl_stats_median(times, 1, count) : NAN;
}

/* Counts the cables that are off with at least this gain, and corrects them unless it is a trial. */
static int move_cables(timing_constants *timing, const cable_spectra *spectra, double median, double min_gain,
                       bool is_trial)
{
    int count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++) {
                const cable_edge edge = find_edge(spectra, timing, sector, superlayer, cable, median);
                const double change = edge.start_time - median;
                const bool is_off =
                    fabs(change) > MIN_CHANGE && edge.gain > min_gain && edge.kept_share < HEALTHY_SHARE;
                if (is_off && !is_trial)
                    timing->t0[sector][superlayer][cable] += change;
                count += is_off;
            }
    return count;
}

int correct_by_leading_edges(timing_constants *timing, const cable_spectra *spectra, double start_time)
{
    const double median = median_start_time(spectra, timing);
    const bool many_are_off = move_cables(timing, spectra, median, MIN_GAIN, true) >= MANY_CABLES;
    const int count = move_cables(timing, spectra, median, many_are_off ? MIN_GAIN : MIN_LONE_GAIN, false);
    if (!(fabs(median - start_time) > MIN_CHANGE))
        return count;
    /* What all cables have in common also goes to those that have no edge of their own. */
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                timing->t0[sector][superlayer][cable] += median - start_time;
    return N_SECTORS * N_SUPERLAYERS * N_CELL_CABLES;
}
