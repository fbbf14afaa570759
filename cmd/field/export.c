/* dcreco field export: a coil model, computed afresh on a chosen grid. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "bfield/coils.h"
#include "cmd/field/actions.h"
#include "cmd/shared/interrupt.h"
#include "cmd/shared/options.h"
#include "data/event.h"
#include "data/output_file.h"
#include "geometry/vector.h"

static const command_spec command = {
    "field export",
    "symmetric|full|solenoid -o OUT.dat [OPTION...]",
    "Write a built-in coil model at scale +1 in the format of the production maps: half a sector of the torus,\n"
    "the whole torus, or the solenoid. These are models, not the production maps. SCALES is six numbers with\n"
    "commas between them.\n",
    "  dcreco field export symmetric -o torus.dat\n"
    "  dcreco field export solenoid --grid production -o solenoid.dat\n"
    "  dcreco field export full --coil-scales 1,1.02,0.98,1,1.01,0.99 -o unequal.dat\n",
    1,
    1,
};

static const double MAX_SCALE = 2;

typedef struct {
    double phi, rho, z;
} grid_steps;

enum { GRID_STANDARD, GRID_PRODUCTION, GRID_COARSE, N_GRIDS };

/* In the order of map_kind. */
static const struct {
    const char *name;
    grid_steps steps[N_GRIDS];
} KINDS[] = {
    {"symmetric", {{2, 2, 2}, {2, 0.2, 2}, {5, 10, 10}}},
    {"full", {{2, 2, 2}, {2, 2, 2}, {5, 10, 10}}},
    {"solenoid", {{0, 1, 1}, {0, 0.5, 0.5}, {0, 5, 5}}},
};
enum { N_KINDS = sizeof KINDS / sizeof *KINDS };

typedef struct {
    const char *output;
    bool force;
    int grid;
    grid_steps steps; /* 0 where the grid's own holds */
    double coil_scales[TORUS_COILS], sector_scales[N_SECTORS];
} choices;

static bool parse_scales(const char *text, void *field, dc_error *error)
{
    double *scales = field;
    bool ok = option_numbers(text, ',', scales, N_SECTORS) == N_SECTORS;
    for (int i = 0; i < N_SECTORS; i++)
        ok = ok && fabs(scales[i]) <= MAX_SCALE;
    return ok ||
           error_set(error, "expected six numbers from %g to %g, with commas between them", -MAX_SCALE, MAX_SCALE);
}

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(choices, output), "FILE", .help = "the map to write"},
    {"force", 'f', OPTION_FLAG, offsetof(choices, force), NULL, .help = "replace a file that exists"},
    {"grid", 0, OPTION_CHOICE, offsetof(choices, grid), "standard|production|coarse",
     .help = "the steps of the built-in maps (default), those of the production maps, or long ones for tests"},
    {"phi-step", 0, OPTION_NUMBER, offsetof(choices, steps.phi), "DEGREES",
     .help = "in place of the grid's; it must divide 30", .min = 0.01, .max = 30},
    {"rho-step", 0, OPTION_NUMBER, offsetof(choices, steps.rho), "CM", .help = "in place of the grid's", .min = 0.01,
     .max = 500},
    {"z-step", 0, OPTION_NUMBER, offsetof(choices, steps.z), "CM", .help = "in place of the grid's", .min = 0.01,
     .max = 600},
    {"coil-scales", 0, OPTION_CUSTOM, offsetof(choices, coil_scales), "SCALES",
     .help = "for a full map: of the currents in the coils at phi = 30, 90, ... 330", .parse = parse_scales},
    {"sector-scales", 0, OPTION_CUSTOM, offsetof(choices, sector_scales), "SCALES",
     .help = "for a full map: of the field in sectors 1 to 6", .parse = parse_scales},
    {0},
};

static bool cut_axis(map_axis *axis, const char *name, double given, double otherwise, dc_error *error)
{
    const double step = given > 0 ? given : otherwise, cells = (axis->max - axis->min) / step;
    if (cells < 0.5 || fabs(cells - round(cells)) > 1e-6)
        return error_set(error, "--%s-step %g does not divide %g to %g evenly", name, step, axis->min, axis->max);
    axis->count = (int32_t)lround(cells) + 1;
    return true;
}

