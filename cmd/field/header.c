/* dcreco field header: what a map holds. */
#include "bfield/map.h"
#include "cmd/field/actions.h"
#include "cmd/options.h"
#include "geometry/vector.h"

static const command_spec command = {
    "field header",
    "MAP...",
    "Checks each map as a run would, and prints its kind, its grid and its strongest field. The figures are in\n"
    "cm, degrees and tesla, whatever units the file has.\n",
    "  dcreco field header Symm_torus_r2501_phi16_z251_24Apr2018.dat\n",
    1,
    ANY_OPERANDS,
};

static void print_axis(const char *name, const map_axis *axis, const char *unit)
{
    if (axis->count > 1)
        printf("  %-11s %g to %g %s, %d nodes, step %g\n", name, axis->min, axis->max, unit, axis->count,
               map_axis_node(axis, 1) - axis->min);
}

static void print_strongest(const field_map *map)
{
    const map_grid *grid = &map->grid;
    const int count = (int)map_node_count(grid);
    int strongest = 0;
    double tesla = 0;
    const float *node = map->nodes;
    for (int i = 0; i < count; i++, node += 3) {
        const double magnitude = vec3_length((vec3){node[0], node[1], node[2]});
        if (magnitude > tesla) {
            tesla = magnitude;
            strongest = i;
        }
    }
    const map_position at = map_node_position(grid, strongest);
    printf("  strongest   %.4f T at phi %g, rho %g, z %g\n", tesla, at.phi, at.rho, at.z);
}

static void print_map(const char *path, const field_map *map)
{
    const map_grid *grid = &map->grid;
    printf("%s\n  kind        %s\n", path, map_kind_name(grid->kind));
    print_axis("phi", &grid->phi, "degrees");
    print_axis("rho", &grid->rho, "cm");
    print_axis("z", &grid->z, "cm");
    printf("  nodes       %zu of %s\n", map_node_count(grid),
           grid->kind == MAP_SOLENOID ? "Bphi, Brho, Bz" : "Bx, By, Bz");
    print_strongest(map);
}

int field_header_action(int argc, char **argv)
{
    command_line line;
    if (!options_parse(&command, (const option_group[]){{0}}, argc, argv, &line))
        return line.exit_code;
    int code = EXIT_OK;
    for (int i = 0; i < line.n_operands; i++) {
        dc_error error;
        field_map map;
        if (map_load(line.operands[i], &map, &error)) {
            print_map(line.operands[i], &map);
            map_free(&map);
        } else {
            code = command_failure(&command, &error);
        }
    }
    return code;
}
