#include "reco/engines/rows/detail.h"

#include <math.h>
#include <string.h>

#include "geometry/vector.h"
#include "reco/engines/banks/banks.h"
#include "reco/engines/fitting/time_based.h"
#include "reco/engines/rows/track_hits.h"

typedef struct {
    const reco_context *context;
    const event_work *event;
    results *out;
    int32_t run, number;
    hit_row *hits; /* in the order of the event's */
    cluster_row *clusters;
    int first_cluster[N_SECTORS][N_SUPERLAYERS]; /* the index of each superlayer's first in `clusters` */
    int16_t n_crosses;
} detail_writer;

static int16_t cluster_id(const detail_writer *to, int sector, int k, int index)
{
    return (int16_t)(index < 0 ? 0 : to->first_cluster[sector][k] + index + 1);
}

static int8_t status_before_clustering(const detail_writer *to, int source)
{
    const hit_map *map = &to->event->map;
    const dc_hit *hit = &to->event->input->hits[source];
    if (!hit_map_has(map, hit->sector, hit->layer, hit->wire) ||
        map->hits[hit_map_index(map, hit->sector, hit->layer, hit->wire)].source != source)
        return HIT_REJECTED;
    const wire_bits runs = long_runs(hit_map_layer(map, hit->sector, hit->layer), to->context->finder.cuts.run_length);
    return runs >> (hit->wire + WIRE_BIT_0) & 1 ? HIT_PRUNED : HIT_UNCLUSTERED;
}

static bool write_hits(detail_writer *to)
{
    const dc_event *input = to->event->input;
    to->hits = results_append(to->out, TABLE_HITS, (size_t)input->n_hits);
    for (int i = 0; to->hits && i < input->n_hits; i++) {
        const dc_hit *hit = &input->hits[i];
        to->hits[i] = (hit_row){
            .run = to->run,
            .event = to->number,
            .id = hit->row + 1,
            .sector = (int8_t)(hit->sector + 1),
            .layer = (int8_t)(hit->layer + 1),
            .wire = (int8_t)(hit->wire + 1),
            .status = status_before_clustering(to, i),
            .tdc = hit->tdc,
        };
    }
    return to->hits;
}

static void write_cluster(const detail_writer *to, int sector, int k, int index)
{
    const hit_map *map = &to->event->map;
    const segment *line = &to->event->sectors[sector].segments[k][index];
    const superlayer_plane *plane = &to->context->wires.superlayers[sector][k];
    cluster_row *row = &to->clusters[to->first_cluster[sector][k] + index];
    *row = (cluster_row){
        .run = to->run,
        .event = to->number,
        .id = cluster_id(to, sector, k, index),
        .sector = (int8_t)(sector + 1),
        .superlayer = (int8_t)(k + 1),
        .n_layers = line->n_layers,
        .x = line->u,
        .z = plane->z + superlayer_dz(plane, line->u, 0),
        .slope = line->slope,
        .x_err = sqrtf(line->u_var),
        .slope_err = sqrtf(line->slope_var),
    };
    for (int l = 0; l < SUPERLAYER_LAYERS; l++) {
        const int wire = segment_wire(&to->context->finder, line, l);
        if (wire < 0)
            continue;
        hit_row *hit = &to->hits[map->hits[hit_map_index(map, sector, k * SUPERLAYER_LAYERS + l, wire)].source];
        row->hits[l] = hit->id;
        hit->status = HIT_CLUSTERED;
        if (!hit->cluster)
            hit->cluster = row->id;
    }
}

static bool write_clusters(detail_writer *to)
{
    int count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int k = 0; k < N_SUPERLAYERS; k++) {
            to->first_cluster[sector][k] = count;
            count += to->event->sectors[sector].n_segments[k];
        }
    to->clusters = results_append(to->out, TABLE_CLUSTERS, (size_t)count);
    for (int sector = 0; to->clusters && sector < N_SECTORS; sector++)
        for (int k = 0; k < N_SUPERLAYERS; k++)
            for (int i = 0; i < to->event->sectors[sector].n_segments[k]; i++)
                write_cluster(to, sector, k, i);
    return to->clusters;
}

/* Adds a cross at a point with the slopes dx/dz and dy/dz. NULL where memory runs out. */
static cross_row *add_cross(detail_writer *to, int sector, int region, vec3 at, double tx, double ty)
{
    cross_row *row = results_append(to->out, TABLE_CROSSES, 1);
    const vec3 u = vec3_unit((vec3){tx, ty, 1});
    if (row)
        *row = (cross_row){
            .run = to->run,
            .event = to->number,
            .id = ++to->n_crosses,
            .sector = (int8_t)(sector + 1),
            .region = (int8_t)(region + 1),
            .x = (float)at.x,
            .y = (float)at.y,
            .z = (float)at.z,
            .ux = (float)u.x,
            .uy = (float)u.y,
            .uz = (float)u.z,
        };
    return row;
}