static bool choose_grid(const choices *chosen, const command_line *line, map_grid *grid, dc_error *error)
{
    int kind = 0;
    while (kind < N_KINDS && strcmp(line->operands[0], KINDS[kind].name) != 0)
        kind++;
    if (kind == N_KINDS)
        return error_set(error, "'%s' is not a kind of map: expected symmetric, full or solenoid", line->operands[0]);
    if (kind != MAP_FULL_TORUS && (option_given(line, "coil-scales") || option_given(line, "sector-scales")))
        return error_set(error, "only a full map can have unequal coils or sectors");
    if (kind == MAP_SOLENOID && chosen->steps.phi > 0)
        return error_set(error, "a solenoid map has no steps in phi");

    const grid_steps *steps = &KINDS[kind].steps[chosen->grid];
    *grid = kind == MAP_SOLENOID ? BUILT_IN_SOLENOID_GRID : BUILT_IN_TORUS_GRID;
    if ((kind != MAP_SOLENOID && !cut_axis(&grid->phi, "phi", chosen->steps.phi, steps->phi, error)) ||
        !cut_axis(&grid->rho, "rho", chosen->steps.rho, steps->rho, error) ||
        !cut_axis(&grid->z, "z", chosen->steps.z, steps->z, error))
        return false;
    if (kind == MAP_FULL_TORUS) {
        grid->kind = MAP_FULL_TORUS;
        grid->phi = (map_axis){0, 360, 12 * (grid->phi.count - 1) + 1};
    }
    if (map_node_count(grid) > MAP_MAX_NODES)
        return error_set(error, "%zu nodes are more than the limit of %d", map_node_count(grid), MAP_MAX_NODES);
    return true;
}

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

static void fill_symmetric(field_map *map)
{
    static const double nominal[TORUS_COILS] = {1, 1, 1, 1, 1, 1};
    for (int i = 0; i < map->grid.phi.count && !interrupt_requested(); i++)
        fill_plane(&map->grid, i, nominal, map->nodes + i * plane_floats(&map->grid));
}

static void add_turned(const float *from, int sixths, double scale, float *to, size_t floats)
{
    for (size_t i = 0; i < floats; i += 3) {
        const vec3 b = sector_to_lab((vec3){from[i], from[i + 1], from[i + 2]}, sixths);
        to[i] += (float)(scale * b.x);
        to[i + 1] += (float)(scale * b.y);
        to[i + 2] += (float)(scale * b.z);
    }
}

/* A plane through a coil belongs to the two sectors beside it. */
static double sector_scale(const choices *chosen, int plane, int planes_per_sector)
{
    const int from_edge = plane + planes_per_sector / 2;
    return (chosen->sector_scales[from_edge / planes_per_sector % N_SECTORS] +
            chosen->sector_scales[(from_edge - 1) / planes_per_sector % N_SECTORS]) /
           2;
}

/* The coils are alike, so each plane of the first coil's field is computed once, and turned to the other five. */
static bool fill_full(field_map *map, const choices *chosen)
{
    static const double first_coil[TORUS_COILS] = {1};
    const size_t floats = plane_floats(&map->grid);
    const int planes = map->grid.phi.count - 1, per_sector = planes / N_SECTORS;
    float *single = malloc(floats * sizeof *single);
    if (!single)
        return false;
    for (int i = 0; i < planes && !interrupt_requested(); i++) {
        fill_plane(&map->grid, i, first_coil, single);
        for (int coil = 0; coil < TORUS_COILS; coil++) {
            const int plane = (i + coil * per_sector) % planes;
            add_turned(single, coil, chosen->coil_scales[coil] * sector_scale(chosen, plane, per_sector),
                       map->nodes + plane * floats, floats);
        }
    }
    memcpy(map->nodes + planes * floats, map->nodes, floats * sizeof *single);
    free(single);
    return true;
}

static bool compute(field_map *map, const choices *chosen, dc_error *error)
{
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a checked grid has nodes */
    map->nodes = calloc(3 * map_node_count(&map->grid), sizeof *map->nodes);
    if (!map->nodes || (map->grid.kind == MAP_FULL_TORUS && !fill_full(map, chosen)))
        return error_set(error, "out of memory for %zu nodes", map_node_count(&map->grid));
    if (map->grid.kind == MAP_SYMMETRIC_TORUS)
        fill_symmetric(map);
    if (map->grid.kind == MAP_SOLENOID)
        solenoid_model_fill(map);
    return !interrupt_requested() || error_set(error, "interrupted: %s is not written", chosen->output);
}

static bool export_map(map_grid grid, const choices *chosen, dc_error *error)
{
    interrupt_catch();
    output_file *output = output_file_create(chosen->output, chosen->force, NULL, 0, error);
    if (!output)
        return false;
    field_map map = {grid, NULL};
    const bool ok = compute(&map, chosen, error) &&
                    (map_write(output_file_stream(output), &map) || output_file_fail(output, errno, error));
    map_free(&map);
    if (!ok)
        output_file_discard(output);
    return ok && output_file_commit(output, error);
}

int field_export_action(int argc, char **argv)
{
    choices chosen = {.coil_scales = {1, 1, 1, 1, 1, 1}, .sector_scales = {1, 1, 1, 1, 1, 1}};
    const option_group groups[] = {{"Options", specs, &chosen}, {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    dc_error error;
    map_grid grid = {0};
    if (!choose_grid(&chosen, &line, &grid, &error))
        return usage_error(&command, "%s", error.message);
    if (!chosen.output)
        return usage_error(&command, "no output file; name one with -o OUT.dat");
    if (!export_map(grid, &chosen, &error))
        return command_failure(&command, &error);
    fprintf(stderr, "%s: %s, %d x %d x %d nodes\n", chosen.output, map_kind_name(grid.kind), grid.phi.count,
            grid.rho.count, grid.z.count);
    return EXIT_OK;
}
