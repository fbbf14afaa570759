#include "reco/farm/progress.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "reco/farm/slurm.h"

/* A busy controller fails to answer now and then. */
enum { MOST_FAILED_POLLS = 5 };

void progress_free(farm_progress *progress)
{
    free(progress->states);
    words_free(&progress->jobs);
    progress->states = NULL;
}

static bool read_queue(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error)
{
    progress_free(progress);
    progress->states = calloc((size_t)plan_merge_task(plan) + 1, sizeof *progress->states);
    if (!progress->states)
        return error_set(error, "out of memory");
    return !asks_slurm || slurm_read_queue(plan, progress->states, &progress->jobs, error);
}

/* After the queue: the other way round, a task that ended in between would seem lost. */
static void read_files(farm_progress *progress, const farm_plan *plan)
{
    const int merge = plan_merge_task(plan);
    for (int task = merge; task >= 0; task--) {
        const task_state own = task_state_of(plan, task);
        if (task_is_finished(own) || progress->states[task] == TASK_NEW)
            progress->states[task] = own;
        if (task_is_finished(progress->states[merge]) && !task_is_finished(own))
            progress->states[task] = TASK_DONE;
    }
}

bool progress_read(farm_progress *progress, const farm_plan *plan, bool asks_slurm, dc_error *error)
{
    if (!read_queue(progress, plan, asks_slurm, error))
        return false;
    read_files(progress, plan);
    return true;
}

bool progress_wait(farm_progress *progress, const farm_plan *plan, dc_error *error)
{
    double waited = 0;
    for (int failures = 0; failures < MOST_FAILED_POLLS;) {
        failures = read_queue(progress, plan, true, error) ? 0 : failures + 1;
        if (failures == 0 && progress->jobs.count == 0) {
            read_files(progress, plan);
            return true;
        }
        /* Short jobs are seen to end soon, and long ones do not burden the controller. */
        const double pause = fmin(0.25 + waited / 10 + 5 * failures, 60);
        nanosleep(&(struct timespec){(time_t)pause, (long)(1e9 * fmod(pause, 1))}, NULL);
        waited += pause;
    }
    return false;
}
