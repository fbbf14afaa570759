/* dcreco run: hits in, tracks out. */
#include "cmd/run/run.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "cmd/shared/run_report.h"
#include "cmd/shared/versions.h"
#include "reco/engines/settings_file.h"
#include "reco/pipeline/h5_output.h"
#include "reco/pipeline/hipo_output.h"
#include "reco/pipeline/parts_settings.h"
#include "reco/pipeline/profiler.h"

typedef struct {
    const char *output;
    bool force, resume, timing, quiet, print_config;
    drop_choice drop;
} run_options;

static const command_spec command = {
    .name = "run",
    .synopsis = "INPUT... -o OUT.h5 [OPTION...]",
    .description = "Reconstruct tracks from drift-chamber hits.\n\n"
                   "An INPUT is a HIPO file, or a CSV file (plain or gzip) with the columns\n"
                   "event,sector,layer,component,TDC. HIPO events carry their own field scales; CSV input needs\n"
                   "--torus and --solenoid. The exit code is 0 for success, 1 for a failure or an interruption,\n"
                   "2 for wrong usage, and 3 if damaged input was skipped.",
    .examples = "  dcreco run events.hipo -o tracks.h5\n"
                "  dcreco run decoded.hipo --yaml period.yaml --ccdb clas12.sqlite -o tracks.h5\n"
                "  dcreco run cooked.hipo --drop 'REC*' -o tracks.hipo\n"
                "  dcreco run hits.csv --torus -1 --solenoid -1 --detail -o tracks.h5\n"
                "  dcreco run *.hipo --shard 3/20 --resume -o part3.h5\n"
                "  dcreco run --print-config > cuts.conf",
    .max_operands = ANY_OPERANDS,
};

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(run_options, output), "FILE",
     .help = "the HDF5 file to write; a name that ends in .hipo gives the input events with the tracking banks added"},
    {"force", 'f', OPTION_FLAG, offsetof(run_options, force), .help = "replace FILE if it exists"},
    {"resume", 0, OPTION_FLAG, offsetof(run_options, resume),
     .help = "complete FILE if an interrupted run left it partial, or start from the beginning if it does not exist"},
    {"timing", 0, OPTION_FLAG, offsetof(run_options, timing), .help = "add the time of each engine to the summary"},
    {"quiet", 'q', OPTION_FLAG, offsetof(run_options, quiet),
     .help = "print warnings only, and no progress or summary"},
    {"print-config", 0, OPTION_FLAG, offsetof(run_options, print_config),
     .help = "print the cuts in the format that --config reads, and stop"},
    {0},
};

static bool add_drop_pattern(const char *text, void *field, dc_error *error)
{
    drop_choice *drop = field;
    if (!*text || drop->count == MAX_DROP_PATTERNS)
        return error_set(error, "expected a pattern such as 'REC*', at most %d times", MAX_DROP_PATTERNS);
    drop->patterns[drop->count++] = text;
    return true;
}

const option_spec run_drop_options[] = {
    {"drop", 0, OPTION_CUSTOM, 0, "PATTERN", .parse = add_drop_pattern,
     .help = "leave the banks whose names match, such as 'REC*', out of HIPO output; may be repeated"},
    {0},
};

/* One of `h5` and `hipo` is in use. */
typedef struct {
    run_options chosen;
    reco_job job;
    output_file *file;
    h5_output h5;
    hipo_output *hipo;
    h5_reader *earlier; /* what --resume found */
    profiler *profile;
    run_report report;
    pipeline_totals totals;
} run_state;

static bool names_hipo(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ".hipo");
}

static int print_config(const job_options *options)
{
    reco_settings settings;
    dc_error error;
    if (!job_settings(options, &settings, &error))
        return command_failure(&command, &error);
    settings_file_print(&settings.cuts, stdout);
    return EXIT_OK;
}

/* Sets the attributes for all that decides the output's content, apart from the events. */
static void describe_settings(const reco_job *job, const job_options *options, const run_options *chosen,
                              attribute_list *attributes)
{
    reco_job_describe(job, options, attributes);
    for (int i = 0; i < chosen->drop.count; i++)
        attributes_append(attributes, "drop", chosen->drop.patterns[i]);

    const job_options plain = job_default_options();
    attribute_list defaults = {0};
    job_describe(&plain, &plain.settings, &defaults);
    conditions_describe_defaults(&defaults);
    part_mark_non_defaults(attributes, &defaults, options->config);
    attributes->out_of_memory |= defaults.out_of_memory;
    attributes_free(&defaults);
}

/* Opens the output that --resume finds, if this command line is the one that began it. */
static bool open_earlier(run_state *run, dc_error *error)
{
    const char *path = run->chosen.output;
    run->earlier = h5_reader_open(path, error);
    if (!run->earlier)
        return error_prefix(error, "cannot resume");
    const attribute_list *theirs = h5_reader_attributes(run->earlier), *ours = &run->h5.attributes;
    if (!part_same_events(theirs, ours, error))
        return error_prefix(error, "cannot resume %s, which covers other events", path);
    if (!part_same_settings(theirs, ours, error))
        return error_prefix(error, "cannot resume %s, which was made with other settings", path);
    if (part_state_from(theirs) != PART_PARTIAL)
        return true;
    run->job.plan.parcels_done = part_parcels_done(theirs);
    if (run->job.plan.parcels_done < 0)
        return error_set(error, "cannot resume %s: it does not record how many of the input's records were done", path);
    return reco_job_rewind(&run->job, error);
}

