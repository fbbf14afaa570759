/* A coil is two flat pancakes. A pancake's turns are the outlines of one quadrilateral at distances from
 * INNER_RADIUS to OUTER_RADIUS: straight along its sides, and arcs about its corners. The turns are taken as a sheet
 * of current. A coil's own frame is z along the beam, rho outwards in its plane, and n along phi. */
#include <math.h>

#include "bfield/coils.h"
#include "bfield/quadrature.h"
#include "geometry/frames.h"

enum { CORNERS = 4 };

typedef struct {
    double z, rho;
} plane_point;

static const plane_point CORNER_CENTRES[CORNERS] = {
    {327.82, 67.18}, {424.52, 67.18}, {335.54, 284.92}, {252.35, 250.64}};
static const double INNER_RADIUS = 20.2, OUTER_RADIUS = 53.1;
static const double PANCAKE_OFFSET = 1.02;
static const double PANCAKE_AMPERE_TURNS = 3770.0 * 117;
static const double MU0_OVER_4PI = 1e-5; /* tesla cm / ampere */

/* Closer to a pancake than this, the quadrature's nodes would show as spikes; the real conductor is this thick. */
static const double MIN_HEIGHT = 1.0;

/* The side that leaves a corner, and the arc that leads into it. */
typedef struct {
    plane_point start, along, outwards;
    double length;
    double arc_start, arc_angle;
    plane_point arc_nodes[QUADRATURE_MAX_ORDER][QUADRATURE_MAX_ORDER]; /* unit vectors, by the rule's order - 1 */
} coil_side;

typedef struct {
    quadrature_table quadrature;
    coil_side sides[CORNERS];
} coil_shape;

/* Neighbours along z share rho, n and the quadrature rules, which lets the compiler vectorise the sums. */
enum { STRIP_NODES = 16 };

typedef struct {
    float z[STRIP_NODES];
    double rho, n;
} node_strip;

typedef struct {
    float z[STRIP_NODES], rho[STRIP_NODES], n[STRIP_NODES];
} strip_field;

static void coil_shape_init(coil_shape *shape)
{
    quadrature_table_init(&shape->quadrature);
    for (int k = 0; k < CORNERS; k++) {
        const plane_point from = CORNER_CENTRES[k], to = CORNER_CENTRES[(k + 1) % CORNERS];
        coil_side *side = &shape->sides[k];
        side->start = from;
        side->length = hypot(to.z - from.z, to.rho - from.rho);
        side->along = (plane_point){(to.z - from.z) / side->length, (to.rho - from.rho) / side->length};
        side->outwards = (plane_point){side->along.rho, -side->along.z};
    }
    for (int k = 0; k < CORNERS; k++) {
        coil_side *side = &shape->sides[k];
        const plane_point before = shape->sides[(k + CORNERS - 1) % CORNERS].outwards;
        side->arc_start = atan2(before.rho, before.z);
        side->arc_angle = acos(before.z * side->outwards.z + before.rho * side->outwards.rho);
        for (int order = 1; order <= QUADRATURE_MAX_ORDER; order++)
            for (int i = 0; i < order; i++) {
                const double angle = side->arc_start + side->arc_angle * shape->quadrature.rules[order - 1].node[i];
                side->arc_nodes[order - 1][i] = (plane_point){cos(angle), sin(angle)};
            }
    }
}

static double gap(double value, double low, double high)
{
    return value < low ? low - value : value > high ? value - high : 0;
}

/* The offset of the strip's middle from a point, and half of the strip's length. */
static plane_point strip_offset(const node_strip *strip, plane_point from, double *half_length)
{
    *half_length = (strip->z[STRIP_NODES - 1] - strip->z[0]) / 2;
    return (plane_point){strip->z[0] + *half_length - from.z, strip->rho - from.rho};
}

static double distance_to_straights(const coil_side *side, const node_strip *strip)
{
    double margin;
    const plane_point d = strip_offset(strip, side->start, &margin);
    const double along = gap(d.z * side->along.z + d.rho * side->along.rho, -margin, side->length + margin);
    const double across =
        gap(d.z * side->outwards.z + d.rho * side->outwards.rho, INNER_RADIUS - margin, OUTER_RADIUS + margin);
    return sqrt(along * along + across * across + strip->n * strip->n);
}

/* The distance to the whole ring about the corner, which is never more than the distance to its arcs. */
static double distance_to_arcs(const coil_side *side, const node_strip *strip)
{
    double margin;
    const plane_point d = strip_offset(strip, side->start, &margin);
    const double across = gap(sqrt(d.z * d.z + d.rho * d.rho), INNER_RADIUS - margin, OUTER_RADIUS + margin);
    return sqrt(across * across + strip->n * strip->n);
}

/* A straight wire, in closed form. */
static void add_wire(const node_strip *restrict strip, plane_point start, plane_point direction, float length,
                     float current, strip_field *restrict field)
{
    const float t_z = (float)direction.z, t_rho = (float)direction.rho;
    const float start_z = (float)start.z, rho = (float)(strip->rho - start.rho), n = (float)strip->n;
    for (int i = 0; i < STRIP_NODES; i++) {
        const float z = strip->z[i] - start_z;
        const float along = t_z * z + t_rho * rho, across = t_z * rho - t_rho * z;
        const float squared = across * across + n * n;
        const float to_start = sqrtf(squared + along * along);
        const float to_end = sqrtf(squared + (along - length) * (along - length));
        const float strength = current * (along * to_end - (along - length) * to_start) / (squared * to_start * to_end);
        field->z[i] += strength * (t_rho * n);
        field->rho[i] -= strength * (t_z * n);
        field->n[i] += strength * across;
    }
}

