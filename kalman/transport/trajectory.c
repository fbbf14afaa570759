#include "kalman/transport/trajectory.h"

/* |tx| + |ty| beyond which a track is so nearly parallel to the planes of z that steps in z cannot follow it. */
static const float steepest_slopes = 8;

/* A crossing is found when it is this near to the surface, in cm. That takes two or three iterations. */
static const double crossing_tolerance = 1e-3;
enum { MAX_CROSSING_ITERATIONS = 12 };

/* The weights of cubic Hermite interpolation between a node and the next. */
typedef struct {
    const trajectory_node *nodes;
    double z, of_next, of_rate, of_next_rate;
} interpolation;

static inline interpolation interpolate_at(const trajectory_node *node, double z)
{
    const double step = node[1].z - node->z, t = (z - node->z) / step, rest = 1 - t;
    return (interpolation){.nodes = node,
                           .z = z,
                           .of_next = t * t * (3 - 2 * t),
                           .of_rate = step * t * rest * rest,
                           .of_next_rate = -step * t * t * rest};
}

static inline double value_of(const interpolation *at, int quantity)
{
    const trajectory_node *from = at->nodes, *to = from + 1;
    return from->values[quantity] + at->of_next * (to->values[quantity] - from->values[quantity]) +
           at->of_rate * from->rates[quantity] + at->of_next_rate * to->rates[quantity];
}

static inline vec3 position_of(const interpolation *at)
{
    return (vec3){value_of(at, X), value_of(at, Y), at->z};
}

static inline trajectory_point point_of(const trajectory *track, const interpolation *at)
{
    const double q_over_p = fabs(at->nodes->q_over_p);
    return (trajectory_point){
        .position = position_of(at),
        .tx = value_of(at, TX),
        .ty = value_of(at, TY),
        .momentum = q_over_p > 0 ? 1 / q_over_p : 0,
        .path = value_of(at, PATH_LENGTH) - track->vertex_path,
        .field_integral = value_of(at, FIELD_INTEGRAL) - track->vertex_integral,
    };
}

/* Written so that NaN fails. */
static bool is_usable(const trajectory_node *node)
{
    return fabsf(node->values[TX]) + fabsf(node->values[TY]) < steepest_slopes &&
           isfinite(node->values[X] + node->values[Y] + node->values[FIELD_INTEGRAL]);
}

/* The start of the usable step that holds z, or of the nearest one. */
static int node_before(const trajectory *track, double z)
{
    int node = track->first;
    for (int stride = 16; stride > 0; stride /= 2) {
        const int next = node + stride < track->last ? node + stride : node;
        node = track->nodes[next].z < z ? next : node;
    }
    return node;
}
_Static_assert(TRAJECTORY_NODES <= 33, "the strides must reach the start of the last step");

void trajectory_set_vertex(trajectory *track, float z, double path)
{
    track->first = track->last = superlayer_node(0);
    while (track->first > 0 && is_usable(&track->nodes[track->first - 1]))
        track->first--;
    while (track->last + 1 < TRAJECTORY_NODES && is_usable(&track->nodes[track->last + 1]))
        track->last++;
    track->vertex_z = z > track->nodes[track->first].z ? z : track->nodes[track->first].z;
    track->before_vertex = node_before(track, track->vertex_z);
    const interpolation at = interpolate_at(&track->nodes[track->before_vertex], track->vertex_z);
    track->vertex_path = -path;
    track->vertex_integral = track->first < track->last ? value_of(&at, FIELD_INTEGRAL) : 0;
}

bool trajectory_at(const trajectory *track, double z, trajectory_point *point)
{
    if (track->first == track->last || z < track->nodes[track->first].z || z > track->nodes[track->last].z)
        return false;
    const interpolation at = interpolate_at(&track->nodes[node_before(track, z)], z);
    *point = point_of(track, &at);
    return true;
}

static inline double height_of(const trajectory_node *node, const surface *face)
{
    return surface_height(face, (vec3){node->values[X], node->values[Y], node->z});
}

/* The crossing between a node before the surface and the next one, which is beyond it, by false position. */
static interpolation crossing_after(const trajectory_node *node, const surface *face)
{
    double z[2] = {node->z, node[1].z}, heights[2] = {height_of(node, face), height_of(node + 1, face)};
    for (int iteration = 1;; iteration++) {
        const interpolation at = interpolate_at(node, z[0] + (z[1] - z[0]) * heights[0] / (heights[0] - heights[1]));
        const double height = surface_height(face, position_of(&at));
        if (fabs(height) < crossing_tolerance || iteration == MAX_CROSSING_ITERATIONS)
            return at;
        z[height >= 0] = at.z;
        heights[height >= 0] = height;
    }
}

/* Most surfaces are parallel to the chambers, so their crossings need no iteration. */
static bool is_plane_of_z(const surface *face)
{
    return !face->is_sphere && face->normal.z > 1 - 1e-14;
}

bool trajectory_cross(const trajectory *track, const surface *face, trajectory_point *point)
{
    if (is_plane_of_z(face))
        return trajectory_at(track, face->distance, point);
    int node = track->before_vertex;
    if (height_of(&track->nodes[node], face) < 0) {
        while (node < track->last && height_of(&track->nodes[node + 1], face) < 0)
            node++;
    } else {
        while (node >= track->first && height_of(&track->nodes[node], face) >= 0)
            node--;
    }
    if (node < track->first || node >= track->last)
        return false;
    const interpolation at = crossing_after(&track->nodes[node], face);
    *point = point_of(track, &at);
    return true;
}
