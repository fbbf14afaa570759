#include "cmd/shared/reco_job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cmd/shared/cpus.h"

bool reco_job_rewind(reco_job *job, dc_error *error)
{
    event_source_close(job->pipeline.source);
    job->pipeline.source = event_source_open(&job->plan, error);
    return job->pipeline.source;
}

int reco_job_open(reco_job *job, const command_spec *command, const job_options *options, char *const *inputs,
                  int n_inputs)
{
    const int64_t threads = options->threads ? options->threads : usable_cpus();
    *job = (reco_job){.plan = {.paths = (const char *const *)inputs,
                               .n_paths = n_inputs,
                               .order_tags = options->order_tags,
                               .run = (int32_t)options->run,
                               .with_particles = options->settings.particles.from_bank,
                               .without_times = options->settings.hit_based_only,
                               .skip = options->skip,
                               .max_events = options->max_events,
                               .shard = options->shard},
                      .pipeline.threads = threads < PIPELINE_MAX_THREADS ? (int)threads : PIPELINE_MAX_THREADS};
    dc_error error;
    if (!job_settings(options, &job->settings, &error) ||
        !(job->conditions = conditions_create(command, &options->conditions, &error)))
        return command_failure(command, &error);
    if (!job->plan.order_tags)
        job->plan.order_tags = conditions_order_tags(job->conditions);
    if (!reco_job_rewind(job, &error))
        return command_failure(command, &error);
    const char *csv = event_source_first_csv(job->pipeline.source);
    if (csv && (isnan(options->conditions.torus) || isnan(options->conditions.solenoid)))
        return usage_error(
            command, "%s is read as CSV, which holds no field scales; give both, such as --torus -1 --solenoid -1",
            csv);
    job->cache = context_cache_create(job->conditions, &job->settings, &error);
    if (!job->cache)
        return command_failure(command, &error);
    job->pipeline.contexts = context_cache_provider(job->cache);
    return EXIT_OK;
}

void reco_job_close(reco_job *job)
{
    event_source_close(job->pipeline.source);
    context_cache_destroy(job->cache);
    conditions_destroy(job->conditions);
    *job = (reco_job){0};
}

output_file *reco_job_create_output(const reco_job *job, const job_options *options, const char *path, bool force,
                                    dc_error *error)
{
    const char *others[1 + MAX_CONDITIONS_FILES] = {options->config};
    conditions_files(job->conditions, others + 1);
    const int count = job->plan.n_paths;
    const char **read = (const char **)malloc((size_t)count * sizeof *read + sizeof others);
    if (!read) {
        error_set(error, "out of memory");
        return NULL;
    }
    memcpy((void *)read, (const void *)job->plan.paths, (size_t)count * sizeof *read);
    memcpy((void *)(read + count), (const void *)others, sizeof others);
    output_file *output = output_file_create(path, force, read, count + (int)(sizeof others / sizeof *others), error);
    free((void *)read);
    return output;
}

pipeline_end reco_job_run(reco_job *job, pipeline_sink sink, pipeline_totals *totals, dc_error *error)
{
    *totals = (pipeline_totals){0};
    if (!job->pipeline.source && !reco_job_rewind(job, error))
        return PIPELINE_FAILED;
    job->pipeline.sink = sink;
    const pipeline_end end = pipeline_run(&job->pipeline, totals, error);
    event_source_close(job->pipeline.source);
    job->pipeline.source = NULL;
    return end;
}

void reco_job_describe(const reco_job *job, const job_options *options, attribute_list *attributes)
{
    job_options in_force = *options;
    in_force.order_tags = job->plan.order_tags;
    job_describe(&in_force, &job->settings, attributes);
    conditions_describe_options(job->conditions, attributes);
}
