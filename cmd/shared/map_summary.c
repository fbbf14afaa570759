#include "cmd/shared/map_summary.h"

#include <stdio.h>

#include "bfield/map.h"

static void print_axis(const char *name, const map_axis *axis, const char *unit)
{
    if (axis->count > 1)
        printf("  %-11s %g to %g %s, %d nodes, step %g\n", name, axis->min, axis->max, unit, axis->count,
               map_axis_node(axis, 1) - axis->min);
}

static void print_strongest(const field_map *map)
{
    map_position at;
    const double tesla = map_strongest_field(map, &at);
    printf("  strongest   %.4f T at phi %g, rho %g, z %g\n", tesla, at.phi, at.rho, at.z);
}

static void print_map(const char *path, const field_map *map)
{
    const map_grid *grid = &map->grid;
    printf("%s: a field map\n  kind        %s\n", path, map_kind_name(grid->kind));
    print_axis("phi", &grid->phi, "degrees");
    print_axis("rho", &grid->rho, "cm");
    print_axis("z", &grid->z, "cm");
    printf("  nodes       %zu of %s\n", map_node_count(grid),
           grid->kind == MAP_SOLENOID ? "Bphi, Brho, Bz" : "Bx, By, Bz");
    print_strongest(map);
}

bool print_map_summary(const char *path, dc_error *error)
{
    field_map map;
    if (!map_load(path, &map, error))
        return false;
    print_map(path, &map);
    map_free(&map);
    return true;
}
