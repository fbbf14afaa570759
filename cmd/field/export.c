/* dcreco field export: a coil model, computed on a chosen grid. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "bfield/model_map.h"
#include "cmd/field/actions.h"
#include "cmd/shared/interrupt.h"
#include "cmd/shared/options.h"
#include "data/output_file.h"

static const command_spec command = {
    "field export",
    "symmetric|full|solenoid -o OUT.dat [OPTION...]",
    "Write a built-in coil model at scale +1 in the format of the production maps: half a sector of the torus,\n"
    "the whole torus, or the solenoid. These are models, not the production maps. SCALES is six numbers\n"
    "separated by commas.\n",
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
    grid_steps steps; /* 0 where the step of the chosen grid applies */
    torus_scales scales;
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
     .help =
         "the step sizes: those of the built-in maps (default), those of the production maps, or large ones for tests"},
    {"phi-step", 0, OPTION_NUMBER, offsetof(choices, steps.phi), "DEGREES",
     .help = "step in phi, in place of that of --grid; it must divide 30", .min = 0.01, .max = 30},
    {"rho-step", 0, OPTION_NUMBER, offsetof(choices, steps.rho), "CM",
     .help = "step in rho, in place of that of --grid", .min = 0.01, .max = 500},
    {"z-step", 0, OPTION_NUMBER, offsetof(choices, steps.z), "CM", .help = "step in z, in place of that of --grid",
     .min = 0.01, .max = 600},
    {"coil-scales", 0, OPTION_CUSTOM, offsetof(choices, scales.of_coils), "SCALES",
     .help = "for a full map: factors on the currents in the coils at phi = 30, 90, ... 330", .parse = parse_scales},
    {"sector-scales", 0, OPTION_CUSTOM, offsetof(choices, scales.of_sectors), "SCALES",
     .help = "for a full map: factors on the field in sectors 1 to 6", .parse = parse_scales},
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

static bool compute(field_map *map, const choices *chosen, dc_error *error)
{
    return model_map_compute(map, &chosen->scales, interrupt_requested, error) &&
           (!interrupt_requested() || error_set(error, "interrupted: %s is not written", chosen->output));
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
    choices chosen = {.scales = {.of_coils = {1, 1, 1, 1, 1, 1}, .of_sectors = {1, 1, 1, 1, 1, 1}}};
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
