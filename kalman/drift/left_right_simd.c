#include "kalman/drift/left_right.h"

#include <stddef.h>

/* cm. The search for peaks adds this to the errors, since it draws each trial line through a hit that has one too. */
static const float trial_error = 0.03F;

/* A time that gives more than this many times the cell's largest distance cannot be the track's. */
static const float longest_drift = 1.2F;

/* The chance that a track fires a cell falls from 1 to 0 within a tenth of that largest distance beyond it. */
static const float edge_steepness = 10;

/* A line here is the deviation from the reference track, in docas: offset + slope dz. */
typedef struct {
    vfloat offset, slope;
} line;

/* A symmetric 2 x 2 matrix over offset and slope. */
typedef struct {
    vfloat oo, os, ss;
} pair_matrix;

/* What the other superlayers say. */
typedef struct {
    line mean;
    pair_matrix cov, weight;
} line_prior;

/* The log likelihood of the hits about a line, to second order in the line and the start time. */
typedef struct {
    line at;
    vfloat value;
    line gradient;
    pair_matrix curvature;
    vfloat time_gradient, time_curvature;
    line time_mixed;
    vfloat chi2, n_hits, weights[SITE_HITS];
} expansion;

/* A peak of the posterior. */
typedef struct {
    expansion hits;
    line top;
    pair_matrix cov;
    vfloat evidence; /* the log of its probability, against all hits being background */
} peak;

SIMD_INLINE vfloat determinant(pair_matrix m)
{
    return m.oo * m.ss - m.os * m.os;
}

SIMD_INLINE pair_matrix inverse(pair_matrix m)
{
    const vfloat scale = 1 / determinant(m);
    return (pair_matrix){m.ss * scale, -m.os * scale, m.oo * scale};
}

SIMD_INLINE line times(pair_matrix m, line v)
{
    return (line){m.oo * v.offset + m.os * v.slope, m.os * v.offset + m.ss * v.slope};
}

SIMD_INLINE vfloat dot(line a, line b)
{
    return a.offset * b.offset + a.slope * b.slope;
}

/* Tries the line through either side of each hit, and gives the offsets of the best and of the best that is another
 * peak. A hit counts by a truncated parabola, which needs no exponential. */
static void find_peaks(const site_hits *hits, const line_prior *prior, vfloat time_err, vfloat offsets[2])
{
    vfloat doca[SITE_HITS], distance[SITE_HITS], height[SITE_HITS], sharpness[SITE_HITS];
    const vfloat per_cell = 1 / hits->constants.d_max;
    for (int i = 0; i < hits->count; i++) {
        doca[i] = hits->doca[i] + prior->mean.slope * hits->dz[i];
        distance[i] = vmax(hits->distance[i], splat(0));
        const vfloat sigma = hit_resolution(hits, vmin(distance[i] * per_cell, splat(1)));
        const vfloat blur = hits->speed[i] * time_err, lever = hits->dz[i];
        const vfloat variance =
            sigma * sigma + trial_error * trial_error + 2 * blur * blur + 2 * prior->cov.ss * lever * lever;
        sharpness[i] = 0.5F / variance;
        height[i] = only_if(distance[i] * per_cell < longest_drift, 1.0F - 0.5F * rough_log(variance));
    }

    vfloat tried[2 * SITE_HITS], scores[2 * SITE_HITS];
    const vfloat prior_sharpness = 0.5F / (prior->cov.oo + trial_error * trial_error), nothing = splat(-20);
    vfloat best = nothing;
    offsets[0] = prior->mean.offset;
    for (int j = 0; j < hits->count; j++) {
        vfloat offset[2] = {distance[j] - doca[j], -distance[j] - doca[j]}, score[2];
        UNROLLED(side, 0, 2)
            score[side] = -prior_sharpness * (offset[side] - prior->mean.offset) * (offset[side] - prior->mean.offset);
        for (int i = 0; i < hits->count; i++)
            UNROLLED(side, 0, 2) {
                const vfloat miss = vabs(doca[i] + offset[side]) - distance[i];
                score[side] += vmax(height[i] - sharpness[i] * miss * miss, splat(0));
            }
        UNROLLED(side, 0, 2) {
            tried[2 * j + side] = offset[side];
            scores[2 * j + side] = score[side] = pick(vabs(offset[side]) < 10, score[side], nothing);
            offsets[0] = pick(score[side] > best, offset[side], offsets[0]);
            best = vmax(score[side], best);
        }
    }

    const float same_peak = 0.1F; /* cm: three times the resolution */
    best = nothing;
    offsets[1] = offsets[0];
    for (int j = 0; j < 2 * hits->count; j++) {
        const vmask better = (scores[j] > best) & (vabs(tried[j] - offsets[0]) > same_peak);
        offsets[1] = pick(better, tried[j], offsets[1]);
        best = pick(better, scores[j], best);
    }
}