/* A point-like element: `moment` is its current times its length, as a vector. */
static void add_element(const node_strip *restrict strip, plane_point place, plane_point moment,
                        strip_field *restrict field)
{
    const float m_z = (float)moment.z, m_rho = (float)moment.rho;
    const float place_z = (float)place.z, rho = (float)(strip->rho - place.rho), n = (float)strip->n;
    for (int i = 0; i < STRIP_NODES; i++) {
        const float z = strip->z[i] - place_z;
        const float squared = z * z + (rho * rho + n * n);
        const float inverse_cube = 1 / (squared * sqrtf(squared));
        field->z[i] += inverse_cube * (m_rho * n);
        field->rho[i] -= inverse_cube * (m_z * n);
        field->n[i] += inverse_cube * (m_z * rho - m_rho * z);
    }
}

static plane_point moved(plane_point from, double distance, plane_point direction)
{
    return (plane_point){from.z + distance * direction.z, from.rho + distance * direction.rho};
}

static void add_straights(const coil_shape *shape, const coil_side *side, const node_strip *strip, strip_field *field)
{
    const double width = OUTER_RADIUS - INNER_RADIUS;
    const quadrature_rule *turns = quadrature_for(&shape->quadrature, width, distance_to_straights(side, strip));
    for (int turn = 0; turn < turns->order; turn++)
        add_wire(strip, moved(side->start, INNER_RADIUS + width * turns->node[turn], side->outwards), side->along,
                 (float)side->length, (float)turns->weight[turn], field);
}

static void add_arcs(const coil_shape *shape, const coil_side *side, const node_strip *strip, strip_field *field)
{
    const double width = OUTER_RADIUS - INNER_RADIUS, distance = distance_to_arcs(side, strip);
    const quadrature_rule *turns = quadrature_for(&shape->quadrature, width, distance);
    /* However far away it is, the current in an arc changes direction, which needs a few nodes by itself. */
    const double longest = OUTER_RADIUS * side->arc_angle;
    const quadrature_rule *arc = quadrature_for(&shape->quadrature, longest, fmin(distance, 2.5 * OUTER_RADIUS));
    for (int turn = 0; turn < turns->order; turn++)
        for (int step = 0; step < arc->order; step++) {
            const double radius = INNER_RADIUS + width * turns->node[turn];
            const double moment = turns->weight[turn] * arc->weight[step] * radius * side->arc_angle;
            const plane_point out = side->arc_nodes[arc->order - 1][step];
            add_element(strip, moved(side->start, radius, out), (plane_point){-moment * out.rho, moment * out.z},
                        field);
        }
}

/* In units of the pancake's ampere-turns times mu0 / 4 pi. */
static strip_field coil_field(const coil_shape *shape, const node_strip *strip)
{
    strip_field field = {0};
    for (int pancake = -1; pancake <= 1; pancake += 2) {
        node_strip seen = *strip;
        seen.n -= pancake * PANCAKE_OFFSET;
        seen.n = copysign(fmax(fabs(seen.n), MIN_HEIGHT), seen.n);
        for (int k = 0; k < CORNERS; k++) {
            add_straights(shape, &shape->sides[k], &seen, &field);
            add_arcs(shape, &shape->sides[k], &seen, &field);
        }
    }
    return field;
}

/* Fills the nodes along z at one phi and rho. */
static void fill_row(const coil_shape *shape, const double currents[TORUS_COILS], double phi, double rho,
                     const map_axis *z, float *nodes)
{
    for (int i = 0; i < 3 * z->count; i++)
        nodes[i] = 0;
    for (int coil = 0; coil < TORUS_COILS; coil++) {
        if (currents[coil] == 0)
            continue;
        const double azimuth = (30 + 60 * coil) * DEGREE, c = cos(azimuth), s = sin(azimuth);
        const double tesla = currents[coil] * PANCAKE_AMPERE_TURNS * MU0_OVER_4PI;
        node_strip strip = {.rho = rho * cos(phi - azimuth), .n = rho * sin(phi - azimuth)};
        float *node = nodes;
        for (int first = 0; first < z->count; first += STRIP_NODES) {
            for (int i = 0; i < STRIP_NODES; i++)
                strip.z[i] = (float)map_axis_node(z, first + i);
            const strip_field field = coil_field(shape, &strip);
            for (int i = 0; i < STRIP_NODES && first + i < z->count; i++, node += 3) {
                node[0] += (float)(tesla * (c * field.rho[i] - s * field.n[i]));
                node[1] += (float)(tesla * (s * field.rho[i] + c * field.n[i]));
                node[2] += (float)(tesla * field.z[i]);
            }
        }
    }
}

void torus_model_fill(field_map *map, const double currents[TORUS_COILS])
{
    coil_shape shape;
    coil_shape_init(&shape);
    const map_grid *grid = &map->grid;
    float *row = map->nodes;
    for (int i = 0; i < grid->phi.count; i++)
        for (int j = 0; j < grid->rho.count; j++, row += (ptrdiff_t)3 * grid->z.count)
            fill_row(&shape, currents, map_axis_node(&grid->phi, i) * DEGREE, map_axis_node(&grid->rho, j), &grid->z,
                     row);
}
