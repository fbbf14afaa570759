#include "cluster/drift_times.h"

#include "geometry/simd/drift_curve.h"

enum { N_TRIALS = 16 };

/* The trial lines, in units of the segment's errors: a sunflower spiral, which covers a disc evenly. */
static const float trial_positions[N_TRIALS] = {0.33F, -0.42F, 0.06F, 0.53F, -0.97F, 0.92F, -0.31F, -0.58F,
                                                1.27F, -1.32F, 0.64F, 0.47F, -1.41F, 1.66F, -1.01F, -0.23F};
static const float trial_slopes[N_TRIALS] = {0.00F, 0.38F, -0.73F, 0.69F, -0.17F, -0.58F, 1.14F, -1.12F,
                                             0.46F, 0.54F, -1.36F, 1.50F, -0.82F, -0.36F, 1.44F, -1.81F};

static const float time_floor = 0.03F; /* drift windows: the errors of T0s, and the spread of the flight times */
static const float log_root_two_pi = 0.919F;
static const float log_of_choice = 1.6F;        /* the best trial is the best of about five that really differ */
static const float log_odds_of_outlier = -2.3F; /* one hit in ten is hidden by an earlier one, or is not the track's */

/* A segment's hits, as the trial lines see them. A layer without a hit has the weight 0. */
typedef struct {
    vfloat residuals[SUPERLAYER_LAYERS]; /* the measured minus the predicted time, in drift windows */
    vfloat weights[SUPERLAYER_LAYERS];
} trial_hits;

/* The log likelihood ratio of each trial, with the start time fitted, and with the worst hit left out if that helps.
 * The hit that is left out is taken to have the mean height of the Gaussians, which saves a logarithm for each. */
SIMD_INLINE vfloat weigh_trials(const trial_hits *hits, float n_hits)
{
    vfloat total = splat(0), mean = splat(0), product = splat(1);
    UNROLLED(i, 0, SUPERLAYER_LAYERS) {
        total += hits->weights[i];
        mean += hits->weights[i] * hits->residuals[i];
        product *= vmax(hits->weights[i], splat(1));
    }
    const vfloat per_total = 1 / total;
    mean *= per_total;
    vfloat chi2 = splat(0), worst_chi2 = splat(0);
    UNROLLED(i, 0, SUPERLAYER_LAYERS) {
        const vfloat weight = hits->weights[i], off = hits->residuals[i] - mean, own_chi2 = weight * off * off;
        chi2 += own_chi2;
        worst_chi2 = vmax(own_chi2 / (1.001F - weight * per_total), worst_chi2);
    }
    const vfloat height = (0.5F / n_hits) * rough_log(product) - log_root_two_pi;
    const vfloat gain_without_one = vmax(0.5F * worst_chi2 - height + log_odds_of_outlier, splat(0));
    return log_root_two_pi - 0.5F * rough_log(total) + n_hits * height - 0.5F * chi2 + gain_without_one;
}

/* Up to LANES segments of one superlayer, one in each lane. */
typedef struct {
    const segment_finder *finder;
    const superlayer_plane *plane;
    int sector, superlayer, count;
    segment *lines;
    vfloat times[SUPERLAYER_LAYERS]; /* NaN where there is no hit */
    vfloat cosine, per_window, error;
    drift_curve curve;
} segment_group;

static void read_times(segment_group *group, const hit_map *map)
{
    static const mapped_hit no_hit = {.time = NAN};
    UNROLLED(layer, 0, SUPERLAYER_LAYERS)
        group->times[layer] = splat(NAN);
    for (int lane = 0; lane < group->count; lane++) {
        const segment *line = &group->lines[lane];
        const int8_t *offsets = group->finder->hough.patterns[line->pattern].offsets;
        const vmask is_its_lane = lane_numbers() == lane;
        UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
            const int index = hit_map_index(map, group->sector, group->superlayer * SUPERLAYER_LAYERS + layer,
                                            line->anchor + offsets[layer]);
            const mapped_hit *const choices[2] = {&no_hit, &map->hits[index]};
            const float time = choices[line->layers_with_hit >> layer & 1]->time;
            group->times[layer] = pick(is_its_lane, splat(time), group->times[layer]);
        }
    }
}

/* One particle cannot make hits that lie further apart than the longest drift time. */
static void reject_spread_times(const segment_group *group)
{
    const float window = group->plane->time_window + group->finder->cuts.time_margin;
    vfloat earliest = splat(INFINITY), latest = splat(-INFINITY);
    UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
        earliest = vmin(group->times[layer], earliest);
        latest = vmax(group->times[layer], latest);
    }
    EACH_BIT(lane, lanes_where(latest - earliest > window)) {
        segment *line = &group->lines[lane];
        int fewest_outside = SUPERLAYER_LAYERS;
        for (int first = 0; first < SUPERLAYER_LAYERS; first++) {
            const float opens = group->times[first][lane];
            int outside = count_bits(line->layers_with_hit);
            UNROLLED(layer, 0, SUPERLAYER_LAYERS)
                outside -= (group->times[layer][lane] >= opens) & (group->times[layer][lane] <= opens + window);
            fewest_outside = outside < fewest_outside ? outside : fewest_outside;
        }
        if (line->n_layers - fewest_outside < group->finder->cuts.min_layers)
            line->evidence = -INFINITY;
    }
}

