/* The warnings in the logs of a plan's tasks, grouped by kind. Nobody reads a thousand logs, so a warning that stayed
 * in them would be as good as silent. */
#pragma once

#include "reco/farm/plan.h"

enum { MAX_WARNING_KINDS = 32, MAX_WARNING_TEXT = 1024 };

/* Warnings are of one kind where they differ only in their numbers and in the task's own paths. */
typedef struct {
    char pattern[MAX_WARNING_TEXT]; /* the text without those */
    char example[MAX_WARNING_TEXT]; /* as `first_task` printed it */
    int first_task, last_task, n_tasks;
} warning_kind;

typedef struct {
    warning_kind kinds[MAX_WARNING_KINDS]; /* in the order in which they were met */
    int n_kinds;
    int n_tasks;          /* that gave any warning */
    int n_tasks_unlisted; /* that gave one for which `kinds` had no room */
} warning_summary;

/* Reads every task's log. Attempts whose work was discarded are left out. So is the merge, which only repeats the
 * tasks' losses. False where memory runs out. */
bool log_warnings_read(warning_summary *summary, const farm_plan *plan, dc_error *error);
