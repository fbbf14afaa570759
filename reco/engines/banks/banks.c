#include "reco/engines/banks/banks.h"

#include <string.h>

#include "reco/engines/banks/hits.h"
#include "reco/engines/banks/segments.h"

/* Where coatjava gives a track's c1, t1 and c3 points: on a sphere, and on two planes of tilted z. In cm. */
static const surface htcc_sphere = {.is_sphere = true, .distance = 175};
static const double z_before_region_1 = 180, z_after_region_3 = 592;

/* With the torus off there is no charge to measure. coatjava then gives -1, and its alignment selects on that. */
enum { STRAIGHT_TRACK_CHARGE = -1 };

/* What a track has in one superlayer. The line is set unless the segment is missing. */
typedef struct {
    segment_status status;
    int16_t cluster;
    hit_line line;
} track_segment;

void bank_writer_start(bank_writer *to, const reco_context *context, const event_work *event, results *out)
{
    to->context = context;
    to->event = event;
    to->out = out;
    event_jitter_init(&to->jitter, context->dc, event->input);
    to->first_timed_hit = out->tables[bank_table(STAGE_TIME_BASED, BANK_HITS)].count;
    to->n_clusters = 0;
    memset(to->clusters, 0, sizeof to->clusters);
    for (int i = 0; i < event->n_ranked; i++)
        if (event->ranked[i]->hb_id)
            prefetch_track_wires(to, event->ranked[i]);
}

static bool append(const bank_writer *to, const swum_track *track, bank_kind kind, const void *rows, int count)
{
    void *room = results_append(to->out, bank_table(track->stage, kind), (size_t)count);
    return room && memcpy(room, rows, (size_t)count * bank_row_size(kind));
}

static const candidate *candidate_of(const event_work *event, const swum_track *track)
{
    if (track->stage == STAGE_TIME_BASED)
        return event->tracks[track->id - 1]->origin;
    candidate *const *ranked = event->ranked;
    while ((*ranked)->hb_id != track->id)
        ranked++;
    return *ranked;
}

/* Gives the cluster its id, and returns whether it still needs a row. Hit-based tracks share a cluster's row. A
 * time-based cluster has the id of the one that it grew from, unless there is none or another track has taken it. */
static bool name_cluster(bank_writer *to, const swum_track *track, int k, int index, int16_t *id)
{
    cluster_name *name = index >= 0 ? &to->clusters[track->sector][k][index] : NULL;
    if (!name || (track->stage == STAGE_TIME_BASED && name->written[STAGE_TIME_BASED])) {
        *id = ++to->n_clusters;
        return true;
    }
    if (!name->id)
        name->id = ++to->n_clusters;
    *id = name->id;
    const bool is_new = !name->written[track->stage];
    name->written[track->stage] = true;
    return is_new;
}

static bool follows_track_in_sector(const event_work *event, const swum_track *track)
{
    for (int i = 0; i < track->id - 1; i++)
        if (event->tracks[i]->drift.fit.sector == track->sector)
            return true;
    return false;
}

/* TBHits lists a hit that two tracks share only once, with the better track. */
static void leave_out_listed_hits(const bank_writer *to, hit_group *group)
{
    const row_table *listed = &to->out->tables[bank_table(STAGE_TIME_BASED, BANK_HITS)];
    for (size_t row = to->first_timed_hit; row < listed->count; row++) {
        const bank_hit *other = (const bank_hit *)listed->rows + row;
        if (other->superlayer != group->hits->superlayer || other->sector != group->hits->sector)
            continue;
        int kept = 0;
        for (int i = 0; i < group->count; i++)
            if (group->hits[i].id != other->id)
                group->hits[kept++] = group->hits[i];
        group->count = kept;
    }
}

