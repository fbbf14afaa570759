/* Sets up and runs a pipeline from the options of cmd/shared/job_options.h.
 *
 *     job_options chosen = job_default_options();
 *     const option_group groups[] = {{"Output", my_specs, &mine}, JOB_OPTION_GROUPS(&chosen), {0}};
 *     ...
 *     reco_job job;
 *     int code = reco_job_open(&job, &command, &chosen, line.operands, line.n_operands);
 *     if (code == EXIT_OK && reco_job_run(&job, (pipeline_sink){&state, .commit = take_rows}, &totals, &error) ...
 *     reco_job_close(&job);
 */
#pragma once

#include "cmd/shared/context_cache.h"
#include "cmd/shared/job_options.h"
#include "data/output_file.h"
#include "reco/pipeline/pipeline.h"

typedef struct {
    reco_settings settings;
    source_plan plan;
    conditions *conditions;
    context_cache *cache;
    /* The caller may set its watcher and should_stop, and replace its contexts, before a run. */
    pipeline_job pipeline;
} reco_job;

/* Checks the inputs, and loads the settings, maps and constants. Returns EXIT_OK, or prints an error and returns
 * its exit code. Close the job in either case. */
int reco_job_open(reco_job *job, const command_spec *command, const job_options *options, char *const *inputs,
                  int n_inputs);
void reco_job_close(reco_job *job);

/* Like output_file_create(), but refuses to overwrite any of the files that the job reads. */
output_file *reco_job_create_output(const reco_job *job, const job_options *options, const char *path, bool force,
                                    dc_error *error);

/* Opens the inputs again according to `job->plan`, which the caller may have changed. */
bool reco_job_rewind(reco_job *job, dc_error *error);

/* Runs the inputs through the pipeline; each further call starts from their beginning again. */
pipeline_end reco_job_run(reco_job *job, pipeline_sink sink, pipeline_totals *totals, dc_error *error);

/* Sets the attributes that record every option that affects an event's rows. */
void reco_job_describe(const reco_job *job, const job_options *options, attribute_list *attributes);
