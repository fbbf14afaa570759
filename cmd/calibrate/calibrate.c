/* dcreco calibrate: the chambers' constants, from their tracks. */
#include <stdlib.h>
#include <string.h>

#include "calibration/report.h"
#include "cmd/calibrate/job_passes.h"

typedef struct {
    const char *output;
    bool force, t0_only, quiet;
    calibration_plan plan;
} calibrate_options;

#define FIT_WORDS "t0|drift|resolution|wires|start-time" /* in the order of calibration_fit */

static const command_spec command = {
    "calibrate",
    "INPUT... -o DIR [OPTION...]",
    "Calibrate the chambers with their own tracks, and write the results as CCDB text tables.\n\n"
    "It fits the T0s, the time-to-distance parameters, the hit resolution, the dead and hot wires, and\n"
    "the run's typical start time. It starts from the constants that the options name, and needs no T0\n"
    "table. Afterwards, use the same options and add --constants DIR.\n"
    "The part that all T0s have in common is fitted only where --start-time gives the start time.\n"
    "The inputs are read about ten times. 2,000 events are enough for the superlayers, and 30,000 for\n"
    "every cable.",
    "  dcreco calibrate events.hipo -o calibration\n"
    "  dcreco run events.hipo --constants calibration -o tracks.h5\n"
    "  dcreco calibrate run.hipo -n 50000 --ccdb clas12.sqlite --fit wires,start-time -o calibration",
    1,
    ANY_OPERANDS,
};

static bool parse_fits(const char *text, void *field, dc_error *error)
{
    bool *fits = field;
    memset(fits, 0, N_FITS * sizeof *fits);
    do {
        const size_t length = strcspn(text, ",");
        char word[OPTION_WORD_SIZE];
        int fit = 0;
        while (fit < N_FITS && (strlen(option_word(FIT_WORDS, fit, word)) != length || strncmp(word, text, length)))
            fit++;
        if (fit == N_FITS)
            return error_set(error, "expected any of " FIT_WORDS ", with commas between them");
        fits[fit] = true;
        text += length;
    } while (*text++);
    return !fits[FIT_DRIFT] || fits[FIT_T0] || error_set(error, "drift can be fitted only together with t0");
}

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(calibrate_options, output), "DIR",
     .help = "the folder for the tables; align can write into the same one"},
    {"force", 'f', OPTION_FLAG, offsetof(calibrate_options, force), .help = "replace the tables if they exist"},
    {"fit", 0, OPTION_CUSTOM, offsetof(calibrate_options, plan.fits), "LIST", .parse = parse_fits,
     .help = "what to fit and write: any of t0, drift, resolution, wires and start-time, with commas between them "
             "(default: all)"},
    {"t0-only", 0, OPTION_FLAG, offsetof(calibrate_options, t0_only), .help = "the same as --fit t0"},
    {"passes", 0, OPTION_INTEGER, offsetof(calibrate_options, plan.max_passes), "N", .min = 1, .max = 1000,
     .help = "stop after N passes even if the constants still move (default: 20)"},
    {"quiet", 'q', OPTION_FLAG, offsetof(calibrate_options, quiet),
     .help = "print only the results and warnings, without progress or summary"},
    {0},
};

/* Scripts use --force to replace the T0s and the drift parameters. It must not cost them other tables of their own. */
static void choose_default_fits(calibrate_options *chosen)
{
    for (calibration_fit fit = 0; fit < N_FITS; fit++) {
        chosen->plan.fits[fit] = fit == FIT_T0 || !chosen->t0_only;
        if (fit > FIT_DRIFT && !chosen->t0_only && table_folder_has_foreign(chosen->output, calibration_table(fit))) {
            chosen->plan.fits[fit] = false;
            command_warning(
                &command,
                "%s holds %s from elsewhere, which is kept; to replace it, name it with --fit and add --force",
                chosen->output, constants_shapes[calibration_table(fit)].path);
        }
    }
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
        calibration_print(result, stdout);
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
    if (chosen.t0_only && option_given(&line, "fit"))
        return usage_error(&command, "give either --t0-only or --fit");
    if (chosen.output && !option_given(&line, "fit"))
        choose_default_fits(&chosen);

    job_passes job = {
        .command = &command,
        .options = &options,
        .output = chosen.output,
        .quiet = chosen.quiet,
        .what_moves = "hits or their errors change",
        .change_unit = "of the resolution",
    };
    int code = job_passes_open(&job, &line);
    if (code == EXIT_OK)
        code = calibrate(&job, &chosen);
    job_passes_close(&job);
    return code;
}
