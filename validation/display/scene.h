/* What the event display draws: the results of one event, the sector in view, and the track that the close views
 * follow. */
#pragma once

#include "bfield/magnets.h"
#include "data/tables/results.h"
#include "geometry/detector.h"

enum { ANY_SECTOR = -1, ANY_TRACK = 0, MAX_CURVE_POINTS = 256 };

typedef struct {
    const char *path; /* of the input */
    const detector *dc;
    magnetic_field field;
    const event_row *event;
    const hit_row *hits;
    const cluster_row *clusters;
    const cross_row *crosses;
    const track_row *tracks;
    const trajectory_row *points;
    size_t n_hits, n_clusters, n_crosses, n_tracks, n_points;
    bool is_hit_based;         /* the tracks are hit-based, so the hits have no drift distances */
    int sector;                /* from 0 */
    const track_row *followed; /* NULL where the sector has no track */
} scene;

/* `rows` holds one event with its detail tables, and must outlast the scene. */
scene scene_of(const char *path, const detector *dc, const magnetic_field *field, const results *rows,
               bool is_hit_based);

/* Sets the sector and the followed track. ANY_SECTOR chooses the sector with the most tracks, with ties broken by
 * segments and then by hits. ANY_TRACK chooses its first track. Fails if the sector has no such track. */
bool scene_focus(scene *self, int sector, int track_id, dc_error *error);

static inline const sense_wire *scene_wire(const scene *self, const hit_row *hit)
{
    return &self->dc->wires[hit->sector - 1][hit->layer - 1][hit->wire - 1];
}

/* Where a track crosses a layer (from 0), in the tilted frame. False where its trajectory lacks that layer. */
bool scene_crossing(const scene *self, int track_id, int layer, vec3 *point);

/* A track from its vertex to a little beyond its last layer, as points of the lab frame. Returns how many. */
int scene_curve(const scene *self, const track_row *track, vec3 points[MAX_CURVE_POINTS]);
