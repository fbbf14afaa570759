#include "bfield/model_map.h"

#include <stdlib.h>
#include <string.h>

#include "geometry/frames.h"

static size_t plane_floats(const map_grid *grid)
{
    return 3 * (size_t)grid->rho.count * (size_t)grid->z.count;
}

static void fill_plane(const map_grid *grid, int index, const double currents[TORUS_COILS], float *nodes)
{
    field_map plane = {*grid, NULL};
    plane.nodes = nodes;
    plane.grid.phi = (map_axis){map_axis_node(&grid->phi, index), 0, 1};
    torus_model_fill(&plane, currents);
}

static void fill_symmetric(field_map *map, stop_request *should_stop)
{
    static const double nominal[TORUS_COILS] = {1, 1, 1, 1, 1, 1};
    for (int i = 0; i < map->grid.phi.count && !should_stop(); i++)
        fill_plane(&map->grid, i, nominal, map->nodes + i * plane_floats(&map->grid));
}

static void add_rotated(const float *from, int sixths, double scale, float *to, size_t floats)
{
    for (size_t i = 0; i < floats; i += 3) {
        const vec3 b = sector_to_lab((vec3){from[i], from[i + 1], from[i + 2]}, sixths);
        to[i] += (float)(scale * b.x);
        to[i + 1] += (float)(scale * b.y);
        to[i + 2] += (float)(scale * b.z);
    }
}

/* A plane through a coil belongs to the two sectors beside it. */
static double sector_scale(const torus_scales *scales, int plane, int planes_per_sector)
{
    const int from_edge = plane + planes_per_sector / 2;
    return (scales->of_sectors[from_edge / planes_per_sector % N_SECTORS] +
            scales->of_sectors[(from_edge - 1) / planes_per_sector % N_SECTORS]) /
           2;
}

/* The coils are alike, so each plane of the first coil's field is computed once and rotated to the other five. */
static bool fill_full(field_map *map, const torus_scales *scales, stop_request *should_stop)
{
    static const double first_coil[TORUS_COILS] = {1};
    const size_t floats = plane_floats(&map->grid);
    const int planes = map->grid.phi.count - 1, per_sector = planes / N_SECTORS;
    float *single = malloc(floats * sizeof *single);
    if (!single)
        return false;
    for (int i = 0; i < planes && !should_stop(); i++) {
        fill_plane(&map->grid, i, first_coil, single);
        for (int coil = 0; coil < TORUS_COILS; coil++) {
            const int plane = (i + coil * per_sector) % planes;
            add_rotated(single, coil, scales->of_coils[coil] * sector_scale(scales, plane, per_sector),
                        map->nodes + plane * floats, floats);
        }
    }
    memcpy(map->nodes + planes * floats, map->nodes, floats * sizeof *single);
    free(single);
    return true;
}

bool model_map_compute(field_map *map, const torus_scales *scales, stop_request *should_stop, dc_error *error)
{
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a grid has nodes */
    map->nodes = calloc(3 * map_node_count(&map->grid), sizeof *map->nodes);
    if (!map->nodes || (map->grid.kind == MAP_FULL_TORUS && !fill_full(map, scales, should_stop)))
        return error_set(error, "out of memory for %zu nodes", map_node_count(&map->grid));
    if (map->grid.kind == MAP_SYMMETRIC_TORUS)
        fill_symmetric(map, should_stop);
    if (map->grid.kind == MAP_SOLENOID)
        solenoid_model_fill(map);
    return true;
}
