#include "reco/engines/banks/segments.h"

#include "reco/engines/banks/hits.h"

enum { FEWEST_SEGMENT_LAYERS = 3, LINE_PARAMETERS = 2 };
static const double cos_stereo = 0.99452190; /* of 6 degrees */

segment_status status_of_hits(const hit_group *group)
{
    unsigned layers = 0;
    for (int i = 0; i < group->count; i++)
        layers |= 1U << group->hits[i].layer;
    const int n_layers = count_bits(layers);
    return n_layers == SUPERLAYER_LAYERS       ? SEGMENT_COMPLETE
           : n_layers >= FEWEST_SEGMENT_LAYERS ? SEGMENT_LACKS_LAYERS
                                               : SEGMENT_MISSING;
}

hit_line fit_hit_line(const hit_group *group)
{
    const bank_hit *first = group->hits; /* the sums are about this hit, to keep their digits */
    double sum = 0, sum_z = 0, sum_x = 0, sum_zz = 0, sum_zx = 0;
    for (const bank_hit *hit = first; hit < first + group->count; hit++) {
        const double variance = (double)hit->doca_err * hit->doca_err + 1e-12; /* a table may give an error of 0 */
        const double weight = cos_stereo * cos_stereo / variance, z = hit->z - first->z, x = hit->x - first->x;
        sum += weight;
        sum_z += weight * z;
        sum_x += weight * x;
        sum_zz += weight * z * z;
        sum_zx += weight * z * x;
    }
    const double mean_z = sum_z / sum, slope_var = 1 / (sum_zz - sum_z * mean_z);
    return (hit_line){.z = first->z + mean_z,
                      .x = first->x + sum_x / sum,
                      .slope = (sum_zx - sum_x * mean_z) * slope_var,
                      .x_var = 1 / sum,
                      .slope_var = slope_var};
}

static double line_x_at(const hit_line *line, double z)
{
    return line->x + line->slope * (z - line->z);
}

void place_hits_by_line(hit_group *group, const hit_line *line)
{
    const double doca_per_x = cos_stereo / sqrt(1 + line->slope * line->slope);
    for (bank_hit *hit = group->hits; hit < group->hits + group->count; hit++) {
        const double offset = line_x_at(line, hit->z) - hit->x;
        hit->side = offset < 0 ? -1 : 1;
        hit->track_doca = (float)(fabs(offset) * doca_per_x);
    }
}

/* The chance of a larger chi-square, from the finite series that holds for a whole number of degrees of freedom. */
static float chi2_probability(float chi2, int ndf)
{
    const bool odd = ndf % 2;
    float term = expf(-chi2 / 2) * (odd ? sqrtf(chi2 * (float)(2 / PI)) : 1), sum = odd ? erfcf(sqrtf(chi2 / 2)) : 0;
    for (int n = 2 + odd; n <= ndf; n += 2) {
        sum += term;
        term *= chi2 / (float)n;
    }
    return sum;
}

bank_segment describe_segment(const reco_context *context, tracking_stage stage, const hit_group *group,
                              const hit_line *line)
{
    const bank_hit *first = group->hits;
    const int sector = first->sector - 1, k = first->superlayer - 1;
    /* coatjava fills the clusters' status only in the hit-based banks, and the segments' only in the time-based. */
    bank_segment row = {
        .id = first->cluster,
        .cluster_status = (int16_t)(stage == STAGE_HIT_BASED && group->count < SUPERLAYER_LAYERS),
        .segment_status = (int16_t)(stage == STAGE_TIME_BASED ? status_of_hits(group) : 0),
        .sector = first->sector,
        .superlayer = first->superlayer,
        .size = (int8_t)group->count,
        .slope = (float)line->slope,
        .slope_err = (float)sqrt(line->slope_var),
        .intercept = (float)line_x_at(line, 0),
        .intercept_err = (float)sqrt(line->x_var + line->z * line->z * line->slope_var),
    };
    for (int i = 0; i < BANK_CLUSTER_HITS; i++)
        row.hits[i] = (int16_t)(i < group->count ? first[i].id : NO_BANK_ID);

    float wires = 0, squares = 0;
    for (const bank_hit *hit = first; hit < first + group->count; hit++) {
        wires += (float)hit->wire;
        squares += hit->track_doca * hit->track_doca;
        row.residual_sum += hit->time_residual;
        row.time_sum += hit->time;
    }
    const float cell = cell_size(context, sector, k);
    row.mean_wire = wires / (float)group->count;
    /* In both stages, coatjava's chi-square measures the distances of the wires, not of the hits, from the line. */
    row.probability = chi2_probability(12 * squares / (cell * cell), group->count - LINE_PARAMETERS);

    for (int end = 0; end < 2; end++) {
        const double z = context->dc->wires[sector][k * SUPERLAYER_LAYERS + end * (SUPERLAYER_LAYERS - 1)][0].z;
        const vec3 point = tilted_to_sector((vec3){line_x_at(line, z), 0, z});
        row.end_x[end] = (float)point.x;
        row.end_z[end] = (float)point.z;
    }
    return row;
}
