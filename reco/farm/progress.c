#include "reco/farm/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "reco/farm/slurm.h"

/* A busy controller fails to answer now and then. */
enum { MOST_FAILED_POLLS = 5 };

void progress_free(farm_progress *progress)
{
    free(progress->states);
    words_free(&progress->jobs);
    words_free(&progress->changed_inputs);
    attributes_free(&progress->versions);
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

/* The input is read only if it was touched after the output was written. One that is gone was probably put on tape. */
static void check_input(farm_progress *progress, const char *input, const char *recorded_id, const char *output)
{
    struct stat of_input, of_output;
    if (stat(input, &of_input) || stat(output, &of_output) || of_input.st_ctime < of_output.st_mtime)
        return;
    const input_id id = part_input_id(input);
    word_list *changed = &progress->changed_inputs;
    const bool is_listed = changed->count && !strcmp(changed->items[changed->count - 1], input);
    if (*id.text && strcmp(id.text, recorded_id) && !is_listed)
        words_add(changed, "%s", input);
}

static task_state read_task(farm_progress *progress, const farm_plan *plan, int task)
{
    attribute_list attributes = {0};
    const task_state state = task_read(plan, task, &attributes);
    part_add_versions(&progress->versions, &attributes);
    if (attributes_find(&attributes, "ccdb"))
        attributes_set_copy(&progress->versions, attributes_find(&attributes, "ccdb"));
    /* Once there is a merged file, it speaks for all the inputs. */
    const int merge = plan_merge_task(plan);
    size_t n_ids = 0;
    char *const *ids = attributes_texts(&attributes, "input_ids", &n_ids);
    if (task_is_finished(state) && task == merge)
        for (size_t i = 0; i < n_ids && i < plan->inputs.count; i++)
            check_input(progress, plan->inputs.items[i], ids[i], plan_output(plan, task).text);
    else if (task_is_finished(state) && n_ids && !task_is_finished(progress->states[merge]))
        check_input(progress, plan_input(plan, task), ids[0], plan_output(plan, task).text);
    attributes_free(&attributes);
    if (task_is_finished(state) || progress->states[task] == TASK_NEW)
        progress->states[task] = state;
    return progress->states[task];
}

/* The files are read after the queue. In the other order, a task that ended in between would seem to be lost. */
static void read_files(farm_progress *progress, const farm_plan *plan)
{
    const int merge = plan_merge_task(plan);
    const bool is_merged = plan_has_merge(plan) && task_is_finished(read_task(progress, plan, merge));
    bool all_finished = true, any_damaged = false;
    for (int task = 0; task < merge; task++) {
        if (!task_is_finished(read_task(progress, plan, task)) && is_merged)
            progress->states[task] = TASK_DONE;
        all_finished &= task_is_finished(progress->states[task]);
        any_damaged |= progress->states[task] == TASK_DAMAGED;
    }
    if (!plan_has_merge(plan) && all_finished)
        progress->states[merge] = any_damaged ? TASK_DAMAGED : TASK_DONE;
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
