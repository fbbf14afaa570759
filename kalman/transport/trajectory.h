/* A fitted track from the target to beyond the calorimeters. The SIMD stepper records the track on fixed planes of z,
 * the nodes, and cubic interpolation between them gives its crossing with any surface. Tilted frame; cm, GeV, tesla.
 *
 * The nodes in the middle of the superlayers are the fitted states, so the trajectory follows the scattering that the
 * hits show. It is swum inwards from superlayer 1 and outwards from superlayer 6. */
#pragma once

#include "geometry/surfaces.h"
#include "kalman/packed.h"

enum {
    INNER_NODES = 15, /* before superlayer 1 */
    GAP_NODES = 3,    /* between two regions */
    OUTER_NODES = 5,  /* after superlayer 6 */
    TRAJECTORY_NODES = INNER_NODES + N_SUPERLAYERS + (N_REGIONS - 1) * GAP_NODES + OUTER_NODES,
};

/* The quantities along a track are X, Y, TX and TY, then the path length and the integral of |B x dl|. */
enum { PATH_LENGTH = QP, FIELD_INTEGRAL, N_ALONG };

#define TRAJECTORY_NODE_OF(real)                                                                                       \
    struct {                                                                                                           \
        real z, q_over_p;                                                                                              \
        real b_field, padding;                /* the field's magnitude; lanes store four floats at a time */           \
        real values[N_ALONG], rates[N_ALONG]; /* the quantities, and their derivatives by z */                         \
    }
typedef TRAJECTORY_NODE_OF(float) trajectory_node;

/* The kernel fills the nodes, in which path length and field integral count from superlayer 1.
 * trajectory_set_vertex() fills the rest. */
typedef struct trajectory {
    trajectory_node nodes[TRAJECTORY_NODES];
    int first, last;   /* the nodes that can be used: a slow track may turn away from the planes of z */
    int before_vertex; /* the last node upstream of the vertex */
    float vertex_z;
    double vertex_path, vertex_integral;
} trajectory;

typedef struct {
    vec3 position;
    double tx, ty;
    double momentum;             /* 0 where it is not measured */
    double path, field_integral; /* from the vertex, and negative upstream of it; cm and T cm */
} trajectory_point;

/* The index of the node in the middle of superlayer k. */
static inline int superlayer_node(int k)
{
    return INNER_NODES + k + k / 2 * GAP_NODES;
}

/* Says where the track begins: at a z, from where it has `path` cm to go to superlayer 1. */
void trajectory_set_vertex(trajectory *track, float z, double path);

/* The track on a plane of z. False where it cannot be followed that far. */
bool trajectory_at(const trajectory *track, double z, trajectory_point *point);

/* The track's first crossing of a surface after its vertex. Where the vertex lies beyond the surface, the track is
 * followed backwards instead. False where it does not cross. */
bool trajectory_cross(const trajectory *track, const surface *face, trajectory_point *point);

static inline vec3 trajectory_direction(const trajectory_point *point)
{
    return vec3_unit((vec3){point->tx, point->ty, 1});
}
