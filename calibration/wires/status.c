#include "calibration/wires/status.h"

#include <gsl/gsl_sort.h>
#include <math.h>

/* A wire's neighbours are the wires up to REACH away from its number, in all the layers of its region. */
enum { REACH = 3, REGION_LAYERS = N_LAYERS / N_REGIONS, MAX_NEIGHBOURS = REGION_LAYERS * (2 * REACH + 1) };

/* The chance that a wire fires for a track. A live one is taken as less efficient than it is, since some tracks are
 * fakes or pass through the next cell. */
#define LIVE_EFFICIENCY 0.85
#define DEAD_EFFICIENCY 0.05
/* A live wire's background differs from its neighbours' mean by about half of it: a gamma distribution of this shape.
 */
#define BACKGROUND_SHAPE 4.0
/* Most dead wires are silent, with at most this share of that background. The others only miss the tracks. */
#define SILENT_BACKGROUND 0.01
#define SILENT_SHARE 0.95
/* The chain: the chance that the next wire after a live one is dead, and the next after a dead one is live. */
#define CHANCE_OF_DYING 0.001
#define CHANCE_OF_RECOVERING 0.15
#define MIN_DEAD_ODDS 9.0

/* A hot wire fires without a track in this share of the events, this many times as often as its neighbours do, and by
 * this many standard deviations more. Below that share, it gives tracks far more good hits than it spoils. */
#define HOT_OCCUPANCY 0.15
#define HOT_RATIO 3.0
#define HOT_SIGNIFICANCE 6.0

/* The background hits that a wire's neighbours have. */
typedef struct {
    double mean;  /* without the highest tenth, which may be hot */
    double usual; /* the lower third of those that have any, so that neither a dead nor a hot board moves it much */
} neighbourhood;

static double background_of(const wire_counts *wire)
{
    return wire->hits - wire->on_tracks;
}

static neighbourhood neighbourhood_of(const wire_tally *tally, int sector, int region, int wire)
{
    double counts[MAX_NEIGHBOURS], sum = 0;
    size_t n = 0, silent = 0;
    for (int layer = region * REGION_LAYERS; layer < (region + 1) * REGION_LAYERS; layer++)
        for (int other = wire - REACH; other <= wire + REACH; other++)
            if (other >= 0 && other < N_WIRES)
                counts[n++] = background_of(&tally->wires[sector][layer][other]);
    gsl_sort(counts, 1, n);
    const size_t kept = n - n / 10;
    for (size_t i = 0; i < kept; i++) {
        sum += counts[i];
        silent += counts[i] == 0;
    }
    return (neighbourhood){sum / (double)kept, silent < kept ? counts[silent + (kept - silent) / 3] : 0};
}

static bool is_hot(const wire_counts *wire, neighbourhood around, double events)
{
    const double background = background_of(wire);
    return background > HOT_OCCUPANCY * events && background > HOT_RATIO * around.usual &&
           background - around.usual > HOT_SIGNIFICANCE * sqrt(background);
}

/* The log of the negative binomial probability of `count` hits, but for a term that does not depend on the mean. */
static double log_background_likelihood(double count, double mean)
{
    return count * log(mean) - (count + BACKGROUND_SHAPE) * log(mean + BACKGROUND_SHAPE);
}

/* The likelihood of a wire's counts if it is dead, over that if it is live. */
static double dead_likelihood_ratio(const wire_counts *wire, neighbourhood around)
{
    const double limit = 100; /* keeps products of these ratios finite */
    const double missed = wire->crossed - wire->fired;
    double evidence = wire->fired * log(DEAD_EFFICIENCY / LIVE_EFFICIENCY) +
                      missed * log((1 - DEAD_EFFICIENCY) / (1 - LIVE_EFFICIENCY));
    if (around.mean > 0) {
        const double silence = log_background_likelihood(background_of(wire), SILENT_BACKGROUND * around.mean) -
                               log_background_likelihood(background_of(wire), around.mean);
        evidence += log(SILENT_SHARE * exp(silence) + 1 - SILENT_SHARE);
    }
    return exp(fmin(fmax(evidence, -limit), limit));
}

/* The forward-backward algorithm, with each probability kept as the odds of dead to live. */
static void find_dead_wires(const double ratios[N_WIRES], uint8_t statuses[N_WIRES])
{
    const double stay_live = 1 - CHANCE_OF_DYING, stay_dead = 1 - CHANCE_OF_RECOVERING;
    double forward[N_WIRES], odds = CHANCE_OF_DYING / CHANCE_OF_RECOVERING;
    for (int wire = 0; wire < N_WIRES; wire++) {
        forward[wire] = odds * ratios[wire];
        odds = (forward[wire] * stay_dead + CHANCE_OF_DYING) / (forward[wire] * CHANCE_OF_RECOVERING + stay_live);
    }
    double backward = 1;
    for (int wire = N_WIRES - 1; wire >= 0; wire--) {
        statuses[wire] = forward[wire] * backward > MIN_DEAD_ODDS ? WIRE_DEAD : WIRE_GOOD;
        const double ratio = backward * ratios[wire];
        backward = (ratio * stay_dead + CHANCE_OF_RECOVERING) / (ratio * CHANCE_OF_DYING + stay_live);
    }
}

static void judge_region(const wire_tally *tally, int sector, int region, wire_status_map *statuses)
{
    neighbourhood around[N_WIRES];
    for (int wire = 0; wire < N_WIRES; wire++)
        around[wire] = neighbourhood_of(tally, sector, region, wire);
    for (int layer = region * REGION_LAYERS; layer < (region + 1) * REGION_LAYERS; layer++) {
        const wire_counts *wires = tally->wires[sector][layer];
        double ratios[N_WIRES];
        for (int wire = 0; wire < N_WIRES; wire++)
            ratios[wire] = dead_likelihood_ratio(&wires[wire], around[wire]);
        find_dead_wires(ratios, statuses->of[sector][layer]);
        for (int wire = 0; wire < N_WIRES; wire++)
            if (is_hot(&wires[wire], around[wire], (double)tally->events))
                statuses->of[sector][layer][wire] = WIRE_HOT;
    }
}

void wire_status_judge(const wire_tally *tally, wire_status_map *statuses)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int region = 0; region < N_REGIONS; region++)
            judge_region(tally, sector, region, statuses);
}

int wire_status_count(const wire_status_map *statuses, wire_status status)
{
    int count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++)
                count += statuses->of[sector][layer][wire] == status;
    return count;
}
