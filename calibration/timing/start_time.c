#include "calibration/timing/start_time.h"

#include <math.h>
#include <stdlib.h>

enum { ZERO_BIN = START_TIME_BINS / 2, MAX_ITERATIONS = 50 };

/* With this many events, the spread is known to 10 %. */
enum { MIN_EVENTS = 50 };
/* The search starts from the narrowest range that holds this share of the events. */
#define SEED_SHARE 0.4
/* The peak ends this many standard deviations from its mean. */
#define PEAK_REACH 3.0
/* ns. A track's own time is no better than this, so a narrower peak would only throw good tracks out of time. */
#define MIN_SIGMA 1.5
/* ns. A sector that is off by less is left alone. This is a little less than what the monitor reports. */
#define MIN_SECTOR_OFFSET 3.0
/* Two medians differ if their confidence intervals of this many standard deviations do not overlap. */
#define INTERVAL_SIGMAS 3.0

static void add_time(start_time_histogram *times, float time)
{
    const float bin = roundf(time) + ZERO_BIN;
    if (bin >= 0 && bin < START_TIME_BINS)
        times->counts[(int)bin]++;
}

void start_times_add_events(start_time_histogram *times, const results *rows)
{
    const event_row *events = rows->tables[TABLE_EVENTS].rows;
    for (const event_row *event = events; event < events + rows->tables[TABLE_EVENTS].count; event++)
        if (event->n_tracks > 0)
            add_time(times, event->start_time);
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

static double total_of(const start_time_histogram *times)
{
    double total = 0;
    for (int bin = 0; bin < START_TIME_BINS; bin++)
        total += times->counts[bin];
    return total;
}

bool start_times_fit(const start_time_histogram *times, start_time_peak *peak)
{
    const double total = total_of(times);
    if (total < MIN_EVENTS)
        return false;
    *peak = densest_range(times, SEED_SHARE * total);
    for (int i = 0; i < MAX_ITERATIONS; i++)
        *peak = refine(times, *peak, total);
    return true;
}

void sector_times_add_tracks(start_time_histogram times[N_SECTORS], const results *rows, bool is_given)
{
    const event_row *events = rows->tables[TABLE_EVENTS].rows;
    for (size_t event = 0; event < rows->tables[TABLE_EVENTS].count; event++) {
        if (is_given && events[event].status & EVENT_NO_START_TIME)
            continue;
        size_t n_tracks;
        const track_row *tracks = results_of_event(rows, TABLE_TRACKS, event, &n_tracks);
        for (size_t i = 0; i < n_tracks; i++)
            add_time(&times[tracks[i].sector - 1], tracks[i].start_time - (is_given ? events[event].start_time : 0));
    }
}

/* The time before which `rank` entries lie. The rank must be above 0, and at most their number. */
static double time_at_rank(const start_time_histogram *times, double rank)
{
    int bin = 0;
    for (; rank > times->counts[bin]; bin++)
        rank -= times->counts[bin];
    return bin - ZERO_BIN - 0.5 + rank / times->counts[bin];
}

/* The interval comes from the ranks alone, so it also holds for inputs whose start times have several peaks. */
typedef struct {
    int sector;
    double low, median, high;
} sector_time;

static int order_of_medians(const void *a, const void *b)
{
    const double first = ((const sector_time *)a)->median, second = ((const sector_time *)b)->median;
    return (first > second) - (first < second);
}

void sector_times_offsets(const start_time_histogram times[N_SECTORS], double offsets[N_SECTORS])
{
    sector_time known[N_SECTORS];
    size_t count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        offsets[sector] = 0;
        const start_time_histogram *own = &times[sector];
        const double total = total_of(own), half = total / 2, reach = INTERVAL_SIGMAS * sqrt(total) / 2;
        if (total >= MIN_EVENTS)
            known[count++] = (sector_time){sector, time_at_rank(own, half - reach), time_at_rank(own, half),
                                           time_at_rank(own, half + reach)};
    }
    qsort(known, count, sizeof *known, order_of_medians);
    const sector_time *middle = &known[count / 2];
    for (const sector_time *own = known; own < known + count; own++)
        if (fabs(own->median - middle->median) > MIN_SECTOR_OFFSET &&
            (own->low > middle->high || own->high < middle->low))
            offsets[own->sector] = own->median - middle->median;
}
