#include "calibration/wires/status.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* A wire's neighbours are the wires up to REACH away from its number, in the layers of its superlayer or its region. */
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
 * this many standard deviations more. */
#define HOT_OCCUPANCY 0.15
#define HOT_RATIO 3.0
#define HOT_SIGNIFICANCE 6.0
/* Switching off a whole noisy board costs every track a superlayer, so that is done only above this occupancy. */
#define HOT_BOARD_OCCUPANCY 0.6

/* The background hits of the wires around one, in ascending order. */
typedef struct {
    double counts[MAX_NEIGHBOURS];
    size_t size;
} neighbours;

static double background_of(const wire_counts *wire)
{
    return wire->hits - wire->on_tracks;
}

static neighbours neighbours_of(const wire_tally *tally, int sector, int first_layer, int n_layers, int wire)
{
    neighbours around = {.size = 0};
    for (int layer = first_layer; layer < first_layer + n_layers; layer++)
        for (int other = wire - REACH; other <= wire + REACH; other++)
            if (other >= 0 && other < N_WIRES)
                around.counts[around.size++] = background_of(&tally->wires[sector][layer][other]);
    gsl_sort(around.counts, 1, around.size);
    return around;
}

/* The mean without the highest tenth, which may be hot. Dead neighbours lower it, which errs on the safe side. */
static double expected_background(const neighbours *around)
{
    return gsl_stats_mean(around->counts, 1, around->size - around->size / 10);
}

static bool is_hot(const wire_counts *wire, const neighbours *around, double events)
{
    const double background = background_of(wire), usual = around->counts[around->size / 2];
    if (background > HOT_BOARD_OCCUPANCY * events && background > HOT_SIGNIFICANCE * HOT_SIGNIFICANCE)
        return true;
    return background > HOT_OCCUPANCY * events && background > HOT_RATIO * usual &&
           background - usual > HOT_SIGNIFICANCE * sqrt(background);
}

/* The log of the negative binomial probability of `count` hits, but for a term that does not depend on the mean. */
static double log_background_likelihood(double count, double mean)
{
    return count * log(mean) - (count + BACKGROUND_SHAPE) * log(mean + BACKGROUND_SHAPE);
}

/* The likelihood of a wire's counts if it is dead, over that if it is live. */
static double dead_likelihood_ratio(const wire_counts *wire, double expected)
{
    const double limit = 100; /* keeps products of these ratios finite */
    const double missed = wire->crossed - wire->fired;
    double evidence = wire->fired * log(DEAD_EFFICIENCY / LIVE_EFFICIENCY) +
                      missed * log((1 - DEAD_EFFICIENCY) / (1 - LIVE_EFFICIENCY));
    if (expected > 0) {
        const double silence = log_background_likelihood(background_of(wire), SILENT_BACKGROUND * expected) -
                               log_background_likelihood(background_of(wire), expected);
        evidence += log(SILENT_SHARE * exp(silence) + 1 - SILENT_SHARE);
    }
    return exp(fmin(fmax(evidence, -limit), limit));
}

/* The forward-backward algorithm, with each probability kept as the odds of dead to live. */
static void judge_layer(const double ratios[N_WIRES], uint8_t statuses[N_WIRES])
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

static void mark_dead_wires(const wire_tally *tally, int sector, int first_layer, wire_status_map *statuses)
{
    double expected[N_WIRES], ratios[N_WIRES];
    for (int wire = 0; wire < N_WIRES; wire++) {
        const neighbours around = neighbours_of(tally, sector, first_layer, REGION_LAYERS, wire);
        expected[wire] = expected_background(&around);
    }
    for (int layer = first_layer; layer < first_layer + REGION_LAYERS; layer++) {
        for (int wire = 0; wire < N_WIRES; wire++)
            ratios[wire] = dead_likelihood_ratio(&tally->wires[sector][layer][wire], expected[wire]);
        judge_layer(ratios, statuses->of[sector][layer]);
    }
}

static void mark_hot_wires(const wire_tally *tally, int sector, int first_layer, wire_status_map *statuses)
{
    for (int wire = 0; wire < N_WIRES; wire++) {
        const neighbours around = neighbours_of(tally, sector, first_layer, SUPERLAYER_LAYERS, wire);
        for (int layer = first_layer; layer < first_layer + SUPERLAYER_LAYERS; layer++)
            if (is_hot(&tally->wires[sector][layer][wire], &around, (double)tally->events))
                statuses->of[sector][layer][wire] = WIRE_HOT;
    }
}

void wire_status_judge(const wire_tally *tally, wire_status_map *statuses)
{
    for (int sector = 0; sector < N_SECTORS; sector++) {
        for (int layer = 0; layer < N_LAYERS; layer += REGION_LAYERS)
            mark_dead_wires(tally, sector, layer, statuses);
        for (int layer = 0; layer < N_LAYERS; layer += SUPERLAYER_LAYERS)
            mark_hot_wires(tally, sector, layer, statuses);
    }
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
