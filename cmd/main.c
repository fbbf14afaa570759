/* Picks the subcommand. The locale stays "C", so that numbers read and print the same everywhere. */
#include <stdio.h>
#include <string.h>

#include "cmd/commands.h"

static const struct {
    const char *name;
    int (*function)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"run", run_command, "reconstruct tracks from HIPO or CSV hits"},
    {"simulate", simulate_command, "write simulated events as HIPO"},
    {"info", info_command, "say what a file holds"},
    {"compare", compare_command, "compare tracks with a reference or with the truth"},
    {"show", show_command, "draw one event as SVG"},
    {"profile", profile_command, "show where the time goes"},
    {"field", field_command, "look at the magnetic field, or export it as a map"},
    {"calibrate", calibrate_command, "fit T0s, drift, resolution and wire status from tracks"},
    {"monitor", monitor_command, "check the health of a run, and name what is wrong"},
    {"align", align_command, "fit the shifts and rotations of the chambers from straight tracks"},
    {"farm", farm_command, "reconstruct many files as a Slurm job array"},
    {"merge", merge_command, "join the parts of a run"},
    {"export", export_command, "write a table of an output as CSV"},
};
enum { N_COMMANDS = sizeof commands / sizeof *commands };

static void print_usage(FILE *to)
{
    fputs("Usage: dcreco COMMAND [OPTION...]\nTurn CLAS12 drift-chamber hits into fitted tracks.\n\nCommands:\n", to);
    for (int i = 0; i < N_COMMANDS; i++)
        fprintf(to, "  %-10s %s\n", commands[i].name, commands[i].summary);
    fputs("\nExample:\n  dcreco run events.hipo -o tracks.h5\n\n"
          "'dcreco COMMAND --help' gives a command's options, and 'dcreco --version' the version.\n",
          to);
}

static int call_command(int argc, char **argv)
{
    for (int i = 0; i < N_COMMANDS; i++)
        if (!strcmp(argv[0], commands[i].name))
            return commands[i].function(argc, argv);
    fprintf(stderr, "dcreco: '%s' is not a command; 'dcreco --help' lists them\n", argv[0]);
    return EXIT_USAGE;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (argc > 2 && !strcmp(argv[1], "help"))
        return call_command(2, (char *[]){argv[2], (char *)"--help", NULL});
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_usage(stdout);
        return EXIT_OK;
    }
    if (!strcmp(argv[1], "--version")) {
        puts("dcreco " DCRECO_VERSION);
        return EXIT_OK;
    }
    return call_command(argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
    const int code = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("dcreco: standard output could not be written\n", stderr);
        return code == EXIT_OK ? EXIT_FAILED : code;
    }
    return code;
}
