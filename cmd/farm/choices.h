/* What the files of `dcreco farm` share: the command's description and the options that the user gave. */
#pragma once

#include "cmd/run/run.h"
#include "cmd/shared/job_options.h"
#include "reco/farm/plan.h"

enum { NO_TASK = -1 };

typedef struct {
    const char *folder, *list;
    int64_t shards, task, threads, throttle;
    farm_format format;
    bool local, dry_run, wait, status;
    const char *partition, *account, *time, *memory;
    word_list requests; /* further options of sbatch */
    /* The options of `run` are parsed into these only to check them. The plan keeps their text. */
    job_options job;
    drop_choice drop;
} farm_choices;

extern const command_spec farm_spec;

static inline bool is_for_run(const given_option *given, const farm_choices *chosen)
{
    return given->group->values != chosen;
}
