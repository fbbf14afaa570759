/* dcreco field header: what a map holds. */
#include "cmd/field/actions.h"
#include "cmd/shared/map_summary.h"
#include "cmd/shared/options.h"

static const command_spec command = {
    "field header",
    "MAP...",
    "Check each map as a run would, and print its kind, its grid and its strongest field. The figures are in\n"
    "cm, degrees and tesla, whatever units the file has.\n",
    "  dcreco field header Symm_torus_r2501_phi16_z251_24Apr2018.dat\n",
    1,
    ANY_OPERANDS,
};

int field_header_action(int argc, char **argv)
{
    command_line line;
    if (!options_parse(&command, (const option_group[]){{0}}, argc, argv, &line))
        return line.exit_code;
    int code = EXIT_OK;
    for (int i = 0; i < line.n_operands; i++) {
        dc_error error;
        if (!print_map_summary(line.operands[i], &error))
            code = command_failure(&command, &error);
    }
    return code;
}
