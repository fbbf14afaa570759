#include "reco/farm/plan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/output_file.h"
#include "data/text/text.h"

#define PLAN_NAME "plan.txt"
#define FIRST_LINE "dcreco farm plan 1"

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

static word_list lines_of(const farm_plan *plan)
{
    word_list lines = {.out_of_memory = plan->inputs.out_of_memory || plan->options.out_of_memory};
    words_add(&lines, FIRST_LINE);
    words_add(&lines, "shards %" PRId64, plan->shards);
    for (size_t i = 0; i < plan->options.count; i++)
        words_add(&lines, "option %s", plan->options.items[i]);
    for (size_t i = 0; i < plan->inputs.count; i++)
        words_add(&lines, "input %s", plan->inputs.items[i]);
    words_add(&lines, "end");
    return lines;
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool plan_check(const farm_plan *plan, dc_error *error)
{
    if (plan->inputs.count == 0)
        return error_set(error, "there is no input");
    if ((double)plan->inputs.count * (double)plan->shards > MAX_TASKS)
        return error_set(error, "%zu inputs in %" PRId64 " shards each are more than the %d tasks that a farm may have",
                         plan->inputs.count, plan->shards, MAX_TASKS);
    word_list lines = lines_of(plan);
    bool ok = words_are_whole(&lines, error);
    if (ok)
        qsort(lines.items, lines.count, sizeof *lines.items, by_text);
    for (size_t i = 0; ok && i < lines.count; i++) {
        const char *line = lines.items[i];
        if (strchr(line, '\n'))
            ok = error_set(error, "the %s has a line break in it, which a plan cannot hold", line);
        else if (i > 0 && line[0] == 'i' && !strcmp(line, lines.items[i - 1]))
            ok = error_set(error, "the %s is given twice", line);
    }
    words_free(&lines);
    return ok;
}

bool plan_exists(const farm_plan *plan)
{
    return access(plan_file(plan, PLAN_NAME).text, F_OK) == 0;
}

static bool read_saved_lines(const farm_plan *plan, word_list *lines, dc_error *error)
{
    const farm_path path = plan_file(plan, PLAN_NAME);
    FILE *stream = fopen(path.text, "r");
    if (!stream && errno == ENOENT)
        return error_set(error, "%s has no " PLAN_NAME ": no farm was started there", plan->folder);
    const bool is_read = stream && words_read_lines(lines, stream);
    if (!is_read)
        error_set(error, "%s: %s", path.text, strerror(errno));
    if (stream)
        fclose(stream);
    if (!is_read || !words_are_whole(lines, error))
        return false;
    if (lines->count < 2 || strcmp(lines->items[0], FIRST_LINE) || strcmp(lines->items[lines->count - 1], "end"))
        return error_set(error, "%s is cut off, or is not a plan of this version", path.text);
    return true;
}

/* What follows the key, or NULL. */
static const char *value_of(const char *line, const char *key)
{
    return strncmp(line, key, strlen(key)) ? NULL : line + strlen(key);
}

bool plan_load(farm_plan *plan, dc_error *error)
{
    word_list lines = {0};
    bool ok = read_saved_lines(plan, &lines, error);
    for (size_t i = 1; ok && i + 1 < lines.count; i++) {
        const char *line = lines.items[i];
        const char *input = value_of(line, "input "), *option = value_of(line, "option ");
        const char *shards = value_of(line, "shards ");
        if (input && input[0] == '/')
            words_add(&plan->inputs, "%s", input);
        else if (option)
            words_add(&plan->options, "%s", option);
        else if (!shards || !text_to_integer(shards, &plan->shards) || plan->shards < 1)
            ok = error_set(error, "%s, line %zu: not understood", plan_file(plan, PLAN_NAME).text, i + 1);
    }
    words_free(&lines);
    return ok && (plan_check(plan, error) || error_prefix(error, "%s", plan_file(plan, PLAN_NAME).text));
}

bool plan_is_the_saved_one(const farm_plan *plan, dc_error *error)
{
    word_list saved = {0}, own = lines_of(plan);
    bool ok = read_saved_lines(plan, &saved, error) && words_are_whole(&own, error);
    /* Both lists close with the same line, so lists of different lengths differ before the shorter one ends. */
    for (size_t i = 0; ok && i < own.count && i < saved.count; i++)
        if (strcmp(own.items[i], saved.items[i]))
            ok = error_set(error,
                           "%s was started with other inputs or options: its plan has '%s' where this command gives "
                           "'%s'. Use another folder, or give only -o to go on with that plan",
                           plan->folder, saved.items[i], own.items[i]);
    words_free(&saved);
    words_free(&own);
    return ok;
}

static bool make_folder(const char *path, dc_error *error)
{
    return mkdir(path, 0777) == 0 || errno == EEXIST || error_set(error, "cannot create %s: %s", path, strerror(errno));
}

bool plan_save(farm_plan *plan, dc_error *error)
{
    /* Whatever had these names would be taken for our work. */
    static const char *const names[] = {"tracks.h5", "parts", "logs", "job.sh"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (access(plan_file(plan, names[i]).text, F_OK) == 0)
            return error_set(error, "%s has a %s, but no plan of a farm; use another folder", plan->folder, names[i]);
    if (!make_folder(plan->folder, error))
        return false;
    /* Jobs are named after the folder, so its path must be the one that later commands will find. */
    const farm_path created = plan_file(plan, ".");
    if (!realpath(created.text, plan->folder))
        return error_set(error, "%s: %s", created.text, strerror(errno));
    word_list lines = lines_of(plan);
    output_file *file = words_are_whole(&lines, error)
                            ? output_file_create(plan_file(plan, PLAN_NAME).text, false, NULL, 0, error)
                            : NULL;
    for (size_t i = 0; file && i < lines.count; i++)
        fprintf(output_file_stream(file), "%s\n", lines.items[i]);
    words_free(&lines);
    return file && output_file_commit(file, error);
}

bool plan_make_subfolders(const farm_plan *plan, dc_error *error)
{
    return make_folder(plan_file(plan, "parts").text, error) && make_folder(plan_file(plan, "logs").text, error);
}

int plan_merge_task(const farm_plan *plan)
{
    return (int)((int64_t)plan->inputs.count * plan->shards);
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
    const char *input = basename(plan->inputs.items[task / plan->shards]), *dot = strrchr(input, '.');
    const size_t length = dot ? (size_t)(dot - input) : strlen(input);
    char name[NAME_MAX - 1];
    snprintf(name, sizeof name, "%s/%05d-%.*s.%s", subfolder, task, length < 150 ? (int)length : 0, input, extension);
    return plan_file(plan, name);
}

farm_path plan_output(const farm_plan *plan, int task)
{
    return task == plan_merge_task(plan) ? plan_file(plan, "tracks.h5") : task_file(plan, task, "parts", "h5");
}

farm_path plan_log(const farm_plan *plan, int task)
{
    return task == plan_merge_task(plan) ? plan_file(plan, "logs/merge.log") : task_file(plan, task, "logs", "log");
}
