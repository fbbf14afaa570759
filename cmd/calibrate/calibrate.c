/* dcreco calibrate: T0s and time to distance, from the residuals of tracks. */
#include <math.h>
#include <stdlib.h>

#include "calibration/tables.h"
#include "cmd/calibrate/job_passes.h"

typedef struct {
    const char *output;
    bool force, quiet;
    calibration_plan plan;
} calibrate_options;

static const command_spec command = {
    "calibrate",
    "INPUT... -o DIR [OPTION...]",
    "Fit the T0s and the time-to-distance parameters to the residuals of tracks.\n\n"
    "It starts from the constants that the options name, and corrects them by superlayer, by sector or\n"
    "by cable, as far as the statistics allow. Give DIR to --constants, after those same options.\n"
    "What all T0s have in common is fitted only where --start-time gives the start time.\n"
    "The inputs are read about ten times; 2,000 events are enough for the superlayers.",
    "  dcreco calibrate events.hipo -o calibration\n"
    "  dcreco run events.hipo --constants calibration -o tracks.h5\n"
    "  dcreco calibrate run.hipo -n 50000 --ccdb clas12.sqlite --start-time bank -o calibration",
    1,
    ANY_OPERANDS,
};

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(calibrate_options, output), "DIR",
     .help = "the folder for the tables T0Corrections and time2dist"},
    {"force", 'f', OPTION_FLAG, offsetof(calibrate_options, force), .help = "replace those tables if they exist"},
    {"t0-only", 0, OPTION_FLAG, offsetof(calibrate_options, plan.t0_only),
     .help = "keep the time-to-distance parameters"},
    {"passes", 0, OPTION_INTEGER, offsetof(calibrate_options, plan.max_passes), "N", .min = 1, .max = 1000,
     .help = "stop after N passes even if the constants still move (default: 20)"},
    {"quiet", 'q', OPTION_FLAG, offsetof(calibrate_options, quiet),
     .help = "no progress or summary; only warnings and the table"},
    {0},
};

static void print_residuals(const superlayer_sums *sums)
{
    const double microns = 1e4, hits = fmax(sums->hits, 1);
    printf("  %8.0f %5.0f %5.0f", sums->hits, microns * sums->sum / hits, microns * sqrt(sums->sum_of_squares / hits));
}

static void print_table(const calibration *result)
{
    static const char *const grains[] = {"kept", "superlayer", "sector", "cable"};
    printf("%10s  %-20s  %-20s  %9s  %s\n", "", "    residuals before", "     residuals after", "T0 change",
           "fitted by");
    printf("%10s  %8s %5s %5s  %8s %5s %5s  %9s  %-10s  %s\n", "superlayer", "hits", "mean", "rms", "hits", "mean",
           "rms", "ns", "T0", "drift");
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const superlayer_correction *correction = &result->corrections[superlayer];
        printf("%10d", superlayer + 1);
        print_residuals(&result->before.superlayers[superlayer]);
        print_residuals(&result->after.superlayers[superlayer]);
        printf("  %+9.1f  %-10s  %s\n", mean_t0_correction(correction), grains[correction->t0_grain],
               grains[correction->drift_grain]);
    }
    printf("Residuals are in microns, from %.0f tracks before and %.0f after.\n", result->before.tracks,
           result->after.tracks);
    if (result->start_time_is_fitted)
        printf("The start time was fitted (mean %.1f ns), so the T0 changes were made to average 0.\n",
               result->after.start_time_sum / result->after.timed_events);
}

static int calibrate(job_passes *job, const calibrate_options *chosen)
{
    dc_error error;
    table_folder output;
    calibration *result = NULL;
    const bool ok = calibration_open_folder(&output, chosen->output, &chosen->plan, chosen->force, &error) &&
                    (result = calibration_run(&job->passes, &chosen->plan, &error)) &&
                    calibration_write(result, &output, &error);
    if (ok)
        print_table(result);
    const int code = ok ? job_passes_finish(job, &output, result->converged) : job_passes_fail(job, &error);
    table_folder_close(&output);
    free(result);
    return code;
}

int calibrate_command(int argc, char **argv)
{
    calibrate_options chosen = {.plan.max_passes = 20};
    job_options options = job_default_options();
    const option_group groups[] = {{"Calibration", specs, &chosen}, JOB_OPTION_GROUPS(&options), {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;

    job_passes job = {
        .command = &command,
        .options = &options,
        .output = chosen.output,
        .quiet = chosen.quiet,
        .what_moves = "hits move",
        .change_unit = "of their resolution",
    };
    int code = job_passes_open(&job, &line);
    if (code == EXIT_OK)
        code = calibrate(&job, &chosen);
    job_passes_close(&job);
    return code;
}
