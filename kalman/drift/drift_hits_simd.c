#include "kalman/drift/drift_hits.h"

#include <math.h>
#include <stddef.h>

static const float far_away = 100; /* cm */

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

/* Lists the hits on the two wires nearest to one track in each layer, with the numbers of those wires. */
static void list_hits(drift_fit *fit, const wire_tables *wires, int k, float u, float slope,
                      int wire_numbers[SITE_HITS])
{
    const hit_map *map = fit->map;
    const int sector = fit->fit.sector;
    const superlayer_plane *plane = &wires->superlayers[sector][k];
    const float y = fit->fit.estimate.states[k][Y], per_pitch = 1 / plane->pitch;
    const float middle = (u + slope * superlayer_dz(plane, u, y) - plane->u0) * per_pitch + WIRE_BIT_0;
    const float per_layer = slope * plane->layer_gap * per_pitch, last = N_WIRES + WIRE_BIT_0 + 1;

    /* Whether a wire has a hit is a coin toss, so the list is made without branching on it. */
    int count = 0, empty = 0;
    UNROLLED(l, 0, SUPERLAYER_LAYERS) {
        const int layer = k * SUPERLAYER_LAYERS + l;
        const float unbounded = middle + per_layer * ((float)l - 2.5F) - wire_coordinate(l, 0);
        const float place = unbounded > 0 ? (unbounded < last ? unbounded : last) : 0;
        const int lower = (int)place - WIRE_BIT_0;
        const unsigned fired = hit_map_pair(map, sector, layer, lower);
        const int first_wire = (sector * N_LAYERS + layer) * N_WIRES + lower;
        int index = hit_map_index(map, sector, layer, lower);
        UNROLLED(i, 0, 2) {
            const int has_hit = (int)(fired >> i & 1);
            wire_numbers[count] = first_wire + i;
            fit->hits[k][count] = (uint16_t)index;
            count += has_hit;
            index += has_hit;
        }
        if (!fired)
            empty += !(wires->dead[sector][layer] >> (int)(place + 0.5F) & 1);
    }

    fit->n_offered[k] = (uint8_t)count;
    fit->picked[k] =
        (picked_hits){.track_u = u, .track_slope = slope, .count = (float)count, .empty_layers = (float)empty};
    for (int i = 0; i < count; i++) {
        __builtin_prefetch((const wire_line *)wires->lines + wire_numbers[i]);
        __builtin_prefetch(&map->hits[fit->hits[k][i]]);
    }
}

static void fetch_hits(drift_fit *fit, const wire_tables *wires, int k, const int wire_numbers[SITE_HITS])
{
    const float y = fit->fit.estimate.states[k][Y];
    picked_hits *picked = &fit->picked[k];
    for (int i = 0; i < fit->n_offered[k]; i++) {
        const wire_line *wire = (const wire_line *)wires->lines + wire_numbers[i];
        picked->u[i] = wire->u + wire->du_dy * y;
        picked->dz[i] = wire->dz + wire->dz_dy * y;
        picked->time[i] = fit->map->hits[fit->hits[k][i]].time - wire->delay;
    }
}

typedef PICKED_HITS_OF(vfloat) lane_picked_hits;

/* The third nearest wire is at least one pitch from a track, and a cell reaches 0.6 to 0.8 pitches. So the hits that
 * were picked up stay complete until the track has moved by this many pitches. */
static const float pick_up_again = 0.2F;

/* Loads each track's hits, once those that have moved too far have picked them up anew. Returns the most of any lane.
 */
static int load_picked_hits(lane_picked_hits *picked, const bundle *tracks, drift_fit *const fits[LANES], int k,
                            vfloat pitch)
{
    const wire_tables *wires = tracks->model->wires;
    const crossing *at = &tracks->crossings[k];
    const char *const *from = (const char *const *)fits;
    const size_t start = offsetof(drift_fit, picked) + k * sizeof(picked_hits);
    gather_quads((vfloat *)picked, from, start);
    const float half_depth = 2.5F * wires->superlayers[0][k].layer_gap;
    const vfloat moved = vabs(at->u - picked->track_u) + half_depth * vabs(at->slope - picked->track_slope);
    unsigned distinct = 1; /* spare lanes repeat the first */
    EACH_LANE(lane)
        distinct |= (unsigned)(fits[lane] != fits[0]) << lane;
    const unsigned stale = lanes_where(~(moved < pick_up_again * pitch)) & distinct;
    /* Two loops, so that the wires of all the lanes are on their way from memory at once. */
    int wire_numbers[LANES][SITE_HITS];
    EACH_BIT(lane, stale)
        list_hits(fits[lane], wires, k, at->u[lane], at->slope[lane], wire_numbers[lane]);
    EACH_BIT(lane, stale)
        fetch_hits(fits[lane], wires, k, wire_numbers[lane]);

    gather_quads((vfloat *)picked, from, start);
    int most = 0;
    while (lanes_where(picked->count > (float)most))
        most++;
    for (int i = 0; i < most; i += 4) {
        gather_quads(&picked->u[i], from, start + offsetof(picked_hits, u) + i * sizeof(float));
        gather_quads(&picked->dz[i], from, start + offsetof(picked_hits, dz) + i * sizeof(float));
        gather_quads(&picked->time[i], from, start + offsetof(picked_hits, time) + i * sizeof(float));
    }
    return most;
}

void pick_up_hits(site_hits *hits, const bundle *tracks, drift_fit *const fits[LANES], int k)
{
    const crossing *at = &tracks->crossings[k];
    const lane_constants *cell = &hits->constants;
    const char *constants[LANES];
    EACH_LANE(lane)
        constants[lane] = (const char *)&tracks->model->wires->drift[tracks->sectors[lane]][k];
    load_lanes((vfloat *)&hits->constants, constants, 0, sizeof(drift_constants) / sizeof(float));
    lane_picked_hits picked;
    hits->count = load_picked_hits(&picked, tracks, fits, k, cell->pitch);
    hits->empty_layers = picked.empty_layers;

    hits->cosine = 1 / vsqrt(1 + at->dx_dy * at->dx_dy + at->slope * at->slope);
    const vfloat y = tracks->estimate.states[k][Y], ty = tracks->estimate.states[k][TY];
    const vfloat delay = at->flight_time + cell->delay_per_y * y;
    const vfloat delay_per_z = at->per_beta / hits->cosine * (float)(1 / SPEED_OF_LIGHT) + cell->delay_per_y * ty;
    for (int i = 0; i < hits->count; i++) {
        const vfloat dz = hits->dz[i] = picked.dz[i] + cell->dz_dy * y;
        const vfloat track_u = at->u + (at->slope + 0.5F * at->curvature * dz) * dz;
        hits->doca[i] = pick(picked.count > (float)i, (track_u - picked.u[i]) * hits->cosine, splat(far_away));
        hits->time[i] = picked.time[i] - delay - dz * delay_per_z;
    }
    shape_curve(&hits->curve, cell, &(cell_passage){at->slope, hits->cosine, at->b_field, at->per_beta},
                tracks->model->wires->polarity);
    hits->has_beam_term = tracks->model->wires->has_beam_term;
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