/* A hit is the track's, with a Gaussian distance, or background. An early hit may hide the track's own, but a late
 * one in a crossed cell means that the track's own was lost, which is much rarer. */
static void expand(expansion *out, const site_hits *hits, line at, vfloat time_err, const fit_cuts *cuts)
{
    const vfloat per_cell = 1 / hits->constants.d_max, zero = splat(0);
    const float peak_height = 0.39894F / cuts->early_hits, late_deficit = 1 - cuts->late_hits / cuts->early_hits;
    const float per_side_error = 1 / 0.015F; /* a track is placed to 0.015 cm: nearer to a wire, its side is in doubt */
    vfloat ratio = splat(1), time_gradient = zero, time_curvature = zero, chi2 = zero, n_hits = zero;
    line gradient = {zero, zero}, mixed = {zero, zero};
    pair_matrix curvature = {zero, zero, zero};
    for (int i = 0; i < hits->count; i++) {
        const vfloat dz = hits->dz[i], speed = hits->speed[i], doca = hits->doca[i] + at.offset + at.slope * dz;
        const vfloat y = vabs(doca) * per_cell, miss = hits->distance[i] - vabs(doca);
        const vfloat sigma = hit_resolution(hits, vmin(y, splat(1))), blur = speed * time_err;
        const vfloat precision = 1 / (sigma * sigma + blur * blur), pull2 = miss * miss * precision;
        const vfloat in_cell = clamp(1 + edge_steepness - edge_steepness * y, 0, 1);
        const vfloat signal = in_cell * peak_height * vsqrt(precision) * rough_exp(-0.5F * pull2);
        const vfloat total = signal + 1 - only_if(miss > 0, in_cell * late_deficit);
        const vfloat probability = out->weights[i] = signal / total;
        ratio *= total;

        const vfloat weight = probability * precision, side = clamp(doca * per_side_error, -1, 1);
        const vfloat force = weight * side * miss, stiffness = weight * side * side, coupling = weight * side * speed;
        gradient.offset += force;
        gradient.slope += force * dz;
        curvature.oo += stiffness;
        curvature.os += stiffness * dz;
        curvature.ss += stiffness * dz * dz;
        time_gradient += weight * speed * miss;
        time_curvature += weight * speed * speed;
        mixed.offset += coupling;
        mixed.slope += coupling * dz;
        chi2 += only_if(probability > 0.5F, pull2);
        n_hits += only_if(probability > 0.5F, splat(1));
    }
    out->at = at;
    out->value = rough_log(ratio);
    out->gradient = gradient;
    out->curvature = curvature;
    out->time_gradient = time_gradient;
    out->time_curvature = time_curvature;
    out->time_mixed = mixed;
    out->chi2 = chi2;
    out->n_hits = n_hits;
}

/* Newton's method on the hits and the prior together; the evidence is Laplace's approximation. */
static void climb(peak *out, const site_hits *hits, const line_prior *prior, vfloat offset, vfloat time_err,
                  const fit_cuts *cuts)
{
    out->top = (line){offset, prior->mean.slope + prior->cov.os / prior->cov.oo * (offset - prior->mean.offset)};
    for (int step = 0; step < 2; step++) {
        const line at = out->top, off = {at.offset - prior->mean.offset, at.slope - prior->mean.slope};
        expand(&out->hits, hits, at, time_err, cuts);
        const pair_matrix h = out->hits.curvature;
        const pair_matrix total = {h.oo + prior->weight.oo, h.os + prior->weight.os, h.ss + prior->weight.ss};
        const line restoring = times(prior->weight, off);
        const line gradient = {out->hits.gradient.offset - restoring.offset,
                               out->hits.gradient.slope - restoring.slope};
        out->cov = inverse(total);
        const line move = times(out->cov, gradient);
        out->top = (line){at.offset + move.offset, at.slope + move.slope};
        out->evidence = out->hits.value + 0.5F * (dot(gradient, move) - dot(off, restoring) -
                                                  rough_log(determinant(total) * determinant(prior->cov)));
    }
}

