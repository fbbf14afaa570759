/* What the user sees of a pipeline on stderr: progress on a terminal while it runs, and then the warnings and the
 * summary. It sits in front of the sink that does the real work. */
#pragma once

#include "cmd/shared/options.h"
#include "reco/pipeline/pipeline.h"

enum { REPORTED_LOSSES = 10, REPORTED_INPUTS = 5 };

typedef struct {
    const command_spec *command;
    pipeline_sink inner;
    bool shows_progress, line_is_open;
    uint64_t begin_ns, shown_ns, events;
    /* The input being read, and those that had events and no hits. */
    int input;
    const char *input_path;
    uint64_t input_events, input_hits;
    size_t n_hitless;
    struct {
        const char *path;
        uint64_t events;
    } hitless[REPORTED_INPUTS];
    size_t n_losses;
    dc_error losses[REPORTED_LOSSES];
} run_report;

/* Starts the clock, and returns a sink that passes everything on to `inner`. */
pipeline_sink run_report_begin(run_report *report, const command_spec *command, bool quiet, pipeline_sink inner);

/* Clears the progress line. Call it as soon as the pipeline has ended. */
void run_report_end(run_report *report);

/* Losses, inputs without hits, and skipped hits. */
void run_report_warn(const run_report *report, const pipeline_totals *totals);

/* Events, tracks and speed. */
void run_report_summarise(const run_report *report, const pipeline_totals *totals, int threads, simd_isa isa);
