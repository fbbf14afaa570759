/* The plan of a farm: which inputs are reconstructed into a folder, and with which options of `dcreco run`.
 *
 * Each shard of each input is a task, numbered from 0. The merge is the task after the last of them. */
#pragma once

#include <limits.h>
#include <stdint.h>

#include "data/attributes.h"
#include "reco/farm/words.h"

enum { MAX_TASKS = 1000000 };

typedef enum {
    FARM_HDF5, /* a part for each task, and a merge of the parts */
    FARM_HIPO, /* a HIPO file for each input, and no merge */
} farm_format;

/* Paths are absolute, since tasks run on other nodes and in other folders. */
typedef struct {
    char folder[PATH_MAX];
    word_list inputs;
    word_list options; /* "--name" or "--name=value" */
    int64_t shards;    /* of each input */
    farm_format format;
    word_list environment;   /* "NAME=value", or "NAME=" for a variable that was not set */
    attribute_list settings; /* what the options and the environment stood for when the farm was started */
} farm_plan;

typedef struct {
    char text[PATH_MAX + NAME_MAX];
} farm_path;

/* Starts an empty plan. The folder need not exist. */
bool plan_begin(farm_plan *plan, const char *folder, dc_error *error);
void plan_free(farm_plan *plan);

bool plan_add_input(farm_plan *plan, const char *path, dc_error *error);
/* Adds the inputs from a text file with one path per line. */
bool plan_add_list(farm_plan *plan, const char *path, dc_error *error);
/* Fails on anything that the merge would refuse in the end, or that the plan's file could not hold. */
bool plan_check(const farm_plan *plan, dc_error *error);

/* False for a plan of release 1.0.0, which recorded neither the settings nor the environment. */
static inline bool plan_knows_contents(const farm_plan *plan)
{
    return plan->settings.count > 0;
}

/* Fails, naming the first difference, unless both have the same inputs and options. Options that name a file are left
 * out where the saved plan knows the files' contents; part_same_settings() compares those. */
bool plan_same_work(const farm_plan *saved, const farm_plan *asked, dc_error *error);

/* Creates the folder for a new plan. Fails where it already holds files with the names that a farm uses. */
bool plan_make_folder(farm_plan *plan, dc_error *error);
/* Creates the folders for the tasks' outputs and logs, where they are missing. */
bool plan_make_subfolders(const farm_plan *plan, dc_error *error);

static inline bool plan_has_merge(const farm_plan *plan)
{
    return plan->format == FARM_HDF5;
}

/* This is also the number of the other tasks, with or without a merge. */
int plan_merge_task(const farm_plan *plan);

const char *plan_input(const farm_plan *plan, int task);
farm_path plan_file(const farm_plan *plan, const char *name);
farm_path plan_output(const farm_plan *plan, int task);
farm_path plan_log(const farm_plan *plan, int task);