/* Two segments measure dy/dz too poorly to use, so these crosses point from the target in y. */
static bool write_crosses(detail_writer *to, int sector, int region)
{
    const sector_clusters *found = &to->event->sectors[sector];
    for (int i = 0; i < found->n_crosses[region]; i++) {
        const cross *point = &found->crosses[region][i];
        cross_row *row =
            add_cross(to, sector, region, (vec3){point->x, point->y, point->z}, point->slope, point->y / point->z);
        if (!row)
            return false;
        for (int side = 0; side < 2; side++)
            row->clusters[side] = cluster_id(to, sector, 2 * region + side, point->segments[side]);
        row->x_err = sqrtf(point->x_var);
        row->y_err = sqrtf(point->y_var);
    }
    return true;
}

static bool write_candidates(const detail_writer *to)
{
    candidate_row *rows = results_append(to->out, TABLE_CANDIDATES, (size_t)to->event->n_candidates);
    for (int i = 0; rows && i < to->event->n_candidates; i++) {
        const candidate *from = &to->event->candidates[i];
        rows[i] = (candidate_row){
            .run = to->run,
            .event = to->number,
            .id = (int16_t)(i + 1),
            .sector = (int8_t)(from->fit.sector + 1),
            .fate = from->fate,
            .track = (int16_t)(from->timed ? from->timed->id : 0),
            .hb_track = from->hb_id,
            .hb_chi2 = fminf(from->fit.outcome.chi2, 1e6F),
            .score = from->timed ? from->timed->score : 0,
        };
        for (int k = 0; k < N_SUPERLAYERS; k++)
            rows[i].clusters[k] = cluster_id(to, from->fit.sector, k, from->segments[k]);
    }
    return rows;
}

/* Better tracks come first, and keep the hits that they share. */
static void mark_track_hits(const detail_writer *to, const superlayer_track *local, double first_path)
{
    track_hit hits[SITE_HITS];
    const int count = measure_track_hits(local, hits);
    for (int i = 0; i < count; i++) {
        const track_hit hit = hits[i];
        hit_row *row = &to->hits[hit.source];
        if (row->track)
            continue;
        row->status = HIT_ON_TRACK;
        row->track = local->track->id;
        row->side = hit.doca < 0 ? -1 : 1;
        row->time = (float)hit.time;
        row->doca = (float)hit.distance;
        row->doca_err = (float)hit.resolution;
        row->track_doca = (float)fabs(hit.doca);
        row->residual = (float)(hit.distance - fabs(hit.doca));
        row->weight = (float)hit.weight;
        row->path = (float)(first_path + hit.point.path);
        row->t_flight = (float)hit.flight;
        row->t_propagation = (float)hit.propagation;
        row->alpha = (float)hit.alpha;
        row->b_field = (float)hit.b_field;
        row->beta = (float)hit.beta;
        row->y = (float)hit.point.position.y;
    }
}

/* The id of the cluster that the track passes along in superlayer k, or 0. The one that it grew from comes first. */
static int16_t mark_track_cluster(const detail_writer *to, const timed_track *track, int k)
{
    const int s = track->drift.fit.sector, own = (int)track->origin->segments[k];
    const sector_clusters *sector = &to->event->sectors[s];
    int chosen = -1;
    for (int i = 0; i < sector->n_segments[k]; i++)
        if (track_has_segment(to->context, track, k, &sector->segments[k][i]) && (chosen < 0 || i == own))
            chosen = i;
    const int16_t id = cluster_id(to, s, k, chosen);
    if (id && !to->clusters[id - 1].track)
        to->clusters[id - 1].track = track->id;
    return id;
}

/* `local` is the track in the first superlayer of the region. */
static bool write_track_cross(detail_writer *to, const superlayer_track *local)
{
    const timed_track *track = local->track;
    const int k = local->k, region = k / 2, sector = track->drift.fit.sector;
    const superlayer_plane *pair = &to->context->wires.superlayers[sector][k];
    const track_point point = superlayer_track_at(local, (pair[0].z + pair[1].z) / 2);
    cross_row *row = add_cross(to, sector, region, point.position, point.tx, point.ty);
    if (!row)
        return false;
    row->track = track->id;
    /* The errors are those of the region's own hits; a superlayer without any counts as a cell wide. */
    float variance = 0;
    for (int side = 0; side < 2; side++) {
        row->clusters[side] = mark_track_cluster(to, track, k + side);
        variance += 1 / (track->drift.fit.estimate.sites[k + side].u_weight + 1 / (pair->pitch * pair->pitch));
    }
    row->x_err = sqrtf(variance) / 2;
    row->y_err = sqrtf(variance) / fabsf(pair[0].dx_dy - pair[1].dx_dy);
    return true;
}

