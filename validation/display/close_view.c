/* A superlayer seen along its wires, where cells, drift circles, segments and tracks all keep their true distances.
 * A point's place across the wires is given as the x at which a wire through it would cross y = 0. */
#include "geometry/vector.h"
#include "validation/display/style.h"
#include "validation/display/views.h"

/* The view's width in d_max: the six layers take 9.5. */
static const double DEPTH = 10.4;

typedef struct {
    FILE *stream;
    const scene *shown;
    int superlayer, first_layer;
    view_box box;
    double d_max, dx_dy;
    double x, z;  /* at the box's centre */
    double scale; /* pixels per cm */
} close_view;

static svg_point place(const close_view *view, double x, double z)
{
    return (svg_point){view->box.x + view->box.width / 2 + (z - view->z) * view->scale,
                       view->box.y + view->box.height / 2 - (x - view->x) / hypot(1, view->dx_dy) * view->scale};
}

static bool is_visible(const close_view *view, svg_point centre)
{
    return fabs(centre.y - view->box.y - view->box.height / 2) < view->box.height / 2 + view->d_max * view->scale;
}

static bool is_here(const close_view *view, const hit_row *hit)
{
    return hit->sector == view->shown->sector + 1 && (hit->layer - 1) / SUPERLAYER_LAYERS == view->superlayer;
}

static bool segment_is_here(const close_view *view, const cluster_row *segment)
{
    return segment->sector == view->shown->sector + 1 && segment->superlayer == view->superlayer + 1;
}

/* The view is centred on the followed track. Without one it is centred on the longest segment, or on the hit that came
 * furthest in the reconstruction, or on the middle wire. */
static double choose_centre(const close_view *view)
{
    const scene *shown = view->shown;
    vec3 a, b;
    if (shown->followed && scene_crossing(shown, shown->followed->id, view->first_layer + 2, &a) &&
        scene_crossing(shown, shown->followed->id, view->first_layer + 3, &b))
        return (a.x + b.x - view->dx_dy * (a.y + b.y)) / 2;

    const cluster_row *longest = NULL;
    for (size_t i = 0; i < shown->n_clusters; i++)
        if (segment_is_here(view, &shown->clusters[i]) && (!longest || shown->clusters[i].n_layers > longest->n_layers))
            longest = &shown->clusters[i];
    if (longest)
        return longest->x + longest->slope * (view->z - longest->z);

    const hit_row *best = NULL;
    for (size_t i = 0; i < shown->n_hits; i++)
        if (is_here(view, &shown->hits[i]) && (!best || shown->hits[i].status > best->status))
            best = &shown->hits[i];
    return best ? scene_wire(shown, best)->x : shown->dc->wires[shown->sector][view->first_layer][N_WIRES / 2].x;
}

static void draw_hexagon(const close_view *view, svg_point centre, const char *attributes)
{
    svg_point corners[6];
    for (int i = 0; i < 6; i++)
        corners[i] = (svg_point){centre.x + view->d_max * view->scale * sector_cos(i),
                                 centre.y + view->d_max * view->scale * sector_sin(i)};
    svg_polygon(view->stream, corners, 6, attributes);
}

static void draw_cells(const close_view *view)
{
    for (int layer = view->first_layer; layer < view->first_layer + SUPERLAYER_LAYERS; layer++)
        for (int w = 0; w < N_WIRES; w++) {
            const sense_wire *wire = &view->shown->dc->wires[view->shown->sector][layer][w];
            const svg_point centre = place(view, wire->x, wire->z);
            if (is_visible(view, centre))
                draw_hexagon(view, centre, wire->dead ? "class='cell dead'" : "class='cell'");
        }
}

static void draw_wire_numbers(const close_view *view)
{
    const sense_wire *wires = view->shown->dc->wires[view->shown->sector][view->first_layer];
    for (int w = 0; w < N_WIRES; w++) {
        const double y = place(view, wires[w].x, wires[w].z).y;
        if (y > view->box.y + 5 && y < view->box.y + view->box.height - 5)
            svg_text(view->stream, view->box.x - 4, y + 3.5, "class='tiny end'", "%d", w + 1);
    }
}

