/* Detector surfaces in their places, with the distance from a point to a surface and to its outline.
 * Tilted frame of each sector; cm. */
#pragma once

#include "geometry/detector.h"
#include "geometry/surface_table.h"
#include "geometry/vector.h"

/* What coatjava stores as the edge distance on a plane that has no outline. */
enum { NO_OUTLINE = -99 };

/* One side of a polygon, in the coordinates (u, v) of its plane. */
typedef struct {
    double u, v;             /* where it starts */
    double along_u, along_v; /* its unit direction; the inside is to its left */
    double length;
} outline_side;

typedef struct {
    int8_t detector, layer;
    bool is_sphere;
    double distance; /* of a plane from the origin, or the radius of a sphere */
    vec3 normal, u_axis, v_axis;
    double thickness;
    double inner_radius, outer_radius; /* of a ring; both 0 for any other outline */
    int n_sides;
    outline_side sides[MAX_OUTLINE_CORNERS];
} surface;

typedef struct {
    int count[N_SECTORS];
    surface listed[N_SECTORS][MAX_SECTOR_SURFACES]; /* those of the table, in its order */
    surface regions[N_SECTORS][N_REGIONS];          /* the layers of fiducial_layer(), whatever the table says */
} surface_set;

/* The layer (from 0) at which CLAS12 analyses cut on the distance to a region's edge: 6, 18 and 36 as users count. */
static inline int fiducial_layer(int region)
{
    static const int layers[N_REGIONS] = {5, 17, 35};
    return layers[region];
}

void surface_set_init(surface_set *set, const surface_table *table, const detector *dc);

/* The signed distance of a point from the surface, which is positive on the side away from the origin or downstream. */
static inline double surface_height(const surface *face, vec3 point)
{
    return (face->is_sphere ? vec3_length(point) : vec3_dot(face->normal, point)) - face->distance;
}

/* The distance from a point of the surface to its outline, positive inside. As in coatjava, it is 0 on a sphere, and
 * NO_OUTLINE on a plane without an outline. */
double surface_edge(const surface *face, vec3 point);

/* Whether a track that crosses at this edge distance is near enough to the detector for the crossing to be kept. */
bool surface_keeps_crossing(const surface *face, double edge);

/* The path length within the detector's thickness for a unit direction, or 0 outside the outline. */
static inline double surface_path_inside(const surface *face, vec3 direction, double edge)
{
    const double cosine = fabs(vec3_dot(face->normal, direction));
    return edge >= 0 && cosine > 0 ? face->thickness / cosine : 0;
}
