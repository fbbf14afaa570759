/* The field of both magnets on Cartesian grids in the tilted frame, for trilinear look-ups. Units: cm and tesla.
 *
 * A sector is covered by a few boxes along z, each as fine as its field needs. Their cells are cubes: the mean error
 * of trilinear interpolation is then proportional to the Laplacian of B, which vanishes outside the conductors. */
#pragma once

#include <stdint.h>

#include "bfield/magnets.h"

enum { FIELD_BOXES = 5 };

/* Node (i, j, k) is at origin + step (i, j, k), and is number first + (i n[1] + j) n[2] + k of its sector. Tracks run
 * along z, so their next look-up often finds its nodes in the same cache lines. */
typedef struct {
    float origin[3];
    float step;
    int32_t n[3];
    int32_t first;
} field_box;

/* In units of the grid's `quantum`, some 0.2 mT. At this size, a node and its neighbour in z are one load, and six
 * sectors still fit the cache. */
typedef struct {
    int16_t b[4]; /* the last is padding */
} field_node;

typedef struct {
    field_box boxes[FIELD_BOXES];
    int32_t sector_stride; /* in nodes; 0 where all sectors have the same field */
    float quantum;         /* tesla */
    field_node *nodes;
} field_grid;

/* Samples the field. `step` is the size of the cells within the torus; the other boxes follow it. Nodes that no track
 * of the sector can reach stay zero. False where memory runs out. */
bool field_grid_init(field_grid *grid, const magnetic_field *field, double step);
void field_grid_free(field_grid *grid);

/* The box to use at a z. Beyond a box's faces, a look-up gives the field on the face. */
int field_box_at(double z);

/* One look-up, in scalar form. */
vec3 field_grid_at(const field_grid *grid, int sector, vec3 tilted);
