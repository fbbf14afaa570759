#include "reco/engines/trajectories.h"

void track_swimmer_start(track_swimmer *swimmer, const batch *all, const event_work *event)
{
    swimmer->all = all;
    swimmer->event = event;
    swimmer->next = swimmer->first_swum = swimmer->n_swum = 0;
}

static void swim_next_tracks(track_swimmer *swimmer, int left)
{
    const reco_context *context = swimmer->all->context;
    swimmer->first_swum = swimmer->next;
    swimmer->n_swum = next_lanes(swimmer->all, left);
    const track_fit *fits[MOST_LANES];
    for (int i = 0; i < swimmer->n_swum; i++)
        fits[i] = swimmer->event->vertices[swimmer->next + i].fit;
    const int lookups = context->kernels->swim(&context->model, fits, swimmer->courses, swimmer->n_swum);
    count_lanes(swimmer->all, swimmer->n_swum, lookups);
}

/* A track that could not be followed back to the beam has its vertex in region 1. A time of flight still needs its
 * whole path, for which the straight line from the origin is the best that is known. */
static double path_to_chambers(const beam_approach *vertex)
{
    return vertex->path > 0 ? vertex->path : vec3_length((vec3){vertex->state[X], vertex->state[Y], vertex->z});
}

static void cross_surfaces(const surface_set *surfaces, swum_track *track)
{
    track->n_crossings = 0;
    for (int i = 0; i < surfaces->count[track->sector]; i++) {
        surface_crossing *crossing = &track->crossings[track->n_crossings];
        const surface *face = crossing->face = &surfaces->listed[track->sector][i];
        if (!trajectory_cross(track->course, face, &crossing->point))
            continue;
        /* A particle that starts downstream of an FMT layer has not crossed it. */
        if (face->detector == DETECTOR_FMT && crossing->point.position.z < track->course->vertex_z)
            continue;
        const double edge = surface_edge(face, crossing->point.position);
        crossing->edge = (float)edge;
        crossing->dx = (float)surface_path_inside(face, trajectory_direction(&crossing->point), edge);
        track->n_crossings += surface_keeps_crossing(face, edge);
    }
}

const swum_track *track_swimmer_next(track_swimmer *swimmer)
{
    const event_work *event = swimmer->event;
    const int index = swimmer->next, left = event->n_tracks + event->n_hb_tracks - index;
    if (left == 0)
        return NULL;
    if (index == swimmer->first_swum + swimmer->n_swum)
        swim_next_tracks(swimmer, left);
    swimmer->next++;

    swum_track *track = &swimmer->track;
    track->stage = index < event->n_tracks ? STAGE_TIME_BASED : STAGE_HIT_BASED;
    track->id = 1 + (index < event->n_tracks ? index : index - event->n_tracks);
    track->vertex = &event->vertices[index];
    track->sector = track->vertex->fit->sector;
    trajectory *course = &swimmer->courses[index - swimmer->first_swum];
    trajectory_set_vertex(course, track->vertex->approach.z, path_to_chambers(&track->vertex->approach));
    track->course = course;
    cross_surfaces(&swimmer->all->context->surfaces, track);
    return track;
}

bool write_surface_rows(const dc_event *event, const swum_track *track, results *out)
{
    surface_row *rows = results_append(out, TABLE_SURFACES, (size_t)track->n_crossings);
    for (int i = 0; rows && i < track->n_crossings; i++) {
        const surface_crossing *crossing = &track->crossings[i];
        const vec3 at = tilted_to_lab(crossing->point.position, track->sector);
        const vec3 u = tilted_to_lab(trajectory_direction(&crossing->point), track->sector);
        rows[i] = (surface_row){
            .run = event->run,
            .event = event->event,
            .track = (int16_t)(track->stage == STAGE_TIME_BASED ? track->id : 0),
            .hb_track = (int16_t)(track->stage == STAGE_HIT_BASED ? track->id : 0),
            .sector = (int8_t)(track->sector + 1),
            .detector = crossing->face->detector,
            .layer = crossing->face->layer,
            .x = (float)at.x,
            .y = (float)at.y,
            .z = (float)at.z,
            .ux = (float)u.x,
            .uy = (float)u.y,
            .uz = (float)u.z,
            .path = (float)crossing->point.path,
            .field_integral = (float)crossing->point.field_integral,
            .dx = crossing->dx,
            .edge = crossing->edge,
        };
    }
    return rows;
}
