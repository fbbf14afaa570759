/* dcreco monitor: reconstructs a run, and reports its health. */
#include <stdlib.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "cmd/shared/run_report.h"
#include "validation/monitor/report/report.h"

typedef struct {
    const char *html;
    bool json, force, quiet;
    tolerance_list tolerances;
} monitor_options;

static const command_spec command = {
    .name = "monitor",
    .synopsis = "INPUT... [OPTION...]",
    .description =
        "Check the health of a run, without Monte Carlo truth, and name what is wrong with it.\n\n"
        "It reconstructs the events as 'dcreco run' does, so give it the same constants and options. It looks\n"
        "for dead and hot wires, wrong T0s and time-to-distance curves, misalignment, and wrong positions of\n"
        "the beam and the solenoid. A few thousand events are enough to judge all of these.\n"
        "Findings do not change the exit code. It is 1 if a limit of --min or --max is broken.",
    .examples = "  dcreco monitor run.hipo -n 20000 --html health.html\n"
                "  dcreco monitor run.hipo --ccdb clas12.sqlite --max faults=0\n"
                "  dcreco monitor *.hipo --json --min tracks_per_event=1.5 --max beam_offset_mm=0.5",
    .min_operands = 1,
    .max_operands = ANY_OPERANDS,
};

#define FIELD(name) offsetof(monitor_options, name)

static const option_spec report_specs[] = {
    {"html", 0, OPTION_TEXT, FIELD(html), "FILE", .help = "also write a self-contained page with plots"},
    {"force", 'f', OPTION_FLAG, FIELD(force), .help = "replace that page if it exists"},
    {"json", 0, OPTION_FLAG, FIELD(json), .help = "print JSON instead of text"},
    {"quiet", 'q', OPTION_FLAG, FIELD(quiet), .help = "do not show the progress or where the constants came from"},
    {0},
};

static const option_spec verdict_specs[] = {
    {"min", 0, OPTION_CUSTOM, FIELD(tolerances), "FIGURE=LIMIT",
     .help =
         "fail if a figure is below a limit; may be repeated. The figures are the top-level numbers of --json, such "
         "as faults, not_judged, tracks_per_event and layer_efficiency_pct",
     .parse = tolerance_parse_minimum},
    {"max", 0, OPTION_CUSTOM, FIELD(tolerances), "FIGURE=LIMIT",
     .help = "fail if the absolute value of a figure is above a limit; --max faults=0 fails on any finding",
     .parse = tolerance_parse_maximum},
    {0},
};

typedef struct {
    monitor_options chosen;
    reco_job job;
    output_file *page;
    collector *collected;
    diagnosis *result;
    pipeline_totals totals;
    pipeline_end end;
} monitor_state;

static bool examine_run(monitor_state *state, const job_options *options, dc_error *error)
{
    const monitor_options *chosen = &state->chosen;
    reco_job *job = &state->job;
    interrupt_catch();
    job->pipeline.should_stop = interrupt_requested;
    if (chosen->html && !(state->page = reco_job_create_output(job, options, chosen->html, chosen->force, error)))
        return false;
    if (!(state->collected = collector_create(job->pipeline.threads, &job->settings)))
        return error_set(error, "out of memory");

    run_report progress;
    const pipeline_sink sink = run_report_begin(&progress, &command, chosen->quiet, collector_sink(state->collected));
    state->end = reco_job_run(job, sink, &state->totals, error);
    run_report_end(&progress);
    if (state->end == PIPELINE_FAILED)
        return false;
    run_report_warn(&progress, &state->totals);
    if (!chosen->quiet)
        conditions_print_origins(job->conditions, stderr);

    if (!pipeline_totals_check_runs(&state->totals, error))
        return false;
    const run_data *data = collector_finish(state->collected);
    if (data->counts.events == 0)
        return error_set(error, "no event has drift-chamber hits, so there is nothing to monitor");
    state->result = diagnose(data);
    return state->result || error_set(error, "out of memory");
}

static int monitor(monitor_state *state, const job_options *options)
{
    dc_error error;
    if (!examine_run(state, options, &error))
        return command_failure(&command, &error);
    const bool all_hold = tolerances_check(&state->chosen.tolerances, &state->result->figures);
    const monitor_report report = {
        .result = state->result,
        .tolerances = &state->chosen.tolerances,
        .inputs = state->job.plan.paths,
        .n_inputs = state->job.plan.n_paths,
    };
    (state->chosen.json ? monitor_write_json : monitor_print)(stdout, &report);
    output_file *page = state->page;
    state->page = NULL;
    if (page) {
        monitor_write_page(output_file_stream(page), &report);
        if (!output_file_commit(page, &error))
            return command_failure(&command, &error);
    }
    if (state->end == PIPELINE_STOPPED) {
        error_set(&error, "interrupted; the report covers only the events that were done");
        return command_failure(&command, &error);
    }
    if (!all_hold)
        return EXIT_FAILED;
    return state->totals.losses ? EXIT_DAMAGED : EXIT_OK;
}

int monitor_command(int argc, char **argv)
{
    monitor_state state = {.chosen.tolerances.known = diagnosis_figure_names()};
    job_options options = job_default_options();
    options.settings.detail = true;
    const option_group groups[] = {{"Reports", report_specs, &state.chosen},
                                   {"Exit code", verdict_specs, &state.chosen},
                                   JOB_OPTION_GROUPS(&options),
                                   {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    int code = reco_job_open(&state.job, &command, &options, line.operands, line.n_operands);
    if (code == EXIT_OK)
        code = monitor(&state, &options);
    free(state.result);
    collector_destroy(state.collected);
    output_file_discard(state.page);
    reco_job_close(&state.job);
    return code;
}
