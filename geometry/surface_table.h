/* The list of detector surfaces that tracks are carried to, as text describes it. docs/chain.md gives the format and
 * the built-in table. Sector frame; cm and degrees. */
#pragma once

#include <stdint.h>

#include "data/error.h"

/* The numbers that the CLAS12 software gives to the detectors that need special treatment here. */
enum { DETECTOR_DC = 6, DETECTOR_FMT = 8, DETECTOR_RICH = 18, DETECTOR_TARGET = 100 };

enum { MAX_SURFACE_ENTRIES = 96, MAX_SECTOR_SURFACES = 48, MAX_OUTLINE_CORNERS = 6, EVERY_SECTOR = -1 };

typedef enum {
    SHAPE_PLANE,
    SHAPE_SPHERE, /* centred on the origin */
    SHAPE_WIRES,  /* a layer of the drift chambers, whose place and outline follow from its wires */
} surface_shape;

typedef struct {
    int detector, layer;
    int sector; /* from 0, or EVERY_SECTOR */
    surface_shape shape;
    float theta, phi; /* the direction of a plane's normal */
    float distance;   /* of a plane from the origin, or the radius of a sphere */
    float thickness;
    /* A plane's outline is a ring, a convex polygon with its corners in anticlockwise order, or neither. */
    float inner_radius, outer_radius;
    int n_corners;
    float corners[MAX_OUTLINE_CORNERS][2];
} surface_entry;

/* The entries are in the order in which each track's rows are written. */
typedef struct {
    int count;
    surface_entry entries[MAX_SURFACE_ENTRIES];
} surface_table;

/* The surfaces of coatjava. */
void surface_table_built_in(surface_table *table);

/* Moves the table's two target planes to the centre and to the downstream end of a target. */
void surface_table_move_target(surface_table *table, float centre, float downstream_end);

/* Reads a text table. The error names the file and the line. */
bool surface_table_read(surface_table *table, const char *path, dc_error *error);

/* A checksum of the entries as text, by which outputs tell whether they were made with the same surfaces. */
enum { SURFACE_DIGEST_SIZE = 9 };
const char *surface_table_digest(const surface_table *table, char digest[SURFACE_DIGEST_SIZE]);
