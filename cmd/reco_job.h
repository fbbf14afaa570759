/* What the subcommands that reconstruct have in common: their options, and the way from those to a running pipeline.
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

#include "cmd/conditions.h"
#include "cmd/context_cache.h"
#include "data/output_file.h"
#include "reco/pipeline.h"

typedef struct {
    int64_t threads; /* 0: the CPUs that the job may use */
    int64_t skip, max_events;
    shard_choice shard;
    unsigned order_tags;
    const char *config;
    int isa;                /* 0 for the best that the processor runs, else 1 + a simd_isa */
    reco_settings settings; /* its `isa` and `cuts` are settled by job_settings() */
    conditions_options conditions;
} job_options;

job_options job_default_options(void);

/* All set a job_options. */
extern const option_spec job_thread_options[]; /* -j */
extern const option_spec job_detail_options[]; /* --detail; in neither list of groups below */
extern const option_spec job_window_options[]; /* --skip -n --shard */
extern const option_spec job_engine_options[]; /* --config --start-time --rescue --fitter --isa --order-tags */

/* The groups that decide an event's tracks, and with them those that choose events and threads. */
#define JOB_SETTINGS_GROUPS(chosen)                                                                                    \
    {"Reconstruction", job_engine_options, (chosen)}, {"Field", field_options, &(chosen)->conditions},                 \
    {                                                                                                                  \
        "Constants", constants_options, &(chosen)->conditions                                                          \
    }
#define JOB_OPTION_GROUPS(chosen)                                                                                      \
    {"Events and threads", job_window_options, (chosen)}, {NULL, job_thread_options, (chosen)},                        \
        JOB_SETTINGS_GROUPS(chosen)

/* The settings that the options ask for. Fails on a bad --config, or an instruction set that the processor lacks. */
bool job_settings(const job_options *options, reco_settings *settings, dc_error *error);

typedef struct {
    reco_settings settings;
    source_plan plan;
    conditions *conditions;
    context_cache *cache;
    /* The caller may set its watcher and should_stop, and replace its contexts, before a run. */
    pipeline_job pipeline;
} reco_job;

/* Checks the inputs, and loads the settings, maps and constants. Returns EXIT_OK, or the exit code once it has printed
 * why not. Close the job either way. */
int reco_job_open(reco_job *job, const command_spec *command, const job_options *options, char *const *inputs,
                  int n_inputs);
void reco_job_close(reco_job *job);

/* As output_file_create(), for an output that may be none of the files that the job reads. */
output_file *reco_job_create_output(const reco_job *job, const job_options *options, const char *path, bool force,
                                    dc_error *error);

/* Opens the inputs afresh by `job->plan`, which the caller may have changed. */
bool reco_job_rewind(reco_job *job, dc_error *error);

/* Runs the inputs through the pipeline; each further call starts from their beginning again. */
pipeline_end reco_job_run(reco_job *job, pipeline_sink sink, pipeline_totals *totals, dc_error *error);

/* Sets the attributes for all that the options decide about an event's rows. */
void reco_job_describe(const reco_job *job, const job_options *options, attribute_list *attributes);
