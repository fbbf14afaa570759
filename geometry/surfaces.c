#include "geometry/surfaces.h"

/* coatjava stores the distance between sense layers, in units of wpdist, as the thickness of a layer. */
static const double layer_thickness = 3;

/* How far outside an outline coatjava still keeps a crossing, in cm. */
static const double rich_reach = 1, usual_reach = -NO_OUTLINE;

static void set_polygon(surface *face, const vec3 *corners, int count)
{
    face->n_sides = count;
    for (int i = 0; i < count; i++) {
        const vec3 step = vec3_subtract(corners[(i + 1) % count], corners[i]), along = vec3_unit(step);
        face->sides[i] = (outline_side){
            .u = corners[i].x, .v = corners[i].y, .along_u = along.x, .along_v = along.y, .length = vec3_length(step)};
    }
}

static vec3 wire_end(const sense_wire *wire, bool high)
{
    const double y = high ? wire->y_high : wire->y_low;
    return (vec3){wire->x + wire->dx_dy * y, y, 0};
}

/* The end of the guard wire that lies one pitch beyond `last`. */
static vec3 guard_wire_end(const sense_wire *last, const sense_wire *neighbour, bool high)
{
    return vec3_subtract(vec3_scale(wire_end(last, high), 2), wire_end(neighbour, high));
}

/* The point at x on the line through two points. */
static vec3 point_at_x(vec3 from, vec3 to, double x)
{
    return vec3_add_scaled(from, (x - from.x) / (to.x - from.x), vec3_subtract(to, from));
}

/* The guard wires are at the stereo angle. Like coatjava, this takes the largest trapezoid between them and the end
 * plates that is symmetric about the sector's middle. */
static surface layer_surface(const detector *dc, int sector, int layer)
{
    const sense_wire *first = dc->wires[sector][layer], *last = first + N_WIRES - 1;
    const vec3 inner_low = guard_wire_end(first, first + 1, false), inner_high = guard_wire_end(first, first + 1, true);
    const vec3 outer_low = guard_wire_end(last, last - 1, false), outer_high = guard_wire_end(last, last - 1, true);
    const double inner = fmax(inner_low.x, inner_high.x), outer = fmin(outer_low.x, outer_high.x);
    const vec3 corners[] = {point_at_x(inner_low, outer_low, inner), point_at_x(inner_low, outer_low, outer),
                            point_at_x(inner_high, outer_high, outer), point_at_x(inner_high, outer_high, inner)};
    surface face = {
        .detector = DETECTOR_DC,
        .layer = (int8_t)(layer + 1),
        .distance = dc->layer_z[layer],
        .normal = {0, 0, 1},
        .u_axis = {1, 0, 0},
        .v_axis = {0, 1, 0},
        .thickness = layer_thickness,
    };
    set_polygon(&face, corners, 4);
    return face;
}

static surface described_surface(const surface_entry *entry)
{
    const double theta = entry->theta * DEGREE, phi = entry->phi * DEGREE;
    surface face = {
        .detector = (int8_t)entry->detector,
        .layer = (int8_t)entry->layer,
        .is_sphere = entry->shape == SHAPE_SPHERE,
        .distance = entry->distance,
        .normal = sector_to_tilted(vec3_from_angles(theta, phi)),
        .u_axis = sector_to_tilted(vec3_from_angles(theta + PI / 2, phi)),
        .thickness = entry->thickness,
        .inner_radius = entry->inner_radius,
        .outer_radius = entry->outer_radius,
    };
    face.v_axis = vec3_cross(face.normal, face.u_axis);
    vec3 corners[MAX_OUTLINE_CORNERS];
    for (int i = 0; i < entry->n_corners; i++)
        corners[i] = (vec3){entry->corners[i][0], entry->corners[i][1], 0};
    set_polygon(&face, corners, entry->n_corners);
    return face;
}

void surface_set_init(surface_set *set, const surface_table *table, const detector *dc)
{
    for (int sector = 0; sector < N_SECTORS; sector++) {
        set->count[sector] = 0;
        for (const surface_entry *entry = table->entries; entry < table->entries + table->count; entry++)
            if (entry->sector == EVERY_SECTOR || entry->sector == sector)
                set->listed[sector][set->count[sector]++] = entry->shape == SHAPE_WIRES
                                                                ? layer_surface(dc, sector, entry->layer - 1)
                                                                : described_surface(entry);
        for (int region = 0; region < N_REGIONS; region++)
            set->regions[sector][region] = layer_surface(dc, sector, fiducial_layer(region));
    }
}

static double polygon_edge(const surface *face, double u, double v)
{
    const outline_side *const end = face->sides + face->n_sides;
    double inside = INFINITY;
    for (const outline_side *side = face->sides; side < end; side++) {
        const double left = side->along_u * (v - side->v) - side->along_v * (u - side->u);
        inside = left < inside ? left : inside;
    }
    if (inside >= 0)
        return inside;

    /* From outside, the nearest point may be a corner. */
    double nearest = INFINITY;
    for (const outline_side *side = face->sides; side < end; side++) {
        const double du = u - side->u, dv = v - side->v;
        const double along = du * side->along_u + dv * side->along_v, across = dv * side->along_u - du * side->along_v;
        const double beyond = along < 0 ? along : along > side->length ? along - side->length : 0;
        const double square = beyond * beyond + across * across;
        nearest = square < nearest ? square : nearest;
    }
    return -sqrt(nearest);
}

double surface_edge(const surface *face, vec3 point)
{
    const double u = vec3_dot(face->u_axis, point), v = vec3_dot(face->v_axis, point);
    if (face->n_sides)
        return polygon_edge(face, u, v);
    if (face->outer_radius > 0) {
        const double radius = sqrt(u * u + v * v);
        return 2 * radius < face->inner_radius + face->outer_radius ? radius - face->inner_radius
                                                                    : face->outer_radius - radius;
    }
    return face->is_sphere ? 0 : NO_OUTLINE;
}

bool surface_keeps_crossing(const surface *face, double edge)
{
    const bool has_outline = face->n_sides || face->outer_radius > 0;
    return !has_outline || edge >= -(face->detector == DETECTOR_RICH ? rich_reach : usual_reach);
}
