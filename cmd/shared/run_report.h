/* What the user sees of a pipeline on stderr: a line of progress while it runs, if stderr is a terminal, and then the
 * warnings and the summary. The report is a sink that passes everything on to the one that does the real work. */
#pragma once

#include "cmd/shared/options.h"
#include "reco/pipeline/warnings.h"

typedef struct {
    const command_spec *command;
    pipeline_sink inner;
    bool shows_progress, line_is_open;
    uint64_t begin_ns, shown_ns, events;
    input_log inputs;
} run_report;

/* Starts the clock, and returns a sink that passes everything on to `inner`. */
pipeline_sink run_report_begin(run_report *report, const command_spec *command, bool quiet, pipeline_sink inner);

/* Clears the progress line. Call it as soon as the pipeline has ended. */
void run_report_end(run_report *report);

/* Prints the warnings of warn_of_events(). */
void run_report_warn(const run_report *report, const pipeline_totals *totals);

/* A sink that prints each warning on stderr, under the name of the command. */
warning_sink printed_warnings(const command_spec *command);

/* Prints the numbers of events, hits and tracks, and the speed. */
void run_report_summarise(const run_report *report, const pipeline_totals *totals, int threads, simd_isa isa);