static bool write_layer_crossings(const detail_writer *to, const superlayer_track *local, double first_path)
{
    const int sector = local->track->drift.fit.sector;
    const vec3 middle = local->middle.position;
    const float shift =
        superlayer_dz(&to->context->wires.superlayers[sector][local->k], (float)middle.x, (float)middle.y);
    trajectory_row *rows = results_append(to->out, TABLE_TRAJECTORY, SUPERLAYER_LAYERS);
    for (int i = 0; rows && i < SUPERLAYER_LAYERS; i++) {
        const int layer = local->k * SUPERLAYER_LAYERS + i;
        const track_point point = superlayer_track_at(local, to->context->dc->layer_z[layer] + shift);
        const vec3 at = tilted_to_lab(point.position, sector);
        const vec3 u = tilted_to_lab(vec3_unit((vec3){point.tx, point.ty, 1}), sector);
        rows[i] = (trajectory_row){
            .run = to->run,
            .event = to->number,
            .track = local->track->id,
            .sector = (int8_t)(sector + 1),
            .layer = (int8_t)(layer + 1),
            .x = (float)at.x,
            .y = (float)at.y,
            .z = (float)at.z,
            .ux = (float)u.x,
            .uy = (float)u.y,
            .uz = (float)u.z,
            .path = (float)(first_path + point.path),
            .b_field = (float)vec3_length(field_grid_at(&to->context->grid, sector, point.position)),
        };
    }
    return rows;
}

static bool write_state(const detail_writer *to, const timed_track *track)
{
    const track_fit *fit = &track->drift.fit;
    const float *state = fit->estimate.states[0];
    state_row *row = results_append(to->out, TABLE_STATES, 1);
    if (!row)
        return false;
    *row = (state_row){
        .run = to->run,
        .event = to->number,
        .track = track->id,
        .sector = (int8_t)(fit->sector + 1),
        .z = to->context->wires.superlayers[0][0].z,
        .x = state[X],
        .y = state[Y],
        .tx = state[TX],
        .ty = state[TY],
        .q_over_p = state[QP],
    };
    memcpy(row->cov, fit->outcome.cov, sizeof row->cov);
    return true;
}

/* `first_path` is the path length from the vertex to superlayer 1. */
static bool write_track(detail_writer *to, const timed_track *track, double first_path)
{
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const superlayer_track local = track_in_superlayer(to->context, track, k);
        mark_track_hits(to, &local, first_path);
        if ((k % 2 == 0 && !write_track_cross(to, &local)) || !write_layer_crossings(to, &local, first_path))
            return false;
    }
    return write_state(to, track);
}

static bool write_detail_tables(const reco_context *context, const event_work *event, results *out)
{
    detail_writer to = {
        .context = context, .event = event, .out = out, .run = event->input->run, .number = event->input->event};
    bool written = write_hits(&to) && write_clusters(&to) && write_candidates(&to);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int region = 0; region < N_REGIONS; region++)
            written = written && write_crosses(&to, sector, region);
    for (int i = 0; i < event->n_tracks && written; i++)
        written = write_track(&to, event->tracks[i], event->vertices[i].approach.path);
    return written;
}

static bool write_swum_tracks(const batch *all, const event_work *event, results *out)
{
    const reco_settings *settings = &all->context->settings;
    bank_writer banks;
    if (settings->banks)
        bank_writer_start(&banks, all->context, event, out);
    for (int i = 0; i < event->n_tracks + event->n_hb_tracks; i++) {
        swum_track track;
        swim_next_track(all, event, i, &track);
        if ((settings->surface_rows && !write_surface_rows(event->input, &track, out)) ||
            (settings->banks && !write_track_banks(&banks, &track)))
            return false;
    }
    return true;
}

bool write_detail(const batch *all, const event_work *event, results *out)
{
    const reco_settings *settings = &all->context->settings;
    const bool swims = (settings->surface_rows || settings->banks) && event->n_tracks + event->n_hb_tracks > 0;
    return (!settings->detail || write_detail_tables(all->context, event, out)) &&
           (!swims || write_swum_tracks(all, event, out));
}
