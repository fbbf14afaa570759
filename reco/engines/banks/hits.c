#include "reco/engines/banks/hits.h"

#include <string.h>

#include "geometry/material.h"
#include "reco/engines/rows/track_hits.h"

/* The bits of a time-based hit's status in coatjava. */
enum { DOUBLE_HIT = 1 << 0, NEGATIVE_TIME = 1 << 1, BEYOND_CELL = 1 << 2 };

_Static_assert((int)SITE_HITS <= (int)BANK_CLUSTER_HITS, "a cluster has room for all hits of a superlayer");

static const sense_wire *wire_of(const bank_writer *to, const dc_hit *raw)
{
    return &to->context->dc->wires[raw->sector][raw->layer][raw->wire];
}

void prefetch_track_wires(const bank_writer *to, const candidate *track)
{
    const int sector = track->fit.sector;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        for (int layer = 0; track->segments[k] >= 0 && layer < SUPERLAYER_LAYERS; layer++) {
            const segment *line = &to->event->sectors[sector].segments[k][track->segments[k]];
            const int wire = segment_wire(&to->context->finder, line, layer);
            if (wire < 0)
                continue;
            const sense_wire *needed = &to->context->dc->wires[sector][k * SUPERLAYER_LAYERS + layer][wire];
            __builtin_prefetch(needed);
            __builtin_prefetch(&needed->board); /* it may lie in the next cache line */
        }
}

/* Fills a row of zeros in place. Building it elsewhere and copying it would take twice as long. */
static inline void describe_raw_hit(const bank_writer *to, const dc_hit *raw, int track, bank_hit *hit)
{
    const sense_wire *wire = wire_of(to, raw);
    const int64_t jitter = lrintf(to->jitter.of_board[wire->board]);
    hit->id = (int16_t)(raw->row + 1);
    hit->sector = (int8_t)(raw->sector + 1);
    hit->superlayer = (int8_t)(raw->layer / SUPERLAYER_LAYERS + 1);
    hit->layer = (int8_t)(raw->layer % SUPERLAYER_LAYERS + 1);
    hit->wire = (int16_t)(raw->wire + 1);
    hit->tdc = (int32_t)(raw->tdc - jitter);
    hit->jitter = (int8_t)jitter;
    hit->cluster = NO_BANK_ID;
    hit->track = (int16_t)track;
    hit->track_byte = (int8_t)track;
    hit->x = (float)wire->x;
    hit->z = (float)wire->z;
    hit->t0 = wire->t0;
}

void gather_segment_hits(const bank_writer *to, const swum_track *track, int k, const segment *line, hit_group *group)
{
    const float local_pitch = 1.1547005F; /* coatjava's local frame has layers one unit apart, and wires 2 tan 30 */
    const hit_map *map = &to->event->map;
    const trajectory_node *middle = &track->course->nodes[superlayer_node(k)];
    group->count = 0;
    memset(group->hits, 0, (size_t)count_bits(line->layers_with_hit) * sizeof *group->hits);
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++) {
        const int wire = segment_wire(&to->context->finder, line, layer);
        if (wire < 0)
            continue;
        const int index = hit_map_index(map, track->sector, k * SUPERLAYER_LAYERS + layer, wire);
        const dc_hit *raw = &to->event->input->hits[map->hits[index].source];
        bank_hit *hit = &group->hits[group->count++];
        describe_raw_hit(to, raw, track->id, hit);
        hit->doca_err = cell_size(to->context, track->sector, k) / sqrtf(12);
        hit->local_x = hit->layer;
        hit->local_y = local_pitch * (1 + wire_coordinate(layer, wire));

        const float dz = hit->z - middle->z;
        const double path = middle->values[PATH_LENGTH] + dz * middle->rates[PATH_LENGTH] - track->course->vertex_path;
        hit->b_field = middle->b_field;
        hit->t_flight = (float)(path / SPEED_OF_LIGHT);
        hit->t_propagation = (float)propagation_time(wire_of(to, raw), middle->values[Y] + dz * middle->rates[Y]);
    }
}

/* How much the time walk near the wire has shortened the drift distance. */
static double distance_walk(const drift_cell *cell, double distance, double beta)
{
    const double range = beta * beta * cell->dist_beta, range_cubed = range * range * range;
    return distance > 0 ? 0.5 * range_cubed * distance / (range_cubed + distance * distance * distance) : 0;
}

static void mark_double_hits(hit_group *group)
{
    int in_layer[SUPERLAYER_LAYERS] = {0};
    for (int i = 0; i < group->count; i++)
        in_layer[group->hits[i].layer - 1]++;
    for (int i = 0; i < group->count; i++)
        group->hits[i].status |= in_layer[group->hits[i].layer - 1] > 1 ? DOUBLE_HIT : 0;
}

void gather_timed_hits(const bank_writer *to, const timed_track *track, int k, hit_group *group)
{
    const int sector = track->drift.fit.sector;
    const superlayer_track local = track_in_superlayer(to->context, track, k);
    track_hit measured[SITE_HITS];
    group->count = measure_track_hits(&local, measured);
    memset(group->hits, 0, (size_t)group->count * sizeof *group->hits);
    for (int i = 0; i < group->count; i++) {
        const track_hit *from = &measured[i];
        bank_hit *hit = &group->hits[i];
        describe_raw_hit(to, &to->event->input->hits[from->source], track->id, hit);
        hit->status = (int16_t)((from->time < 0 ? NEGATIVE_TIME : 0) |
                                (from->distance > cell_size(to->context, sector, k) ? BEYOND_CELL : 0));
        hit->side = from->doca < 0 ? -1 : 1;
        hit->x += (float)(hit->side * from->distance * from->x_per_doca);
        hit->doca = (float)from->distance;
        hit->doca_err = (float)from->resolution;
        hit->doca_beta = (float)distance_walk(&to->context->dc->cells[sector][k], from->distance, from->beta);
        hit->track_doca = (float)fabs(from->doca);
        hit->time_residual = (float)(fabs(from->doca) - from->distance);
        hit->fit_residual = (float)(hit->side * from->distance - from->doca);
        hit->weight = (float)from->weight;
        hit->b_field = (float)from->b_field;
        hit->alpha = (float)(from->signed_alpha / DEGREE);
        hit->beta = (float)from->beta;
        hit->time = (float)from->time;
        hit->t_start = track->drift.fit.estimate.start_time;
        hit->t_flight = (float)from->flight;
        hit->t_propagation = (float)from->propagation;
    }
    mark_double_hits(group);
}
