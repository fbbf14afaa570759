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

float evidence_of_times(const segment_finder *finder, int sector, int superlayer, const segment *line,
                        const segment_times *hits)
{
    const superlayer_plane *plane = &finder->wires->superlayers[sector][superlayer];
    const float *constants = (const float *)&finder->wires->drift[sector][superlayer];
    lane_constants cell;
    UNROLLED(i, 0, (int)(sizeof(drift_constants) / sizeof(float)))
        ((vfloat *)&cell)[i] = splat(constants[i]);
    const float cosine = 1 / sqrtf(1 + plane->dx_dy * plane->dx_dy + line->slope * line->slope);
    const cell_passage passage = {splat(line->slope), splat(cosine), splat(finder->b_field[superlayer][line->anchor]),
                                  splat(1)};
    drift_curve curve;
    shape_curve(&curve, &cell, &passage, finder->wires->polarity);
    const vfloat per_window = 1 / curve.edge_time, error = finder->cuts.distance_error * cell.d_max * per_window;

    const int8_t *offsets = finder->hough.patterns[line->pattern].offsets;
    vfloat best = splat(-finder->cuts.spoiled_times + log_of_choice);
    for (int first = 0; first < N_TRIALS; first += LANES) {
        const vfloat u = line->u - plane->u0 + sqrtf(line->u_var) * load_vector(trial_positions + first);
        const vfloat slope =
            (line->slope + sqrtf(line->slope_var) * load_vector(trial_slopes + first)) * plane->layer_gap;
        trial_hits seen;
        UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
            const float wire = plane->pitch * wire_coordinate(layer, line->anchor + offsets[layer]);
            const vfloat doca = vabs(u + slope * ((float)layer - 2.5F) - wire) * cosine;
            vfloat time_per_cm;
            const vfloat time = time_without_walk(&curve, vmin(doca, curve.edge), &time_per_cm),
                         sigma = error * time_per_cm;
            const vfloat residual = (hits->times[layer] - time) * per_window;
            const vmask has_hit = residual < INFINITY;
            seen.residuals[layer] = only_if(has_hit, residual);
            seen.weights[layer] = only_if(has_hit, 1 / (sigma * sigma + time_floor * time_floor));
        }
        best = vmax(weigh_trials(&seen, (float)count_bits(line->layers_with_hit)), best);
    }
    return largest_lane(best) - log_of_choice;
}
