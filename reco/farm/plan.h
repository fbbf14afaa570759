/* What a farm folder is for: its inputs and its options of `dcreco run`, kept in FOLDER/plan.txt.
 *
 * Each shard of each input is a task, numbered from 0. The merge is the task after the last of them. */
#pragma once

#include <limits.h>
#include <stdint.h>

#include "reco/farm/words.h"

enum { MAX_TASKS = 1000000 };

/* Paths are absolute, since tasks run on other nodes and in other folders. */
typedef struct {
    char folder[PATH_MAX];
    word_list inputs;
    word_list options; /* "--name" or "--name=value" */
    int64_t shards;    /* of each input */
} farm_plan;

typedef struct {
    char text[PATH_MAX + NAME_MAX];
} farm_path;

/* Starts an empty plan. The folder need not exist. */
bool plan_begin(farm_plan *plan, const char *folder, dc_error *error);
void plan_free(farm_plan *plan);

bool plan_add_input(farm_plan *plan, const char *path, dc_error *error);
/* Adds the inputs of a text file with one path a line. */
bool plan_add_list(farm_plan *plan, const char *path, dc_error *error);
/* Fails on what the merge would refuse in the end, or the plan's file could not hold. */
bool plan_check(const farm_plan *plan, dc_error *error);

bool plan_exists(const farm_plan *plan);
/* Fills an empty plan from its folder. */
bool plan_load(farm_plan *plan, dc_error *error);
/* Fails, with the first difference, where the folder holds another plan. */
bool plan_is_the_saved_one(const farm_plan *plan, dc_error *error);
/* Creates the folder and writes the plan. Fails where the folder has files of our names. */
bool plan_save(farm_plan *plan, dc_error *error);
/* Creates parts/ and logs/, where they are missing. */
bool plan_make_subfolders(const farm_plan *plan, dc_error *error);

/* Also the number of the tasks before it. */
int plan_merge_task(const farm_plan *plan);

farm_path plan_file(const farm_plan *plan, const char *name);
farm_path plan_output(const farm_plan *plan, int task);
farm_path plan_log(const farm_plan *plan, int task);