/* Writes the track's hits and segment in superlayer k. `index` is that of its candidate's segment there, or -1. */
static bool write_superlayer(bank_writer *to, const swum_track *track, int k, int index, track_segment *found)
{
    hit_group group;
    group.count = 0;
    if (track->stage == STAGE_TIME_BASED)
        gather_timed_hits(to, to->event->tracks[track->id - 1], k, &group);
    else if (index >= 0)
        gather_segment_hits(to, track, k, &to->event->sectors[track->sector].segments[k][index], &group);
    *found = (track_segment){.status = status_of_hits(&group), .cluster = NO_BANK_ID};

    if (found->status != SEGMENT_MISSING) {
        const bool is_new = name_cluster(to, track, k, index, &found->cluster);
        for (int i = 0; i < group.count; i++)
            group.hits[i].cluster = found->cluster;
        found->line = fit_hit_line(&group);
        if (track->stage == STAGE_HIT_BASED)
            place_hits_by_line(&group, &found->line);
        const bank_segment row = describe_segment(to->context, track->stage, &group, &found->line);
        if (is_new && !append(to, track, BANK_SEGMENTS, &row, 1))
            return false;
    }
    if (track->stage == STAGE_TIME_BASED && group.count > 0 && follows_track_in_sector(to->event, track))
        leave_out_listed_hits(to, &group);
    return append(to, track, BANK_HITS, group.hits, group.count);
}

static inline bank_point make_point(vec3 at, vec3 along)
{
    return (bank_point){.at = {(float)at.x, (float)at.y, (float)at.z},
                        .along = {(float)along.x, (float)along.y, (float)along.z}};
}

static bank_point point_in_lab(const swum_track *track, const trajectory_point *point, double length)
{
    return make_point(tilted_to_lab(point->position, track->sector),
                      tilted_to_lab(vec3_scale(trajectory_direction(point), length), track->sector));
}

/* The errors are those of the region's two segments alone: their mean gives x, and their difference gives y. */
static bank_point cross_errors(const superlayer_plane planes[2], const track_segment pair[2], double z, vec3 direction)
{
    double x_var = 0, slope_var = 0;
    for (int side = 0; side < 2; side++) {
        const hit_line *line = &pair[side].line;
        x_var += line->x_var + (z - line->z) * (z - line->z) * line->slope_var;
        slope_var += line->slope_var;
    }
    const double per_stereo = 1 / fabsf(planes[0].dx_dy - planes[1].dx_dy), turn = sqrt(slope_var) * direction.z;
    const double ux = turn / 2 * (1 - direction.x * direction.x), uy = turn * per_stereo;
    const double uz = sqrt(ux * ux * direction.x * direction.x + uy * uy * direction.y * direction.y) / direction.z;
    return make_point((vec3){sqrt(x_var) / 2, sqrt(x_var) * per_stereo, 0}, (vec3){ux, uy, uz});
}

/* A region has a cross only where the track has a segment in both of its superlayers. */
static bool write_cross(const bank_writer *to, const swum_track *track, int region, const track_segment pair[2],
                        int16_t *id)
{
    const superlayer_plane *planes = &to->context->wires.superlayers[track->sector][2 * region];
    const double z = (planes[0].z + planes[1].z) / 2;
    trajectory_point point;
    *id = NO_BANK_ID;
    if (pair[0].status == SEGMENT_MISSING || pair[1].status == SEGMENT_MISSING ||
        !trajectory_at(track->course, z, &point))
        return true;
    *id = (int16_t)(N_REGIONS * (track->id - 1) + region + 1);
    const vec3 direction = trajectory_direction(&point);
    const bank_cross row = {
        .id = *id,
        .status = (int16_t)(track->stage == STAGE_TIME_BASED ? pair[0].status + pair[1].status : 0),
        .sector = (int8_t)(track->sector + 1),
        .region = (int8_t)(region + 1),
        .point = make_point(point.position, direction),
        .error = cross_errors(planes, pair, z, direction),
        .segments = {pair[0].cluster, pair[1].cluster},
    };
    return append(to, track, BANK_CROSSES, &row, 1);
}

