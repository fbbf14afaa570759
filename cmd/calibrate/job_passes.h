/* What calibrate and align share: the passes over a job's inputs, and the messages at the end. */
#pragma once

#include "calibration/passes.h"
#include "calibration/table_folder.h"
#include "cmd/shared/reco_job.h"
#include "cmd/shared/run_report.h"

/* The caller sets the first five fields, and zeroes the rest. */
typedef struct {
    const command_spec *command;
    const job_options *options;
    const char *output; /* the folder */
    bool quiet;
    const char *what_moves, *change_unit; /* for "Pass 1: 100 tracks; WHAT by up to 0.12 UNIT" */

    reco_job job;
    event_passes passes;
    run_report report; /* of the latest pass, like `totals` */
    pipeline_totals totals;
    bool has_totals; /* the latest pass read all the inputs */
} job_passes;

/* Checks the options and the inputs, and sets `passes`. Returns EXIT_OK, or the exit code once it has printed why not.
 * Close it either way. */
int job_passes_open(job_passes *self, const command_line *line);
void job_passes_close(job_passes *self);

/* Prints what was wrong with the inputs, and then the error. Returns the exit code. */
int job_passes_fail(const job_passes *self, const dc_error *error);

/* Prints the warnings about the inputs and the output folder, and then the summary. Returns the exit code. */
int job_passes_finish(const job_passes *self, const table_folder *written, bool converged);
