/* The subcommands. Each takes its own name as argv[0], and returns the program's exit code. */
#pragma once

enum {
    EXIT_OK = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_DAMAGED = 3, /* finished, with damaged input skipped */
};

int run_command(int argc, char **argv);
int simulate_command(int argc, char **argv);
int info_command(int argc, char **argv);
int field_command(int argc, char **argv);
int calibrate_command(int argc, char **argv);
int monitor_command(int argc, char **argv);
int align_command(int argc, char **argv);
int profile_command(int argc, char **argv);
int compare_command(int argc, char **argv);
int show_command(int argc, char **argv);
int merge_command(int argc, char **argv);
int farm_command(int argc, char **argv);
int export_command(int argc, char **argv);
