/* dcreco field: picks the action. */
#include <string.h>

#include "cmd/field/actions.h"
#include "cmd/shared/options.h"

static const command_spec command = {
    "field",
    "ACTION [ARGUMENT...]",
    "Look at the magnetic field, or export the built-in coil models as maps. The actions are\n\n"
    "  at         print the field at given points\n"
    "  integral   print the integral of B dl from the target outwards\n"
    "  header     check a map and print what it holds\n"
    "  export     write a coil model as a map in the production format\n\n"
    "'dcreco field ACTION --help' gives an action's options.\n",
    "  dcreco field at 190,0,340 0,0,0\n"
    "  dcreco field integral --theta 5:40:5\n"
    "  dcreco field header Full_torus_r251_phi181_z251_25Jan2021.dat\n"
    "  dcreco field export symmetric -o torus.dat\n",
    0,
    1,
};

static const struct {
    const char *name;
    int (*function)(int argc, char **argv);
} ACTIONS[] = {
    {"at", field_at_action},
    {"integral", field_integral_action},
    {"header", field_header_action},
    {"export", field_export_action},
};

int field_command(int argc, char **argv)
{
    for (size_t i = 0; argc > 1 && i < sizeof ACTIONS / sizeof *ACTIONS; i++)
        if (strcmp(argv[1], ACTIONS[i].name) == 0)
            return ACTIONS[i].function(argc - 1, argv + 1);

    command_line line;
    const bool asks_help = argc > 1 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0);
    if (asks_help && !options_parse(&command, (const option_group[]){{0}}, 2, argv, &line))
        return line.exit_code;
    return usage_error(&command, "first name an action: at, integral, header or export");
}
