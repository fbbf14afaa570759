#include "kalman/drift_hits.h"

#include <math.h>

static const float far_away = 100; /* cm */

/* The vector form of geometry/drift.h. The cell's edge lies at d_max times the cosine of the angle to the nearest
 * corner of the hexagon, so the angle itself is never needed. */
static void shape_curve(site_hits *hits, const crossing *at, vfloat b_field, float polarity)
{
    const lane_constants *cell = &hits->constants;
    const vfloat cos_track = hits->cosine * vsqrt(1 + at->dx_dy * at->dx_dy), sin_track = hits->cosine * at->slope;
    const vfloat cos_lorentz = 1 - 0.02F * fabsf(polarity) * b_field;
    const vfloat sin_lorentz = polarity * vsqrt(1 - cos_lorentz * cos_lorentz);
    const vfloat cosine = vabs(cos_track * cos_lorentz + sin_track * sin_lorentz);
    const vfloat sine = vabs(sin_track * cos_lorentz - cos_track * sin_lorentz);

    drift_curve *curve = &hits->curve;
    const vfloat edge = curve->edge = cell->d_max * vmax(sine, 0.8660254F * cosine + 0.5F * sine), per_edge = 1 / edge;
    UNROLLED(i, 0, 3)
        curve->powers[i] = cell->powers[i];
    curve->powers[3] =
        (((cell->t_max * per_edge - cell->powers[0]) * per_edge - cell->powers[1]) * per_edge - cell->powers[2]) *
        per_edge;
    curve->edge_time = cell->t_max;
    vfloat scale = b_field * b_field;
    UNROLLED(i, 0, 4) {
        curve->edge_time += b_field * b_field * cell->delay[i];
        scale *= per_edge;
        curve->powers[i] += scale * cell->delay[i];
    }
    const vfloat walk = cell->dist_beta / (at->per_beta * at->per_beta);
    curve->walk_cubed = walk * walk * walk + 1e-20F;
    curve->walk_slope = 0.5F * cell->powers[0];
}

/* The time at a distance from 0 to the edge, and its slope, which is kept positive where the curve turns over. */
SIMD_INLINE vfloat time_at(const drift_curve *curve, vfloat x, vfloat *slope)
{
    const vfloat *k = curve->powers, walk = curve->walk_cubed / (curve->walk_cubed + x * x * x);
    *slope = vmax(k[0] + x * (2 * k[1] + x * (3 * k[2] + x * 4 * k[3])) +
                      only_if(x > 0, curve->walk_slope * walk * (3 * walk - 2)),
                  curve->walk_slope);
    return x * (k[0] + x * (k[1] + x * (k[2] + x * k[3])) + curve->walk_slope * walk);
}

void measure_distances(site_hits *hits, vfloat start_time)
{
    const drift_curve *curve = &hits->curve;
    const vfloat mean_speed = curve->edge / curve->edge_time;
    for (int i = 0; i < hits->count; i++)
        hits->distance[i] = (hits->time[i] - start_time) * mean_speed;
    /* Newton's method. A step from either end of the curve carries it on as a straight line. */
    for (int step = 0; step < 3; step++)
        for (int i = 0; i < hits->count; i++) {
            const vfloat x = vmin(vmax(hits->distance[i], splat(0)), curve->edge);
            vfloat slope;
            const vfloat time = time_at(curve, x, &slope);
            hits->speed[i] = 1 / slope;
            hits->distance[i] = clamp(x + (hits->time[i] - start_time - time) * hits->speed[i], -10, 10);
        }
}

/* The scalar part: one track's hits, with `doca` still a distance in u from its tangent. Returns their number. */
static int pick_up_lane(site_hits *hits, const bundle *tracks, drift_fit *fit, int k, int lane, const vint nearest[],
                        const vint second[])
{
    const wire_tables *wires = tracks->model->wires;
    const hit_map *map = fit->map;
    const int sector = tracks->sectors[lane];

    /* Whether a wire has a hit is a coin toss, so the list is made without branching on it. */
    int layers[SITE_HITS], fired[SITE_HITS], count = 0, empty = 0;
    UNROLLED(l, 0, SUPERLAYER_LAYERS) {
        const int layer = k * SUPERLAYER_LAYERS + l, before = count;
        UNROLLED(i, 0, 2) {
            layers[count] = layer;
            fired[count] = i ? second[l][lane] : nearest[l][lane];
            count += hit_map_has(map, sector, layer, fired[count]);
        }
        if (count == before)
            empty += !(wires->dead[sector][layer] >> (nearest[l][lane] + WIRE_BIT_0) & 1);
    }

    const float z = wires->superlayers[0][k].z, *state = fit->fit.estimate.states[k];
    const float x = state[X], y = state[Y], tx = state[TX], ty = state[TY];
    for (int i = 0; i < count; i++) {
        const int index = hit_map_index(map, sector, layers[i], fired[i]);
        const wire_line *wire = &wires->lines[sector][layers[i]][fired[i]];
        const float dz = wire->z - z + wire->dz_dy * y, y_there = y + ty * dz;
        hits->dz[i][lane] = dz;
        hits->doca[i][lane] = x - wire->x + tx * dz - wire->dx_dy * y_there;
        hits->time[i][lane] = map->hits[index].time - fabsf(y_there - wire->y_readout) * (float)(1 / SIGNAL_SPEED);
        fit->hits[k][i] = (uint16_t)index;
    }
    fit->n_offered[k] = (uint8_t)count;
    hits->empty_layers[lane] = (float)empty;
    return count;
}

