/* The side view and the end view. The wires are not square to the side view's plane, so a hit has no one place in it:
 * what belongs to a track is drawn where the track passes, and the rest where its wire crosses the middle plane. */
#include "geometry/vector.h"
#include "validation/display/style.h"
#include "validation/display/views.h"

static const double Z_MIN = -45, Z_MAX = 590, X_MIN = -8;
static const double FIELD_SHADES[] = {0.1, 0.25, 0.5, 1, 2}; /* tesla */
static const vec3 TORUS_PEAK = {55, 0, 370};                 /* where its field is strongest, in the sector frame */

typedef struct {
    FILE *stream;
    const scene *shown;
    view_box box;
    double scale; /* pixels per cm */
} side_view;

static svg_point from_sector(const side_view *view, vec3 point)
{
    return (svg_point){view->box.x + (point.z - Z_MIN) * view->scale,
                       view->box.y + view->box.height - (point.x - X_MIN) * view->scale};
}

static svg_point from_tilted(const side_view *view, double x, double z)
{
    return from_sector(view, tilted_to_sector((vec3){x, 0, z}));
}

static void draw_line(const side_view *view, svg_point from, svg_point to, const char *attributes)
{
    svg_line(view->stream, from.x, from.y, to.x, to.y, attributes);
}

/* How far from `centre` the field last reaches a level, in the sector frame; 0 where it never does. */
static double field_reach(const magnetic_field *magnet, int sector, vec3 centre, vec3 direction, double tesla)
{
    enum { STEPS = 900 };
    const double step = 0.5;
    for (int i = STEPS; i > 0; i--) {
        const vec3 point = vec3_add_scaled(centre, i * step, direction);
        if (point.x >= 0 && vec3_length(magnetic_field_at(magnet, sector_to_lab(point, sector))) >= tesla)
            return i * step;
    }
    return 0;
}

/* Shades one magnet's field by its contours, which are star-shaped about the place where it is strong. */
static void draw_field(const side_view *view, const magnetic_field *magnet, vec3 centre)
{
    enum { RAYS = 90 };
    for (size_t level = 0; level < sizeof FIELD_SHADES / sizeof *FIELD_SHADES; level++) {
        svg_point outline[RAYS];
        bool reached = false;
        for (int ray = 0; ray < RAYS; ray++) {
            const vec3 direction = vec3_from_angles(2 * PI * ray / RAYS, 0);
            const double radius = field_reach(magnet, view->shown->sector, centre, direction, FIELD_SHADES[level]);
            reached |= radius > 0;
            outline[ray] = from_sector(view, vec3_add_scaled(centre, radius, direction));
        }
        if (reached)
            svg_polygon(view->stream, outline, RAYS, "class='field'");
    }
}

static void draw_axes(const side_view *view)
{
    const view_box box = view->box;
    const double bottom = box.y + box.height;
    for (int z = 0; z < Z_MAX; z += 100) {
        const double x = from_sector(view, (vec3){0, 0, z}).x;
        svg_line(view->stream, x, bottom, x, bottom + 4, "class='rule'");
        svg_text(view->stream, x, bottom + 17, "class='note middle'", "%d", z);
    }
    for (int height = 0; (height - X_MIN) * view->scale < box.height; height += 100) {
        const double y = from_sector(view, (vec3){height, 0, 0}).y;
        svg_line(view->stream, box.x - 4, y, box.x, y, "class='rule'");
        svg_text(view->stream, box.x - 7, y + 4, "class='note end'", "%d", height);
    }
    svg_text(view->stream, box.x + box.width, bottom + 17, "class='note end'", "z (cm)");
    svg_upright_text(view->stream, box.x - 36, box.y + box.height / 2, "class='note'", "sector x (cm)");
    svg_rect(view->stream, box.x, box.y, box.width, box.height, "class='rule'");
}

static void draw_superlayer(const side_view *view, int superlayer)
{
    const detector *dc = view->shown->dc;
    const int sector = view->shown->sector, first = superlayer * SUPERLAYER_LAYERS;
    const double d_max = dc->cells[sector][superlayer].d_max, margin = 1.5 * d_max;
    const sense_wire *front = dc->wires[sector][first], *back = dc->wires[sector][first + SUPERLAYER_LAYERS - 1];
    const double low = back[0].x - margin, high = front[N_WIRES - 1].x + margin;
    const svg_point outline[] = {from_tilted(view, low, front->z - margin), from_tilted(view, high, front->z - margin),
                                 from_tilted(view, high, back->z + margin), from_tilted(view, low, back->z + margin)};
    svg_polygon(view->stream, outline, 4, "class='chamber'");

    /* A dotted line gives a layer's 112 cells in one element. */
    char dots[96];
    snprintf(dots, sizeof dots, "class='cells' stroke-width='%.2f' stroke-dasharray='0 %.4f'",
             1.4 * d_max * view->scale, (front[1].x - front[0].x) * view->scale);
    for (int layer = first; layer < first + SUPERLAYER_LAYERS; layer++) {
        const sense_wire *wires = dc->wires[sector][layer], *last = &wires[N_WIRES - 1];
        draw_line(view, from_tilted(view, wires->x, wires->z), from_tilted(view, last->x + d_max / 4, last->z), dots);
    }
    if (superlayer % 2 == 0) {
        const svg_point label = from_tilted(view, high, front->z - margin);
        svg_text(view->stream, label.x - 6, label.y + 4, "class='note end'", "region %d", superlayer / 2 + 1);
    }
}