static bool open_output(run_state *run, const job_options *options, dc_error *error)
{
    const char *path = run->chosen.output;
    const bool replaces = run->chosen.force || run->earlier;
    dc_error ignored;
    if (!replaces && part_state_of(path, &ignored) == PART_PARTIAL)
        return error_set(error, "%s exists, from an interrupted run; --resume completes it, and --force starts again",
                         path);
    run->file = reco_job_create_output(&run->job, options, path, replaces, error);
    if (!run->file)
        return false;
    if (names_hipo(path)) {
        const bank_patterns drop = {.patterns = run->chosen.drop.patterns, .count = run->chosen.drop.count};
        run->hipo =
            hipo_output_open(run->file, &run->job.plan, run->job.pipeline.threads, drop, &run->h5.attributes, error);
        return run->hipo;
    }
    command_check_ending(&command, path, "HDF5");
    /* A signal does not end the copy, so that the file is as far along afterwards as it was before. */
    return h5_output_start(&run->h5, output_file_temporary_path(run->file), path, error) &&
           (!run->earlier || h5_output_copy(&run->h5, run->earlier, NULL, error));
}

static void complete_attributes(run_state *run, bool partial)
{
    attribute_list met = {0};
    conditions_describe_origins(run->job.conditions, &met);
    attributes_append(&met, "isa_used", isa_name(run->job.settings.isa));
    attributes_append(&met, "versions_used", DCRECO_VERSION);
    part_add_part(&run->h5.attributes, &met);
    run->h5.attributes.out_of_memory |= met.out_of_memory;
    attributes_free(&met);
    part_end(&run->h5.attributes, partial, run->job.plan.parcels_done + (int64_t)run->totals.parcels);
}

static bool finish_output(run_state *run, bool partial, dc_error *error)
{
    if (run->hipo && partial)
        return error_set(error, "interrupted; %s was not written, since HIPO cannot be marked as partial",
                         run->chosen.output);
    complete_attributes(run, partial);
    if (run->hipo ? !hipo_output_finish(run->hipo, error) : !h5_output_finish(&run->h5, &run->totals, error))
        return false;
    output_file *file = run->file;
    run->file = NULL;
    return output_file_commit(file, error);
}

/* Repeats the losses of the run that was resumed. Returns whether it had any. */
static bool warn_of_earlier_losses(const run_state *run)
{
    size_t count = 0;
    char *const *losses = run->earlier ? attributes_texts(h5_reader_attributes(run->earlier), "losses", &count) : NULL;
    for (size_t i = 0; i < count && i < REPORTED_LOSSES; i++)
        command_warning(&command, "in the earlier run: %s", losses[i]);
    return count > 0;
}

static void warn(const char *message)
{
    command_warning(&command, "%s", message);
}

static int conclude(run_state *run, bool partial)
{
    const bool damaged = warn_of_earlier_losses(run) || run->totals.losses;
    run_report_warn(&run->report, &run->totals);
    warn_of_mixed_versions(&run->h5.attributes, "dcreco run: warning: ", run->chosen.output, stderr);
    dc_error filled;
    if (h5_output_warning(&run->h5, &filled))
        command_warning(&command, "%s", filled.message);
    warn_of_repeated_inputs(&run->job.plan, &run->h5.attributes, printed_warnings(&command));
    if (run->hipo)
        hipo_output_warn(run->hipo, warn);
    if (!run->totals.events && !run->earlier && !partial)
        warn_of_no_events(&run->job.plan, printed_warnings(&command));
    if (!run->chosen.quiet) {
        const h5_table *events = run->earlier ? h5_reader_table(run->earlier, "events") : NULL;
        if (events)
            fprintf(stderr, "Resumed:   after %zu event%s\n", events->n_rows, plural(events->n_rows));
        run_report_summarise(&run->report, &run->totals, run->job.pipeline.threads, run->job.settings.isa);
        conditions_print_origins(run->job.conditions, stderr);
        fprintf(stderr, "Output:    %s\n", run->chosen.output);
    }
    if (run->profile) {
        fputc('\n', stderr);
        const profile_figures figures = profiler_figures(run->profile, &run->totals, run->job.settings.isa);
        profile_print(&figures, NULL, stderr);
    }
    if (!partial)
        return damaged ? EXIT_DAMAGED : EXIT_OK;
    fprintf(stderr, "dcreco run: interrupted; %s is partial, and the same command with --resume completes it\n",
            run->chosen.output);
    return EXIT_FAILED;
}

