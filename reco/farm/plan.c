#include "reco/farm/plan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/text/text.h"

bool plan_begin(farm_plan *plan, const char *folder, dc_error *error)
{
    *plan = (farm_plan){.shards = 1};
    if (realpath(folder, plan->folder))
        return true;
    char here[PATH_MAX] = "";
    if (errno != ENOENT || (folder[0] != '/' && !getcwd(here, sizeof here)))
        return error_set(error, "%s: %s", folder, strerror(errno));
    const int length = snprintf(plan->folder, sizeof plan->folder, "%s%s%s", here, *here ? "/" : "", folder);
    return length < (int)sizeof plan->folder || error_set(error, "%s: %s", folder, strerror(ENAMETOOLONG));
}

void plan_free(farm_plan *plan)
{
    words_free(&plan->inputs);
    words_free(&plan->options);
    words_free(&plan->environment);
    attributes_free(&plan->settings);
}

bool plan_add_input(farm_plan *plan, const char *path, dc_error *error)
{
    char absolute[PATH_MAX];
    struct stat status;
    if (!realpath(path, absolute) || stat(absolute, &status))
        return error_set(error, "%s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return error_set(error, "%s is not a plain file, which a job on another node could read", path);
    words_add(&plan->inputs, "%s", absolute);
    return true;
}

bool plan_add_list(farm_plan *plan, const char *path, dc_error *error)
{
    text_reader *list = text_open(path, error);
    read_status status = list ? READ_OK : READ_FAILED;
    char *line;
    while (status == READ_OK && (status = text_next_line(list, &line, error)) == READ_OK) {
        line = text_trim(line);
        if (*line && *line != '#' && !plan_add_input(plan, line, error)) {
            error_prefix(error, "%s, line %" PRId64, path, text_line_number(list));
            status = READ_FAILED;
        }
    }
    text_close(list);
    return status == READ_END;
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static bool check_lines(const word_list *lines, const char *what, dc_error *error)
{
    for (size_t i = 0; i < lines->count; i++)
        if (strchr(lines->items[i], '\n'))
            return error_set(error, "the %s %s has a line break in it, which a plan cannot hold", what,
                             lines->items[i]);
    return words_are_whole(lines, error);
}

static bool check_distinct_inputs(const farm_plan *plan, dc_error *error)
{
    word_list sorted = {0};
    words_add_all(&sorted, &plan->inputs);
    bool ok = words_are_whole(&sorted, error);
    if (ok)
        qsort(sorted.items, sorted.count, sizeof *sorted.items, by_text);
    for (size_t i = 1; ok && i < sorted.count; i++)
        if (!strcmp(sorted.items[i], sorted.items[i - 1]))
            ok = error_set(error, "the input %s is given twice", sorted.items[i]);
    words_free(&sorted);
    return ok;
}

bool plan_check(const farm_plan *plan, dc_error *error)
{
    if (plan->inputs.count == 0)
        return error_set(error, "there is no input");
    if ((double)plan->inputs.count * (double)plan->shards > MAX_TASKS)
        return error_set(error, "%zu inputs in %" PRId64 " shards each are more than the %d tasks that a farm may have",
                         plan->inputs.count, plan->shards, MAX_TASKS);
    return check_lines(&plan->inputs, "input", error) && check_lines(&plan->options, "option", error) &&
           check_lines(&plan->environment, "variable", error) && check_distinct_inputs(plan, error);
}

static bool names_a_file(const char *option)
{
    const char *equals = strchr(option, '=');
    return equals && (equals[1] == '/' || strstr(equals, "://"));
}

/* The lines that say what work a plan stands for. They end alike, so that two such lists of different lengths differ
 * before the shorter one ends. */
static word_list work_of(const farm_plan *plan, bool with_paths)
{
    word_list lines = {0};
    words_add(&lines, "--shards=%" PRId64, plan->shards);
    words_add(&lines, "--format=%s", plan->format == FARM_HIPO ? "hipo" : "hdf5");
    for (size_t i = 0; i < plan->options.count; i++)
        if (with_paths || !names_a_file(plan->options.items[i]))
            words_add(&lines, "%s", plan->options.items[i]);
    words_add_all(&lines, &plan->inputs);
    words_add(&lines, "nothing more");
    return lines;
}

bool plan_same_work(const farm_plan *saved, const farm_plan *asked, dc_error *error)
{
    const bool with_paths = !plan_knows_contents(saved);
    word_list old = work_of(saved, with_paths), new = work_of(asked, with_paths);
    bool ok = words_are_whole(&old, error) && words_are_whole(&new, error);
    for (size_t i = 0; ok && i < old.count && i < new.count; i++)
        if (strcmp(old.items[i], new.items[i]))
            ok = error_set(error,
                           "%s was started with other inputs or options: its plan has '%s' where this command gives "
                           "'%s'. Use another folder, or give only -o to continue with that plan",
                           saved->folder, old.items[i], new.items[i]);
    words_free(&old);
    words_free(&new);
    return ok;
}

static bool make_folder(const char *path, dc_error *error)
{
    return mkdir(path, 0777) == 0 || errno == EEXIST || error_set(error, "cannot create %s: %s", path, strerror(errno));
}

static const char *output_folder(const farm_plan *plan)
{
    return plan->format == FARM_HIPO ? "hipo" : "parts";
}

bool plan_make_folder(farm_plan *plan, dc_error *error)
{
    /* Anything with these names would be mistaken for this farm's work. */
    const char *const names[] = {"tracks.h5", output_folder(plan), "logs", "job.sh"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (access(plan_file(plan, names[i]).text, F_OK) == 0)
            return error_set(error, "%s already holds '%s', but no plan of a farm; use another folder", plan->folder,
                             names[i]);
    if (!make_folder(plan->folder, error))
        return false;
    /* Jobs are named after the folder, so its path must be the one that later commands will find. */
    const farm_path created = plan_file(plan, ".");
    return realpath(created.text, plan->folder) || error_set(error, "%s: %s", created.text, strerror(errno));
}

bool plan_make_subfolders(const farm_plan *plan, dc_error *error)
{
    return make_folder(plan_file(plan, output_folder(plan)).text, error) &&
           make_folder(plan_file(plan, "logs").text, error);
}

int plan_merge_task(const farm_plan *plan)
{
    return (int)((int64_t)plan->inputs.count * plan->shards);
}

const char *plan_input(const farm_plan *plan, int task)
{
    return plan->inputs.items[task / plan->shards];
}

farm_path plan_file(const farm_plan *plan, const char *name)
{
    farm_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", plan->folder, name);
    return path;
}

/* The task's number keeps inputs of the same name apart, and the name lets a person find them. */
static farm_path task_file(const farm_plan *plan, int task, const char *subfolder, const char *extension)
{
    const char *input = basename(plan_input(plan, task)), *dot = strrchr(input, '.');
    const size_t length = dot ? (size_t)(dot - input) : strlen(input);
    char name[NAME_MAX - 1];
    snprintf(name, sizeof name, "%s/%05d-%.*s.%s", subfolder, task, length < 150 ? (int)length : 0, input, extension);
    return plan_file(plan, name);
}

farm_path plan_output(const farm_plan *plan, int task)
{
    if (task == plan_merge_task(plan))
        return plan_file(plan, "tracks.h5");
    return task_file(plan, task, output_folder(plan), plan->format == FARM_HIPO ? "hipo" : "h5");
}

farm_path plan_log(const farm_plan *plan, int task)
{
    return task == plan_merge_task(plan) ? plan_file(plan, "logs/merge.log") : task_file(plan, task, "logs", "log");
}