static void draw_hits(const side_view *view, int status)
{
    const scene *shown = view->shown;
    for (size_t i = 0; i < shown->n_hits; i++) {
        const hit_row *hit = &shown->hits[i];
        if (hit->sector != shown->sector + 1 || hit->status != status)
            continue;
        const sense_wire *wire = scene_wire(shown, hit);
        const svg_point centre = from_tilted(view, wire->x + wire->dx_dy * hit->y, wire->z + wire->dz_dy * hit->y);
        const double d_max = shown->dc->cells[shown->sector][(hit->layer - 1) / SUPERLAYER_LAYERS].d_max;
        svg_circle(view->stream, centre.x, centre.y, fmax(1.7, 0.9 * d_max * view->scale), hit_colour(hit));
    }
}

/* The segments of tracks would be hidden under the tracks, so only the close views show them. */
static void draw_loose_segments(const side_view *view)
{
    const scene *shown = view->shown;
    for (size_t i = 0; i < shown->n_clusters; i++) {
        const cluster_row *segment = &shown->clusters[i];
        if (segment->sector != shown->sector + 1 || segment->track != 0)
            continue;
        const double reach = 6 * shown->dc->cells[shown->sector][segment->superlayer - 1].d_max;
        draw_line(view, from_tilted(view, segment->x - reach * segment->slope, segment->z - reach),
                  from_tilted(view, segment->x + reach * segment->slope, segment->z + reach), "class='segment'");
    }
}

static void draw_crosses(const side_view *view)
{
    const scene *shown = view->shown;
    for (size_t i = 0; i < shown->n_crosses; i++) {
        const cross_row *cross = &shown->crosses[i];
        if (cross->sector != shown->sector + 1)
            continue;
        const svg_point at = from_tilted(view, cross->x, cross->z);
        svg_circle(view->stream, at.x, at.y, cross->track ? 5.5 : 3.5,
                   cross->track ? "class='cross'" : "class='cross loose'");
    }
}

static void draw_track(const side_view *view, const track_row *track)
{
    vec3 curve[MAX_CURVE_POINTS];
    svg_point points[MAX_CURVE_POINTS];
    const int count = scene_curve(view->shown, track, curve);
    for (int i = 0; i < count; i++)
        points[i] = from_sector(view, lab_to_sector(curve[i], view->shown->sector));
    svg_begin_group(view->stream, track_colour(track->id));
    svg_polyline(view->stream, points, (size_t)count, "class='track'");
    svg_text(view->stream, points[count - 1].x + 5, points[count - 1].y + 3, "class='id'", "%d", track->id);
    svg_end_group(view->stream);
}

void draw_side_view(FILE *stream, const scene *shown, view_box box)
{
    const side_view view = {.stream = stream, .shown = shown, .box = box, .scale = box.width / (Z_MAX - Z_MIN)};
    const magnetic_field *field = &shown->field;
    svg_begin_clip(stream, box.x, box.y, box.width, box.height);
    magnetic_field torus = *field, solenoid = *field;
    torus.solenoid_scale = solenoid.torus_scale = 0;
    draw_field(&view, &torus, TORUS_PEAK);
    draw_field(&view, &solenoid, (vec3){0, 0, field->solenoid_z});
    draw_line(&view, from_sector(&view, (vec3){0, 0, Z_MIN}), from_sector(&view, (vec3){0, 0, Z_MAX}), "class='beam'");
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        draw_superlayer(&view, superlayer);
    for (int status = HIT_REJECTED; status <= HIT_ON_TRACK; status++)
        draw_hits(&view, status);
    draw_loose_segments(&view);
    for (size_t i = 0; i < shown->n_tracks; i++)
        if (shown->tracks[i].sector == shown->sector + 1)
            draw_track(&view, &shown->tracks[i]);
    draw_crosses(&view);
    svg_end_clip(stream);
    draw_axes(&view);
}

static svg_point seen_from_downstream(view_box box, vec3 lab)
{
    const double scale = box.height / 2 / 430;
    return (svg_point){box.x + box.width / 2 + lab.x * scale, box.y + box.height / 2 - lab.y * scale};
}

static void draw_sector_outline(FILE *stream, const scene *shown, view_box box, int sector)
{
    /* Region 3, without the slant of its stereo wires. */
    static const vec3 outline[] = {{45, -15, 0}, {45, 15, 0}, {370, 200, 0}, {370, -200, 0}};
    svg_point corners[4];
    for (int i = 0; i < 4; i++)
        corners[i] = seen_from_downstream(box, sector_to_lab(outline[i], sector));
    const bool in_view = sector == shown->sector;
    svg_polygon(stream, corners, 4, in_view ? "class='sector chosen'" : "class='sector'");
    const svg_point label = seen_from_downstream(box, sector_to_lab((vec3){420, 0, 0}, sector));
    svg_text(stream, label.x, label.y + 4, in_view ? "class='heading middle'" : "class='note middle'", "S%d",
             sector + 1);
}

void draw_end_view(FILE *stream, const scene *shown, view_box box)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        draw_sector_outline(stream, shown, box, sector);
    for (size_t t = 0; t < shown->n_tracks; t++) {
        vec3 curve[MAX_CURVE_POINTS];
        svg_point points[MAX_CURVE_POINTS];
        const int count = scene_curve(shown, &shown->tracks[t], curve);
        for (int i = 0; i < count; i++)
            points[i] = seen_from_downstream(box, curve[i]);
        svg_begin_group(stream, track_colour(shown->tracks[t].id));
        svg_polyline(stream, points, (size_t)count, "class='track'");
        svg_end_group(stream);
    }
}
