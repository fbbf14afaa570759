#include "reco/engines/rows/trajectories.h"

static void fill_queue(const batch *all, const event_work *event, int index)
{
    const reco_context *context = all->context;
    const track_fit *fits[MOST_LANES];
    int count = 0;
    for (; event < all->events + all->n_events && count < context->kernels->lanes; event++, index = 0)
        while (index < event->n_tracks + event->n_hb_tracks && count < context->kernels->lanes)
            fits[count++] = event->vertices[index++].fit;
    count_lanes(all, count, context->kernels->swim(&context->model, fits, all->swims->courses, count));
    all->swims->count = count;
    all->swims->next = 0;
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
        if (!surface_keeps_crossing(face, edge))
            continue;
        crossing->direction = trajectory_direction(&crossing->point);
        crossing->edge = (float)edge;
        crossing->dx = (float)surface_path_inside(face, crossing->direction, edge);
        track->n_crossings++;
    }
}

void swim_next_track(const batch *all, const event_work *event, int index, swum_track *track)
{
    if (all->swims->next == all->swims->count)
        fill_queue(all, event, index);
    track->stage = index < event->n_tracks ? STAGE_TIME_BASED : STAGE_HIT_BASED;
    track->id = 1 + (index < event->n_tracks ? index : index - event->n_tracks);
    track->vertex = &event->vertices[index];
    track->sector = track->vertex->fit->sector;
    trajectory *course = &all->swims->courses[all->swims->next++];
    trajectory_set_vertex(course, track->vertex->approach.z, path_to_chambers(&track->vertex->approach));
    track->course = course;
    cross_surfaces(&all->context->surfaces, track);
}

bool write_surface_rows(const dc_event *event, const swum_track *track, results *out)
{
    surface_row *rows = results_append(out, TABLE_SURFACES, (size_t)track->n_crossings);
    for (int i = 0; rows && i < track->n_crossings; i++) {
        const surface_crossing *crossing = &track->crossings[i];
        const vec3 at = tilted_to_lab(crossing->point.position, track->sector);
        const vec3 u = tilted_to_lab(crossing->direction, track->sector);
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