/* Copies `other` over `best` in the lanes where it has more evidence. */
static void keep_better(peak *best, const peak *other, int count)
{
    const vmask better = other->evidence > best->evidence;
    vfloat *to = (vfloat *)best;
    const vfloat *from = (const vfloat *)other;
    const int first_unused = (int)(offsetof(expansion, weights) / sizeof(vfloat)) + count;
    for (int i = 0; i < first_unused; i++)
        to[i] = pick(better, from[i], to[i]);
    for (size_t i = offsetof(peak, top) / sizeof(vfloat); i < sizeof(peak) / sizeof(vfloat); i++)
        to[i] = pick(better, from[i], to[i]);
}

static line_prior prior_in_docas(const line_prediction *expected, vfloat cosine)
{
    const vfloat c2 = cosine * cosine;
    const pair_matrix cov = {expected->uu * c2, expected->us * c2, expected->ss * c2};
    return (line_prior){{expected->u * cosine, expected->slope * cosine}, cov, inverse(cov)};
}

vfloat resolve_site(bundle *tracks, int k, const site_hits *hits, const line_prediction *expected, vfloat time_err,
                    lane_report *report)
{
    const fit_cuts *cuts = &tracks->model->cuts;
    const line_prior prior = prior_in_docas(expected, hits->cosine);
    vfloat offsets[2];
    peak best, other;
    find_peaks(hits, &prior, time_err, offsets);
    climb(&best, hits, &prior, offsets[0], time_err, cuts);
    climb(&other, hits, &prior, offsets[1], time_err, cuts);

    const vmask swapped = other.evidence > best.evidence;
    const vfloat apart = other.top.offset - best.top.offset, to_rival = pick(swapped, -apart, apart);
    const vfloat rival = 1 / (1 + rough_exp(vabs(best.evidence - other.evidence)));
    keep_better(&best, &other, hits->count);
    const vfloat holes = cuts->missing_hit * hits->empty_layers;
    const vfloat odds_against = rough_exp(holes - cuts->missing_superlayer - best.evidence);
    const vfloat present = 1 / (1 + odds_against);

    /* The position and the slope of a line are independent at the weighted middle of its hits. */
    const expansion *e = &best.hits;
    const vfloat position_var = 1 / (e->curvature.oo + 0.01F), dz = e->curvature.os * position_var;
    const vfloat slope_weight = e->curvature.ss - dz * e->curvature.os + 1;
    const vfloat slope_gradient = e->gradient.slope - dz * e->gradient.offset;
    const line own = {e->gradient.offset * position_var, slope_gradient / slope_weight};
    const vfloat position = e->at.offset + e->at.slope * dz + own.offset + rival * to_rival;
    const vfloat by_time = -e->time_mixed.offset * position_var;
    const vfloat widening = rival * (1 - rival) * to_rival * to_rival + odds_against * prior.cov.oo +
                            by_time * by_time * time_err * time_err;

    const crossing *at = &tracks->crossings[k];
    const vfloat c2 = hits->cosine * hits->cosine, per_cosine = 1 / hits->cosine;
    tracks->estimate.sites[k].u = at->u + at->slope * dz + position * per_cosine;
    tracks->estimate.sites[k].dz = dz;
    tracks->estimate.sites[k].u_weight = c2 * present / (position_var + widening);
    tracks->estimate.sites[k].slope = at->slope + (e->at.slope + own.slope) * per_cosine;
    tracks->estimate.sites[k].slope_weight = c2 * present * slope_weight;

    const vmask counted = present > 0.5F;
    const vfloat gained = own.offset * e->gradient.offset + own.slope * slope_gradient;
    const line move = {best.top.offset - e->at.offset, best.top.slope - e->at.slope};
    for (int i = 0; i < SITE_HITS; i++)
        report->weights[i] = i < hits->count ? only_if(counted, e->weights[i]) : splat(0);
    report->n_hits = only_if(counted, e->n_hits);
    report->chi2 = only_if(counted, vmax(e->chi2 - gained, splat(0)));
    report->score = pick(counted, e->value + 0.5F * gained - holes, splat(-cuts->missing_superlayer));
    report->time_slope = present * (e->time_gradient - dot(e->time_mixed, move));
    report->time_curvature =
        present * vmax(e->time_curvature - dot(e->time_mixed, times(best.cov, e->time_mixed)), splat(0));
    report->path = at->path;
    report->b_field = at->b_field;
    return by_time * per_cosine;
}
