/* A field map on a cylindrical grid, and the file format of the production maps. In memory the units are always cm,
 * degrees and tesla, whatever the file's header says. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "data/error.h"

/* The largest map that is read or written: eight times the full production torus. */
#define MAP_MAX_NODES 100000000

typedef enum {
    MAP_SYMMETRIC_TORUS, /* half a sector, phi 0..30; a node is Bx, By, Bz */
    MAP_FULL_TORUS,      /* phi 0..360; a node is Bx, By, Bz */
    MAP_SOLENOID,        /* one phi; a node is Bphi, Brho, Bz */
} map_kind;

/* Evenly spaced nodes, both ends included. */
typedef struct {
    double min, max;
    int32_t count;
} map_axis;

typedef struct {
    map_kind kind;
    map_axis phi, rho, z;
} map_grid;

typedef struct {
    map_grid grid;
    float *nodes; /* triplets, z fastest and phi slowest */
} field_map;

/* The grids of the built-in maps. */
#define BUILT_IN_TORUS_GRID ((map_grid){MAP_SYMMETRIC_TORUS, {0, 30, 16}, {0, 500, 251}, {100, 600, 251}})
#define BUILT_IN_SOLENOID_GRID ((map_grid){MAP_SOLENOID, {0, 360, 1}, {0, 300, 301}, {-300, 300, 601}})

static inline size_t map_node_count(const map_grid *grid)
{
    return (size_t)grid->phi.count * (size_t)grid->rho.count * (size_t)grid->z.count;
}

static inline double map_axis_node(const map_axis *axis, int index)
{
    return axis->count > 1 ? axis->min + (axis->max - axis->min) * index / (axis->count - 1) : axis->min;
}

typedef struct {
    double phi, rho, z;
} map_position;

/* Where a node is, by its place in the map's order. */
map_position map_node_position(const map_grid *grid, int node);

/* The largest magnitude of the field at any node, and where that node is. */
double map_strongest_field(const field_map *map, map_position *at);

/* "symmetric torus", "full torus" or "solenoid". */
const char *map_kind_name(map_kind kind);

/* Reads a whole map and checks its header, its size and every value. After success, release it with map_free().
 * The messages of map_read() lack the file's name, which map_load() adds. */
bool map_read(FILE *stream, field_map *map, dc_error *error);
bool map_load(const char *path, field_map *map, dc_error *error);
void map_free(field_map *map);

/* Writes a map in cm, degrees and kG, as coatjava expects. False on a write error, with errno set. */
bool map_write(FILE *stream, const field_map *map);
