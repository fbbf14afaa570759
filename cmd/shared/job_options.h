/* The options that the subcommands that reconstruct have in common, and the settings that they stand for. */
#pragma once

#include "cmd/shared/conditions.h"
#include "reco/pipeline/pipeline.h"

typedef struct {
    int64_t threads; /* 0: the CPUs that the job may use */
    int64_t skip, max_events;
    int64_t run; /* 0: each event's own */
    shard_choice shard;
    unsigned order_tags; /* 0: those of the YAML file, or the default ones */
    const char *config, *surfaces;
    int isa;                /* 0 for the best that the processor runs, else 1 + a simd_isa */
    reco_settings settings; /* its `isa` and `cuts` are settled by job_settings() */
    conditions_options conditions;
} job_options;

job_options job_default_options(void);

/* All set a job_options. */
extern const option_spec job_thread_options[];    /* -j */
extern const option_spec job_detail_options[];    /* --detail --surfaces; in neither list of groups below */
extern const option_spec job_hit_based_options[]; /* --hit-based-only; in neither list of groups below */
extern const option_spec job_target_options[];    /* --target */
extern const option_spec job_window_options[];    /* --skip -n --shard */
extern const option_spec job_run_options[];       /* --run */
extern const option_spec job_engine_options[];    /* --config --start-time --rescue --fitter --isa --order-tags */

/* The groups that decide an event's tracks, and with them those that choose events and threads. */
#define JOB_SETTINGS_GROUPS(chosen)                                                                                    \
    {"Reconstruction", job_engine_options, (chosen)}, {NULL, job_target_options, (chosen)},                            \
        {"Field", field_options, &(chosen)->conditions},                                                               \
    {                                                                                                                  \
        "Constants", constants_options, &(chosen)->conditions                                                          \
    }
#define JOB_OPTION_GROUPS(chosen)                                                                                      \
    {"Events and threads", job_window_options, (chosen)}, {NULL, job_run_options, (chosen)},                           \
        {NULL, job_thread_options, (chosen)}, JOB_SETTINGS_GROUPS(chosen)

/* The settings that the options ask for. Fails on a bad --config, or an instruction set that the processor lacks. */
bool job_settings(const job_options *options, reco_settings *settings, dc_error *error);

/* Sets the attributes for the settings, the tags of hits and the version. */
void job_describe(const job_options *options, const reco_settings *settings, attribute_list *attributes);