static void find_nearest_wires(const bundle *tracks, int k, vint nearest[], vint second[])
{
    const crossing *at = &tracks->crossings[k];
    vfloat u0, pitch, dz;
    EACH_LANE(lane) {
        const superlayer_plane *plane = &tracks->model->wires->superlayers[tracks->sectors[lane]][k];
        u0[lane] = plane->u0;
        pitch[lane] = plane->pitch;
        dz[lane] = superlayer_dz(plane, at->u[lane], tracks->estimate.states[k][Y][lane]);
    }
    const float gap = tracks->model->wires->superlayers[0][k].layer_gap, margin = WIRE_BIT_0 - 2;
    const vfloat per_pitch = 1 / pitch;
    for (int l = 0; l < SUPERLAYER_LAYERS; l++) {
        const vfloat u = at->u + at->slope * (dz + gap * ((float)l - 2.5F));
        const vfloat place = clamp((u - u0) * per_pitch - wire_coordinate(l, 0), -margin, N_WIRES - 1 + margin);
        nearest[l] = to_int(place + (WIRE_BIT_0 + 0.5F)) - WIRE_BIT_0;
        second[l] = nearest[l] + ((place < to_float(nearest[l])) | 1);
    }
}

void pick_up_hits(site_hits *hits, const bundle *tracks, drift_fit *const fits[LANES], int k)
{
    const crossing *at = &tracks->crossings[k];
    vint nearest[SUPERLAYER_LAYERS], second[SUPERLAYER_LAYERS];
    find_nearest_wires(tracks, k, nearest, second);
    for (int i = 0; i < SITE_HITS; i++) {
        hits->doca[i] = splat(far_away);
        hits->dz[i] = hits->time[i] = splat(0);
    }
    const char *constants[LANES];
    hits->count = 0;
    EACH_LANE(lane) {
        const int count = pick_up_lane(hits, tracks, fits[lane], k, lane, nearest, second);
        hits->count = count > hits->count ? count : hits->count;
        constants[lane] = (const char *)&tracks->model->drift[tracks->sectors[lane]][k];
    }
    load_lanes((vfloat *)&hits->constants, constants, 0, sizeof(drift_constants) / sizeof(float));

    hits->cosine = 1 / vsqrt(1 + at->dx_dy * at->dx_dy + at->slope * at->slope);
    const vfloat time_per_z = at->per_beta / hits->cosine * (float)(1 / SPEED_OF_LIGHT);
    for (int i = 0; i < hits->count; i++) {
        const vfloat dz = hits->dz[i];
        hits->doca[i] = (hits->doca[i] + 0.5F * at->curvature * dz * dz) * hits->cosine;
        hits->time[i] -= at->flight_time + dz * time_per_z;
    }
    shape_curve(hits, at, k / 2 == 1 ? at->b_field : splat(0), tracks->model->polarity);
}

vfloat guess_start_time(const site_hits hits[N_SUPERLAYERS])
{
    vfloat times[N_SUPERLAYERS * SITE_HITS], weights[N_SUPERLAYERS * SITE_HITS];
    int count = 0;
    for (const site_hits *site = hits; site < hits + N_SUPERLAYERS; site++)
        for (int i = 0; i < site->count; i++, count++) {
            const vfloat doca = vabs(site->doca[i]);
            vfloat slope;
            times[count] = site->time[i] - time_at(&site->curve, vmin(doca, site->curve.edge), &slope);
            const vfloat error =
                0.2F * site->constants.d_max * slope; /* a hit-based doca is good to a fifth of a cell */
            weights[count] = only_if(doca < site->constants.d_max, 1 / (error * error));
        }
    /* A plain mean, then means with Cauchy's weights, which background hits cannot pull. */
    vfloat start_time = splat(0);
    for (int pass = 0; pass < 5; pass++) {
        vfloat sum = splat(0), total = splat(1e-30F);
        for (int i = 0; i < count; i++) {
            const vfloat off = times[i] - start_time;
            const vfloat weight = pass ? weights[i] / (1 + 0.5F * weights[i] * off * off) : weights[i];
            sum += weight * off;
            total += weight;
        }
        start_time += sum / total;
    }
    return start_time;
}
