/* dcreco align: the shifts and rotations of the regions, from straight tracks. */
#include "calibration/alignment/report.h"
#include "cmd/calibrate/job_passes.h"

typedef struct {
    const char *output;
    bool force, json, quiet;
    alignment_plan plan;
} align_options;

static const command_spec command = {
    "align",
    "INPUT... --target Z[,Z...] -o DIR [OPTION...]",
    "Fit the shifts and rotations of every region in every sector, and write /geometry/dc/alignment.\n\n"
    "It needs a run with the magnets off, whose straight tracks come from thin foils at known places.\n"
    "Runs with the field on may be added. About 15,000 straight tracks give the full resolution.\n"
    "It starts from the constants that the options name. Afterwards, use the same options and add\n"
    "--constants DIR. It prints each parameter with its error, and the weak modes that tracks cannot fix.",
    "  dcreco align straight.hipo --target -3 -o constants\n"
    "  dcreco run events.hipo --constants constants -o tracks.h5\n"
    "  dcreco align empty_target.hipo --target -5.5,-0.5,24.3 --ccdb clas12.sqlite -o constants",
    1,
    ANY_OPERANDS,
};

static bool parse_foils(const char *text, void *field, dc_error *error)
{
    target_foils *foils = field;
    foils->count = option_numbers(text, ',', foils->z, MAX_FOILS);
    bool ok = foils->count > 0;
    for (int i = 0; i < foils->count; i++)
        ok &= foils->z[i] >= MOST_UPSTREAM_TARGET && foils->z[i] <= MOST_DOWNSTREAM_TARGET;
    return (ok && target_foils_sort(foils)) ||
           error_set(error,
                     "expected the z of 1 to %d different thin foils, from %d to %d cm, with commas between them",
                     MAX_FOILS, MOST_UPSTREAM_TARGET, MOST_DOWNSTREAM_TARGET);
}

static bool parse_momenta(const char *text, void *field, dc_error *error)
{
    double ends[2];
    const int count = option_numbers(text, ':', ends, 2);
    if (!count || ends[0] < 0.1 || ends[0] > ends[count - 1] || ends[count - 1] > 25)
        return error_set(error, "expected a momentum or MIN:MAX, from 0.1 to 25 GeV");
    *(momentum_range *)field = (momentum_range){ends[0], ends[count - 1]};
    return true;
}

static bool parse_sectors(const char *text, void *field, dc_error *error)
{
    double numbers[N_SECTORS];
    const int count = option_numbers(text, ',', numbers, N_SECTORS);
    unsigned *sectors = field;
    *sectors = 0;
    for (int i = 0; i < count; i++)
        for (int sector = 0; sector < N_SECTORS; sector++)
            *sectors |= (unsigned)(numbers[i] == sector + 1) << sector;
    return (count > 0 && __builtin_popcount(*sectors) == count) ||
           error_set(error, "expected different sectors from 1 to 6, with commas between them");
}

static const option_spec specs[] = {
    {"target", 0, OPTION_CUSTOM, offsetof(align_options, plan.foils), "Z[,Z...]", .parse = parse_foils,
     .help = "where each foil or target window is along the beam, in cm"},
    {"output", 'o', OPTION_TEXT, offsetof(align_options, output), "DIR",
     .help = "the folder for the table; calibrate can write into the same one"},
    {"force", 'f', OPTION_FLAG, offsetof(align_options, force), .help = "replace the table if it exists"},
    {"sectors", 0, OPTION_CUSTOM, offsetof(align_options, plan.sectors), "LIST", .parse = parse_sectors,
     .help = "align only these sectors, such as 1,2,4; the others keep their constants (default: all)"},
    {"momentum", 0, OPTION_CUSTOM, offsetof(align_options, plan.momenta), "MIN:MAX", .parse = parse_momenta,
     .help =
         "the momenta of the straight tracks, in GeV; they matter little unless the solenoid was on (default: 0.4:9)"},
    {"passes", 0, OPTION_INTEGER, offsetof(align_options, plan.max_passes), "N", .min = 1, .max = 1000,
     .help = "stop after N passes even if the chambers still move (default: 20)"},
    {"json", 0, OPTION_FLAG, offsetof(align_options, json), .help = "print the results as JSON"},
    {"quiet", 'q', OPTION_FLAG, offsetof(align_options, quiet),
     .help = "print only the results and warnings, without progress or summary"},
    {0},
};

static int conclude(const job_passes *job, const alignment *result, const table_folder *output, bool json)
{
    (json ? alignment_print_json : alignment_print)(result, stdout);
    fflush(stdout);
    dc_error doubt;
    if (alignment_doubts_target(result, &doubt))
        command_warning(&command, "%s", doubt.message);
    if (alignment_focusing_shift(result) > 0)
        command_warning(
            &command,
            "the solenoid was on for the straight tracks, and moves their vertices by %.1f mm or more. The "
            "correction assumes momenta from %g to %g GeV, so check --momentum, or use a run with both magnets off",
            10 * alignment_focusing_shift(result), result->plan.momenta.min, result->plan.momenta.max);
    return job_passes_finish(job, output, result->converged);
}

static int align(job_passes *job, const align_options *chosen)
{
    dc_error error;
    table_folder output;
    alignment result;
    const bool ok =
        table_folder_open(&output, chosen->output, (constants_id[]){CONSTANTS_ALIGNMENT}, 1, chosen->force, &error) &&
        alignment_run(&result, &job->passes, &chosen->plan, &error) && alignment_write(&result, &output, &error);
    const int code = ok ? conclude(job, &result, &output, chosen->json) : job_passes_fail(job, &error);
    table_folder_close(&output);
    return code;
}

int align_command(int argc, char **argv)
{
    align_options chosen = {.plan = {.momenta = {0.4, 9}, .sectors = ALL_SECTORS, .max_passes = 20}};
    job_options options = job_default_options();
    const option_group groups[] = {
        {"Alignment", specs, &chosen},
        {"Events and threads", job_window_options, &options},
        {NULL, job_run_options, &options},
        {NULL, job_thread_options, &options},
        {"Reconstruction", job_engine_options, &options},
        {"Field", field_options, &options.conditions},
        {"Constants", constants_options, &options.conditions},
        {0},
    };
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    if (!chosen.plan.foils.count)
        return usage_error(&command, "no target; give the z of the foil with --target Z, in cm");

    job_passes job = {
        .command = &command,
        .options = &options,
        .output = chosen.output,
        .quiet = chosen.quiet,
        .what_moves = "a sector's parameters move",
        .change_unit = "of their errors",
    };
    int code = job_passes_open(&job, &line);
    if (code == EXIT_OK)
        code = align(&job, &chosen);
    job_passes_close(&job);
    return code;
}