static int keep_complete_output(const run_state *run)
{
    const char *version = attributes_text(h5_reader_attributes(run->earlier), "version", DCRECO_VERSION);
    if (strcmp(version, DCRECO_VERSION))
        command_warning(&command, "%s is from dcreco %s; --force makes it again with this version", run->chosen.output,
                        version);
    if (!run->chosen.quiet)
        fprintf(stderr, "dcreco run: %s is already complete\n", run->chosen.output);
    return warn_of_earlier_losses(run) ? EXIT_DAMAGED : EXIT_OK;
}

static int reconstruct(run_state *run, const job_options *options, const attribute_list *planned)
{
    dc_error error;
    reco_job *job = &run->job;
    part_begin(&run->h5.attributes, &job->plan);
    describe_settings(job, options, &run->chosen, &run->h5.attributes);
    if (planned && !part_same_settings(planned, &run->h5.attributes, &error)) {
        error_prefix(&error, "the farm was started with other settings");
        return command_failure(&command, &error);
    }
    if (run->chosen.resume && access(run->chosen.output, F_OK) == 0 && !open_earlier(run, &error))
        return command_failure(&command, &error);
    if (run->earlier && part_state_from(h5_reader_attributes(run->earlier)) != PART_PARTIAL)
        return keep_complete_output(run);

    interrupt_catch();
    if (!open_output(run, options, &error) ||
        (run->chosen.timing && !(run->profile = profiler_create(job->pipeline.threads, NULL, &error))))
        return command_failure(&command, &error);
    job->pipeline.should_stop = interrupt_requested;
    job->pipeline.watcher = run->profile ? profiler_watcher(run->profile) : NULL;
    const pipeline_sink sink = run_report_begin(&run->report, &command, run->chosen.quiet,
                                                run->hipo ? hipo_output_sink(run->hipo) : h5_output_sink(&run->h5));
    const pipeline_end end = reco_job_run(job, sink, &run->totals, &error);
    run_report_end(&run->report);
    if (end == PIPELINE_FAILED || !finish_output(run, end == PIPELINE_STOPPED, &error))
        return command_failure(&command, &error);
    return conclude(run, end == PIPELINE_STOPPED);
}

static int check_usage(const run_options *chosen, const job_options *options, const command_line *line)
{
    if (!line->n_operands)
        return usage_error(&command, "no input file");
    if (!chosen->output)
        return usage_error(&command, "no output file; name one with -o OUT.h5");
    if (chosen->resume && chosen->force)
        return usage_error(&command, "--resume keeps the output and --force replaces it; give one of them");
    if (chosen->resume && names_hipo(chosen->output))
        return usage_error(&command, "--resume needs an HDF5 output");
    if (chosen->drop.count && !names_hipo(chosen->output))
        return usage_error(&command, "--drop leaves banks out of HIPO output, so it needs an output named OUT.hipo");
    if (options->settings.pairs && names_hipo(chosen->output))
        return usage_error(&command, "--pairs needs an HDF5 output, because HIPO has no bank for the pairs");
    return EXIT_OK;
}

/* False where the command should end, with `line->exit_code`. */
static bool parse_options(int argc, char **argv, run_options *chosen, job_options *options, command_line *line)
{
    *options = job_default_options();
    const option_group groups[] = {{"Output", specs, chosen},
                                   {NULL, job_detail_options, options},
                                   {NULL, job_hit_based_options, options},
                                   {NULL, run_drop_options, &chosen->drop},
                                   JOB_OPTION_GROUPS(options),
                                   {0}};
    if (!options_parse(&command, groups, argc, argv, line))
        return false;
    options->settings.banks = chosen->output && names_hipo(chosen->output);
    options->settings.surface_rows &= !options->settings.banks; /* --detail adds nothing to HIPO */
    return true;
}

int run_describe_settings(const command_spec *caller, int argc, char **argv, attribute_list *settings)
{
    run_options chosen = {0};
    job_options options;
    command_line line;
    if (!parse_options(argc, argv, &chosen, &options, &line))
        return line.exit_code;
    reco_job job;
    const int code = reco_job_open(&job, caller, &options, line.operands, line.n_operands);
    if (code == EXIT_OK)
        describe_settings(&job, &options, &chosen, settings);
    reco_job_close(&job);
    return code;
}

int run_as_planned(int argc, char **argv, const attribute_list *planned)
{
    run_state run = {0};
    job_options options;
    command_line line;
    if (!parse_options(argc, argv, &run.chosen, &options, &line))
        return line.exit_code;
    if (run.chosen.print_config)
        return print_config(&options);
    int code = check_usage(&run.chosen, &options, &line);
    if (code != EXIT_OK)
        return code;

    code = reco_job_open(&run.job, &command, &options, line.operands, line.n_operands);
    if (code == EXIT_OK)
        code = reconstruct(&run, &options, planned);
    profiler_destroy(run.profile);
    h5_reader_close(run.earlier);
    h5_output_close(&run.h5);
    hipo_output_destroy(run.hipo);
    output_file_discard(run.file);
    reco_job_close(&run.job);
    return code;
}

int run_command(int argc, char **argv)
{
    return run_as_planned(argc, argv, NULL);
}