static void shape_curves(segment_group *group)
{
    const segment_finder *finder = group->finder;
    const float *constants = (const float *)&finder->wires->drift[group->sector][group->superlayer];
    lane_constants cell;
    UNROLLED(i, 0, (int)(sizeof(drift_constants) / sizeof(float)))
        ((vfloat *)&cell)[i] = splat(constants[i]);
    cell_passage passage = {.per_beta = splat(1)};
    for (int lane = 0; lane < group->count; lane++) {
        const segment *line = &group->lines[lane];
        const vmask is_its_lane = lane_numbers() == lane;
        passage.slope = pick(is_its_lane, splat(line->slope), passage.slope);
        passage.b_field = pick(is_its_lane, splat(finder->b_field[group->superlayer][line->anchor]), passage.b_field);
    }
    group->cosine = passage.cosine = 1 / vsqrt(1 + cell.dx_dy * cell.dx_dy + passage.slope * passage.slope);
    shape_curve(&group->curve, &cell, &passage, finder->wires->polarity);
    group->per_window = 1 / group->curve.edge_time;
    group->error = finder->cuts.distance_error * cell.d_max * group->per_window;
}

/* The log likelihood ratio of one segment's times. Here the lanes hold its trial lines. */
SIMD_INLINE float evidence_of_times(const segment_group *group, int lane)
{
    const segment *line = &group->lines[lane];
    const superlayer_plane *plane = group->plane;
    const int8_t *offsets = group->finder->hough.patterns[line->pattern].offsets;
    drift_curve curve = {.edge = splat(group->curve.edge[lane])};
    UNROLLED(i, 0, 4)
        curve.powers[i] = splat(group->curve.powers[i][lane]);

    vfloat best = splat(-group->finder->cuts.spoiled_times + log_of_choice);
    for (int first = 0; first < N_TRIALS; first += LANES) {
        const vfloat u = line->u - plane->u0 + sqrtf(line->u_var) * load_vector(trial_positions + first);
        const vfloat slope =
            (line->slope + sqrtf(line->slope_var) * load_vector(trial_slopes + first)) * plane->layer_gap;
        trial_hits seen;
        UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
            const float wire = plane->pitch * wire_coordinate(layer, line->anchor + offsets[layer]);
            const vfloat doca = vabs(u + slope * ((float)layer - 2.5F) - wire) * group->cosine[lane];
            vfloat time_per_cm;
            const vfloat time = time_without_walk(&curve, vmin(doca, curve.edge), &time_per_cm);
            const vfloat residual = (group->times[layer][lane] - time) * group->per_window[lane];
            const vfloat sigma = group->error[lane] * time_per_cm;
            const vmask has_hit = residual < INFINITY;
            seen.residuals[layer] = only_if(has_hit, residual);
            seen.weights[layer] = only_if(has_hit, 1 / (sigma * sigma + time_floor * time_floor));
        }
        best = vmax(weigh_trials(&seen, (float)count_bits(line->layers_with_hit)), best);
    }
    return largest_lane(best) - log_of_choice;
}

/* What evidence_of_times() gives for a track's segment, on average. */
static float usual_evidence(const segment *line)
{
    const float per_hit = 0.9F; /* measured on simulated tracks */
    return per_hit * (float)(count_bits(line->layers_with_hit) - CHANCE_LAYERS);
}

/* Where there is little to choose between, the times get the benefit of the doubt. So a detector without a calibration
 * still finds tracks. */
void add_evidence_of_times(const segment_finder *finder, const hit_map *map, int sector, int superlayer, segment *lines,
                           int count)
{
    const bool is_crowded =
        count >= finder->cuts.timed_from || hit_map_sector_count(map, sector) >= finder->cuts.timed_hits;
    for (int first = 0; first < count && !finder->ignore_times; first += LANES) {
        segment_group group;
        group.finder = finder;
        group.plane = &finder->wires->superlayers[sector][superlayer];
        group.sector = sector;
        group.superlayer = superlayer;
        group.count = count - first < LANES ? count - first : LANES;
        group.lines = lines + first;
        read_times(&group, map);
        reject_spread_times(&group);
        if (!is_crowded)
            continue;
        shape_curves(&group);
        for (int lane = 0; lane < group.count; lane++)
            group.lines[lane].evidence += evidence_of_times(&group, lane);
    }
    for (int i = 0; i < count && (finder->ignore_times || !is_crowded); i++)
        lines[i].evidence += usual_evidence(&lines[i]);
}
