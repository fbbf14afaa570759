#include "calibration/wires/status.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* A wire's neighbours are the wires up to REACH away from its number, in the layers of its superlayer or its region. */
enum { REACH = 3, REGION_LAYERS = N_LAYERS / N_REGIONS, MAX_NEIGHBOURS = REGION_LAYERS * (2 * REACH + 1) };

/* The chance that a wire fires for a track. A live one is taken as less efficient than it is, since some tracks are
 * fakes or pass through the next cell. */
#define LIVE_EFFICIENCY 0.85
#define DEAD_EFFICIENCY 0.05
/* A live wire's background differs from its neighbours' mean by about half of it: a gamma distribution of this shape.
 */
#define BACKGROUND_SHAPE 4.0
/* But this share of the live wires see next to none of it, since background comes in clumps. */
#define SHELTERED_SHARE 0.05
/* Most dead wires have no hit at all. The others pick up noise, and only miss the tracks. */
#define SILENT_SHARE 0.95
/* The chain: the chance that the next wire after a live one is dead, and the next after a dead one is live. */
#define CHANCE_OF_DYING 0.001
#define CHANCE_OF_RECOVERING 0.15
#define MIN_DEAD_ODDS 9.0
/* Silent wires that no track crosses count as dead only in a row this long, as a high-voltage group or a board gives.
 */
enum { MIN_UNCROSSED_ROW = 8 };

/* A hot wire fires without a track in this share of the events, this many times as often as its neighbours do, and by
 * this many standard deviations more. The neighbours' rate is their upper quartile, so a whole noisy board or a clump
 * of background is not hot: tracks still find good hits there, and would lose a superlayer without them. */
#define HOT_OCCUPANCY 0.15
#define HOT_RATIO 3.0
#define HOT_SIGNIFICANCE 6.0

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
    const double background = background_of(wire), usual = around->counts[around->size * 3 / 4];
    return background > HOT_OCCUPANCY * events && background > HOT_RATIO * usual &&
           background - usual > HOT_SIGNIFICANCE * sqrt(background);
}

/* The likelihood of a wire's counts if it is dead, over that if it is live. */
static double dead_likelihood_ratio(const wire_counts *wire, double expected)
{
    const double limit = 100; /* keeps products of these ratios finite */
    const double missed = wire->crossed - wire->fired;
    double evidence = wire->fired * log(DEAD_EFFICIENCY / LIVE_EFFICIENCY) +
                      missed * log((1 - DEAD_EFFICIENCY) / (1 - LIVE_EFFICIENCY));
    /* The chance that a live wire has no background hit. */
    const double quiet =
        SHELTERED_SHARE + (1 - SHELTERED_SHARE) * pow(1 + expected / BACKGROUND_SHAPE, -BACKGROUND_SHAPE);
    evidence += log(1 - SILENT_SHARE + (wire->hits == 0 ? SILENT_SHARE / quiet : 0));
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

static void acquit_uncrossed_rows(const wire_counts wires[N_WIRES], uint8_t statuses[N_WIRES])
{
    for (int first = 0, end; first < N_WIRES; first = end + 1) {
        bool is_crossed = false;
        for (end = first; end < N_WIRES && statuses[end] == WIRE_DEAD; end++)
            is_crossed |= wires[end].crossed > 0;
        if (!is_crossed && end - first < MIN_UNCROSSED_ROW)
            memset(statuses + first, WIRE_GOOD, (size_t)(end - first));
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
        acquit_uncrossed_rows(tally->wires[sector][layer], statuses->of[sector][layer]);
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