static bool write_crossings(const bank_writer *to, const swum_track *track)
{
    bank_crossing *rows = results_append(to->out, bank_table(track->stage, BANK_CROSSINGS), (size_t)track->n_crossings);
    for (int i = 0; rows && i < track->n_crossings; i++) {
        const surface_crossing *crossing = &track->crossings[i];
        rows[i] = (bank_crossing){
            .track = (int16_t)track->id,
            .detector = crossing->face->detector,
            .sector = (int8_t)(track->sector + 1),
            .layer = crossing->face->layer,
            .point = make_point(tilted_to_lab(crossing->point.position, track->sector),
                                tilted_to_lab(crossing->direction, track->sector)),
            .field_integral = (float)crossing->point.field_integral,
            .path = (float)crossing->point.path,
            .dx = crossing->dx,
            .edge = crossing->edge,
        };
    }
    return rows;
}

/* The points from which other detectors' software carries a track on. One that the track does not reach stays 0. */
static void set_reference_points(const bank_writer *to, const swum_track *track, bank_track *row)
{
    trajectory_point point;
    if (trajectory_cross(track->course, &htcc_sphere, &point))
        row->htcc = point_in_lab(track, &point, 1);
    if (trajectory_at(track->course, z_before_region_1, &point))
        row->before_region_1 = point_in_lab(track, &point, measures_momentum(to->context) ? point.momentum : 1);
    if (trajectory_at(track->course, z_after_region_3, &point)) {
        row->after_region_3 = point_in_lab(track, &point, 1);
        row->path_length = (float)point.path;
    }
    if (trajectory_at(track->course, to->context->dc->layer_z[N_LAYERS - 1], &point)) {
        row->x = (float)point.position.x;
        row->y = (float)point.position.y;
        row->z = (float)point.position.z;
        row->tx = (float)point.tx;
        row->ty = (float)point.ty;
    }
}

static bank_track describe_track(const bank_writer *to, const swum_track *track)
{
    const bool is_timed = track->stage == STAGE_TIME_BASED;
    const row_table *table = &to->out->tables[is_timed ? TABLE_TRACKS : TABLE_HB_TRACKS];
    const int in_event = is_timed ? to->event->n_tracks : to->event->n_hb_tracks;
    const track_row *fit = (const track_row *)table->rows + (table->count - (size_t)in_event) + (track->id - 1);
    bank_track row = {
        .id = fit->id,
        .sector = fit->sector,
        .q = (int8_t)(measures_momentum(to->context) ? fit->q : STRAIGHT_TRACK_CHARGE),
        .vertex = {.at = {fit->vx, fit->vy, fit->vz}, .along = {fit->px, fit->py, fit->pz}},
        .chi2 = fit->chi2,
        .ndf = fit->ndf,
        .ndf0 = (int16_t)(fit->n_hits - BANK_STATE_SIZE),
    };
    for (int i = 0; i < BANK_STATE_SIZE; i++)
        for (int j = 0; j < BANK_STATE_SIZE; j++)
            row.cov[i][j] = track->vertex->approach.cov[packed(i, j)];
    set_reference_points(to, track, &row);
    return row;
}

bool write_track_banks(bank_writer *to, const swum_track *track)
{
    const candidate *origin = candidate_of(to->event, track);
    bank_track row = describe_track(to, track);
    track_segment segments[N_SUPERLAYERS];
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        if (!write_superlayer(to, track, k, origin->segments[k], &segments[k]))
            return false;
        row.status = (int16_t)(row.status | segments[k].status << 2 * k);
        row.clusters[k] = segments[k].cluster;
    }
    for (int region = 0; region < N_REGIONS; region++)
        if (!write_cross(to, track, region, &segments[2 * region], &row.crosses[region]))
            return false;
    return write_crossings(to, track) && append(to, track, BANK_TRACKS, &row, 1);
}
