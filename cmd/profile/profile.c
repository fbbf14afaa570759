/* dcreco profile: does a whole run, including the writing, and reports only where the time went. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "cmd/shared/run_report.h"
#include "reco/pipeline/h5_output.h"
#include "reco/pipeline/profiler.h"

typedef struct {
    const char *baseline, *trace;
    bool json, force;
} profile_options;

static const command_spec command = {
    "profile",
    "INPUT... [OPTION...]",
    "Reconstruct as 'dcreco run' does, and show where the CPU time goes.\n\n"
    "The tracks are written to a temporary file in TMPDIR, which is not kept.",
    "  dcreco profile events.hipo\n"
    "  dcreco profile events.hipo -j 1 --json > before.json\n"
    "  dcreco profile events.hipo -j 1 --config cuts.conf --baseline before.json\n"
    "  dcreco profile events.hipo -j 8 --trace threads.json",
    1,
    ANY_OPERANDS,
};

static const option_spec specs[] = {
    {"json", 0, OPTION_FLAG, offsetof(profile_options, json), .help = "print JSON instead of tables"},
    {"baseline", 0, OPTION_TEXT, offsetof(profile_options, baseline), "FILE",
     .help = "show the change from an earlier profile that --json printed"},
    {"trace", 0, OPTION_TEXT, offsetof(profile_options, trace), "FILE",
     .help = "write what each thread did and when, for Perfetto or chrome://tracing"},
    {"force", 'f', OPTION_FLAG, offsetof(profile_options, force), .help = "replace the trace file if it exists"},
    {0},
};

typedef struct {
    profile_options chosen;
    reco_job job;
    json_document *baseline;
    output_file *trace;
    char scratch[PATH_MAX];
    h5_output h5;
    profiler *profile;
} profile_state;

/* The file loses its name at once, so that nothing is left however the process ends. */
static bool open_scratch(profile_state *state, dc_error *error)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : P_tmpdir;
    snprintf(state->scratch, sizeof state->scratch, "%s/dcreco-profile-XXXXXX", folder);
    const int file = mkstemp(state->scratch);
    if (file < 0)
        return error_set(error, "%s: no temporary file can be made there: %s; set TMPDIR", folder, strerror(errno));
    close(file);
    const bool ok = h5_output_start(&state->h5, state->scratch, state->scratch, error);
    unlink(state->scratch);
    return ok;
}

static bool prepare(profile_state *state, const job_options *options, dc_error *error)
{
    const profile_options *chosen = &state->chosen;
    if (chosen->baseline && !(state->baseline = profile_read_baseline(chosen->baseline, error)))
        return false;
    interrupt_catch();
    if (chosen->trace &&
        !(state->trace = reco_job_create_output(&state->job, options, chosen->trace, chosen->force, error)))
        return false;
    reco_job_describe(&state->job, options, &state->h5.attributes);
    if (!open_scratch(state, error))
        return false;
    state->profile =
        profiler_create(state->job.pipeline.threads, state->trace ? output_file_stream(state->trace) : NULL, error);
    return state->profile;
}

static int measure(profile_state *state, const job_options *options)
{
    dc_error error;
    if (!prepare(state, options, &error))
        return command_failure(&command, &error);
    reco_job *job = &state->job;
    job->pipeline.watcher = profiler_watcher(state->profile);
    job->pipeline.should_stop = interrupt_requested;
    run_report report;
    pipeline_totals totals;
    const pipeline_end end =
        reco_job_run(job, run_report_begin(&report, &command, false, h5_output_sink(&state->h5)), &totals, &error);
    run_report_end(&report);
    if (end == PIPELINE_FAILED || !h5_output_finish(&state->h5, &totals, &error))
        return command_failure(&command, &error);
    run_report_warn(&report, &totals);
    if (!totals.events) {
        error_set(&error, "no event was read, so there is nothing to time");
        return command_failure(&command, &error);
    }

    const profile_figures figures = profiler_figures(state->profile, &totals, job->settings.isa);
    (state->chosen.json ? profile_write_json : profile_print)(&figures, state->baseline, stdout);
    output_file *trace = state->trace;
    state->trace = NULL;
    if (trace && !output_file_commit(trace, &error))
        return command_failure(&command, &error);
    if (end == PIPELINE_DONE)
        return totals.losses ? EXIT_DAMAGED : EXIT_OK;
    error_set(&error, "interrupted; the figures describe the events done so far");
    return command_failure(&command, &error);
}

int profile_command(int argc, char **argv)
{
    profile_state state = {0};
    job_options options = job_default_options();
    const option_group groups[] = {{"Output", specs, &state.chosen},
                                   {NULL, job_detail_options, &options},
                                   {NULL, job_hit_based_options, &options},
                                   JOB_OPTION_GROUPS(&options),
                                   {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    int code = reco_job_open(&state.job, &command, &options, line.operands, line.n_operands);
    if (code == EXIT_OK)
        code = measure(&state, &options);
    profiler_destroy(state.profile);
    h5_output_close(&state.h5);
    output_file_discard(state.trace);
    json_document_destroy(state.baseline);
    reco_job_close(&state.job);
    return code;
}
