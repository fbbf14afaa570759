#include "validation/display/scene.h"

#include "bfield/swim.h"
#include "geometry/vector.h"

static const double CURVE_STEP = 12, OVERSHOOT = 24;
enum { MAX_GAP_STEPS = 40 };

static const void *rows_of(const results *rows, table_id table, size_t *count)
{
    *count = rows->tables[table].count;
    return rows->tables[table].rows;
}

scene scene_of(const char *path, const detector *dc, const magnetic_field *field, const results *rows,
               bool is_hit_based)
{
    scene self = {.path = path, .dc = dc, .field = *field, .is_hit_based = is_hit_based};
    self.event = rows->tables[TABLE_EVENTS].rows;
    self.hits = rows_of(rows, TABLE_HITS, &self.n_hits);
    self.clusters = rows_of(rows, TABLE_CLUSTERS, &self.n_clusters);
    self.crosses = rows_of(rows, TABLE_CROSSES, &self.n_crosses);
    self.tracks = rows_of(rows, is_hit_based ? TABLE_HB_TRACKS : TABLE_TRACKS, &self.n_tracks);
    self.points = rows_of(rows, TABLE_TRAJECTORY, &self.n_points);
    return self;
}

static int busiest_sector(const scene *self)
{
    double scores[N_SECTORS] = {0};
    for (size_t i = 0; i < self->n_tracks; i++)
        scores[self->tracks[i].sector - 1] += 1e12;
    for (size_t i = 0; i < self->n_clusters; i++)
        scores[self->clusters[i].sector - 1] += 1e6;
    for (size_t i = 0; i < self->n_hits; i++)
        scores[self->hits[i].sector - 1] += 1;
    int best = 0;
    for (int sector = 1; sector < N_SECTORS; sector++)
        if (scores[sector] > scores[best])
            best = sector;
    return best;
}

bool scene_focus(scene *self, int sector, int track_id, dc_error *error)
{
    self->sector = sector == ANY_SECTOR ? busiest_sector(self) : sector;
    for (size_t i = 0; i < self->n_tracks && !self->followed; i++)
        if (track_id == ANY_TRACK ? self->tracks[i].sector == self->sector + 1 : self->tracks[i].id == track_id)
            self->followed = &self->tracks[i];
    if (track_id == ANY_TRACK)
        return true;
    if (!self->followed)
        return error_set(error, "event %d has no track %d; its number of tracks is %zu", self->event->event, track_id,
                         self->n_tracks);
    self->sector = self->followed->sector - 1;
    if (sector != ANY_SECTOR && sector != self->sector)
        return error_set(error, "track %d of event %d is in sector %d, not %d", track_id, self->event->event,
                         self->sector + 1, sector + 1);
    return true;
}

bool scene_crossing(const scene *self, int track_id, int layer, vec3 *point)
{
    for (size_t i = 0; i < self->n_points; i++) {
        const trajectory_row *row = &self->points[i];
        if (row->track == track_id && row->layer == layer + 1) {
            *point = lab_to_tilted((vec3){row->x, row->y, row->z}, row->sector - 1);
            return true;
        }
    }
    return false;
}

/* Swims between two fitted states. Scattering makes it miss the second a little, and the miss is spread along it. */
static int bridge(const magnetic_field *field, swim_state from, const swim_state *to, vec3 *points)
{
    const double length = to->path - from.path;
    const int steps = (int)fmax(1, fmin(ceil(length / CURVE_STEP), MAX_GAP_STEPS));
    for (int i = 0; i < steps; i++) {
        swim_step(field, &from, length / steps);
        points[i] = from.position;
    }
    const vec3 miss = vec3_subtract(to->position, from.position);
    for (int i = 0; i < steps; i++)
        points[i] = vec3_add_scaled(points[i], (i + 1.0) / steps, miss);
    return steps;
}

int scene_curve(const scene *self, const track_row *track, vec3 points[MAX_CURVE_POINTS])
{
    const vec3 momentum = {track->px, track->py, track->pz};
    swim_state last = {{track->vx, track->vy, track->vz}, vec3_unit(momentum), track->q / vec3_length(momentum), 0};
    int count = 0;
    points[count++] = last.position;
    for (size_t i = 0; i < self->n_points && count + MAX_GAP_STEPS < MAX_CURVE_POINTS; i++) {
        const trajectory_row *row = &self->points[i];
        if (row->track != track->id)
            continue;
        const swim_state next = {{row->x, row->y, row->z}, {row->ux, row->uy, row->uz}, last.q_over_p, row->path};
        count += bridge(&self->field, last, &next, points + count);
        last = next;
    }
    swim_step(&self->field, &last, OVERSHOOT);
    points[count++] = last.position;
    return count;
}
