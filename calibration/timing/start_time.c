#include "calibration/timing/start_time.h"

#include <math.h>

enum { ZERO_BIN = START_TIME_BINS / 2, MAX_ITERATIONS = 50 };

/* With this many events, the spread is known to 10 %. */
enum { MIN_EVENTS = 50 };
/* The search starts from the narrowest range that holds this share of the events. */
#define SEED_SHARE 0.4
/* The peak ends this many standard deviations from its mean. */
#define PEAK_REACH 3.0
/* ns. A track's own time is no better than this, so a narrower peak would only throw good tracks out of time. */
#define MIN_SIGMA 1.5

void start_times_add_events(start_time_histogram *times, const results *rows)
{
    const event_row *events = rows->tables[TABLE_EVENTS].rows;
    for (const event_row *event = events; event < events + rows->tables[TABLE_EVENTS].count; event++) {
        const float bin = roundf(event->start_time) + ZERO_BIN;
        if (event->n_tracks > 0 && bin >= 0 && bin < START_TIME_BINS)
            times->counts[(int)bin]++;
    }
}

/* The middle and the half width of the narrowest range that holds `wanted` events. */
static start_time_peak densest_range(const start_time_histogram *times, double wanted)
{
    start_time_peak best = {.sigma = INFINITY};
    double inside = 0;
    for (int first = 0, last = 0; last < START_TIME_BINS; last++) {
        inside += times->counts[last];
        while (inside - times->counts[first] >= wanted)
            inside -= times->counts[first++];
        if (inside >= wanted && (last - first) / 2.0 < best.sigma)
            best = (start_time_peak){.mean = (first + last) / 2.0 - ZERO_BIN, .sigma = (last - first) / 2.0};
    }
    return best;
}

/* The mean and the standard deviation of the events within reach of a trial peak. */
static start_time_peak refine(const start_time_histogram *times, start_time_peak trial, double total)
{
    const double reach = PEAK_REACH * fmax(trial.sigma, MIN_SIGMA);
    const int last = (int)fmin(trial.mean + reach + ZERO_BIN, START_TIME_BINS - 1);
    double count = 0, sum = 0, squares = 0;
    for (int bin = (int)ceil(fmax(trial.mean - reach + ZERO_BIN, 0)); bin <= last; bin++) {
        const double offset = bin - ZERO_BIN - trial.mean;
        count += times->counts[bin];
        sum += times->counts[bin] * offset;
        squares += times->counts[bin] * offset * offset;
    }
    const double shift = sum / count;
    return (start_time_peak){
        .mean = trial.mean + shift,
        .sigma = sqrt(fmax(squares / count - shift * shift, MIN_SIGMA * MIN_SIGMA)),
        .share = count / total,
    };
}

bool start_times_fit(const start_time_histogram *times, start_time_peak *peak)
{
    double total = 0;
    for (int bin = 0; bin < START_TIME_BINS; bin++)
        total += times->counts[bin];
    if (total < MIN_EVENTS)
        return false;
    *peak = densest_range(times, SEED_SHARE * total);
    for (int i = 0; i < MAX_ITERATIONS; i++)
        *peak = refine(times, *peak, total);
    return true;
}