static void draw_hits(const close_view *view, int status)
{
    const scene *shown = view->shown;
    for (size_t i = 0; i < shown->n_hits; i++) {
        const hit_row *hit = &shown->hits[i];
        const sense_wire *wire = scene_wire(shown, hit);
        const svg_point centre = place(view, wire->x, wire->z + wire->dz_dy * hit->y);
        if (hit->status != status || !is_here(view, hit) || !is_visible(view, centre))
            continue;
        svg_begin_group(view->stream, hit_colour(hit));
        draw_hexagon(view, centre, status == HIT_ON_TRACK ? "class='fired used'" : "class='fired'");
        if (status == HIT_ON_TRACK && !shown->is_hit_based)
            svg_circle(view->stream, centre.x, centre.y, fmax(hit->doca, 0) * view->scale,
                       hit->weight < 0.5 ? "class='drift outlier'" : "class='drift'");
        svg_circle(view->stream, centre.x, centre.y, 1.4, "class='wire'");
        svg_end_group(view->stream);
    }
}

static void draw_segments(const close_view *view)
{
    const double front = view->z - DEPTH * view->d_max / 2, back = view->z + DEPTH * view->d_max / 2;
    for (size_t i = 0; i < view->shown->n_clusters; i++) {
        const cluster_row *segment = &view->shown->clusters[i];
        const svg_point from = place(view, segment->x + segment->slope * (front - segment->z), front);
        const svg_point to = place(view, segment->x + segment->slope * (back - segment->z), back);
        if (segment_is_here(view, segment) && (is_visible(view, from) || is_visible(view, to)))
            svg_line(view->stream, from.x, from.y, to.x, to.y, "class='segment dashed'");
    }
}

static svg_point beyond(svg_point from, svg_point through)
{
    return (svg_point){2 * through.x - from.x, 2 * through.y - from.y};
}

static void draw_track(const close_view *view, const track_row *track)
{
    enum { LAST = SUPERLAYER_LAYERS + 1 };
    svg_point points[LAST + 1];
    for (int i = 1; i < LAST; i++) {
        vec3 point;
        if (!scene_crossing(view->shown, track->id, view->first_layer + i - 1, &point))
            return;
        points[i] = place(view, point.x - view->dx_dy * point.y, point.z);
    }
    points[0] = beyond(points[2], points[1]);
    points[LAST] = beyond(points[LAST - 2], points[LAST - 1]);
    svg_begin_group(view->stream, track_colour(track->id));
    svg_polyline(view->stream, points, LAST + 1, "class='track'");
    svg_end_group(view->stream);
}

static void draw_labels(const close_view *view)
{
    const view_box box = view->box;
    const double right = box.x + box.width, bottom = box.y + box.height;
    svg_rect(view->stream, box.x, box.y, box.width, box.height, "class='rule'");
    svg_text(view->stream, box.x, box.y - 8, "class='heading'", "Superlayer %d", view->superlayer + 1);
    svg_line(view->stream, right - view->scale, box.y - 12, right, box.y - 12, "class='bar'");
    svg_text(view->stream, right - view->scale - 5, box.y - 8, "class='note end'", "1 cm");
    for (int layer = view->first_layer; layer < view->first_layer + SUPERLAYER_LAYERS; layer++) {
        const double z = view->shown->dc->wires[view->shown->sector][layer][N_WIRES / 2].z;
        svg_text(view->stream, place(view, 0, z).x, bottom + 13, "class='tiny middle'", "%d", layer + 1);
    }
    draw_wire_numbers(view);
}

void draw_close_view(FILE *stream, const scene *shown, int superlayer, view_box box)
{
    const int first = superlayer * SUPERLAYER_LAYERS;
    const sense_wire *front = &shown->dc->wires[shown->sector][first][N_WIRES / 2];
    const sense_wire *back = &shown->dc->wires[shown->sector][first + SUPERLAYER_LAYERS - 1][N_WIRES / 2];
    const double d_max = shown->dc->cells[shown->sector][superlayer].d_max;
    close_view view = {.stream = stream,
                       .shown = shown,
                       .superlayer = superlayer,
                       .first_layer = first,
                       .box = box,
                       .d_max = d_max,
                       .dx_dy = front->dx_dy,
                       .z = (front->z + back->z) / 2,
                       .scale = box.width / (DEPTH * d_max)};
    view.x = choose_centre(&view);

    svg_begin_clip(stream, box.x, box.y, box.width, box.height);
    draw_cells(&view);
    for (int status = HIT_REJECTED; status <= HIT_ON_TRACK; status++)
        draw_hits(&view, status);
    draw_segments(&view);
    for (size_t i = 0; i < shown->n_tracks; i++)
        if (shown->tracks[i].sector == shown->sector + 1)
            draw_track(&view, &shown->tracks[i]);
    svg_end_clip(stream);
    draw_labels(&view);
}
