#include "reco/farm/slurm.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "data/output_file.h"
#include "data/text/text.h"

#define SCRIPT_NAME "job.sh"

/* Slurm's own default; and a bound that keeps a list of indices within what one argument may hold. */
enum { DEFAULT_ARRAY_SIZE = 1001, LARGEST_ARRAY = 10000 };

/* Paths reach it as arguments, so the shell never parses them. With exec, Slurm's signals go to dcreco itself. */
static const char script[] = "#!/bin/sh\n"
                             "# Submitted by 'dcreco farm' as: " SCRIPT_NAME " DCRECO FOLDER FIRST_TASK\n"
                             "exec \"$1\" farm --output \"$2\" --task \"$(($3 + ${SLURM_ARRAY_TASK_ID:-0}))\"\n";

typedef struct {
    char text[32];
} job_prefix;

/* A job's name is this, and then the task that its index 0 stands for. */
static job_prefix prefix_of(const farm_plan *plan)
{
    job_prefix prefix;
    snprintf(prefix.text, sizeof prefix.text, "dcreco-%08x-", libdeflate_crc32(0, plan->folder, strlen(plan->folder)));
    return prefix;
}

bool slurm_is_installed(void)
{
    for (const char *folders = getenv("PATH"); folders && *folders;) {
        const int length = (int)strcspn(folders, ":");
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s/sbatch", length, folders);
        if (access(path, X_OK) == 0)
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

bool slurm_was_used(const farm_plan *plan)
{
    return access(plan_file(plan, SCRIPT_NAME).text, F_OK) == 0;
}

static bool ask(const char *const *question, word_list *answer, dc_error *error)
{
    word_list words = {0};
    for (; *question; question++)
        words_add(&words, "%s", *question);
    const bool ok = words_run(&words, answer, error);
    words_free(&words);
    return ok;
}

static void add_once(word_list *list, const char *word)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i], word))
            return;
    words_add(list, "%s", word);
}

/* `line` is "FIRST_TASK JOB INDEX STATE". A job that is no array has the index N/A. */
static void read_queue_line(const farm_plan *plan, const char *line, task_state *states, word_list *jobs)
{
    char first_text[32], job[32], index_text[32], state[32];
    int64_t first, index = 0;
    if (sscanf(line, "%31s %31s %31s %31s", first_text, job, index_text, state) != 4 ||
        !text_to_integer(first_text, &first) || (strcmp(index_text, "N/A") && !text_to_integer(index_text, &index)))
        return;
    if (first < 0 || index < 0 || index > plan_merge_task(plan) - first)
        return;
    states[first + index] = strcmp(state, "PENDING") ? TASK_RUNNING : TASK_QUEUED;
    add_once(jobs, job);
}

bool slurm_read_queue(const farm_plan *plan, task_state *states, word_list *jobs, dc_error *error)
{
    /* A user's defaults for squeue would hide jobs, which would then be submitted twice. */
    static const char *const filters[] = {"SQUEUE_ACCOUNT", "SQUEUE_LICENSES", "SQUEUE_NAMES",  "SQUEUE_PARTITION",
                                          "SQUEUE_QOS",     "SQUEUE_STATES",   "SQUEUE_FORMAT2"};
    for (size_t i = 0; i < sizeof filters / sizeof *filters; i++)
        unsetenv(filters[i]);
    word_list lines = {0};
    const bool ok =
        ask((const char *[]){"squeue", "--me", "--all", "--array", "--noheader", "--format=%j %F %K %T", NULL}, &lines,
            error);
    const job_prefix prefix = prefix_of(plan);
    for (size_t i = 0; ok && i < lines.count; i++)
        if (!strncmp(lines.items[i], prefix.text, strlen(prefix.text)))
            read_queue_line(plan, lines.items[i] + strlen(prefix.text), states, jobs);
    words_free(&lines);
    return ok && words_are_whole(jobs, error);
}

/* MaxArraySize bounds an array's indices, and max_array_tasks their number. */
static bool read_array_size(int *size, dc_error *error)
{
    static const char *const limits[] = {"MaxArraySize", "max_array_tasks"};
    word_list lines = {0};
    const bool ok = ask((const char *[]){"scontrol", "show", "config", NULL}, &lines, error) ||
                    error_prefix(error, "Slurm does not answer (--local works without it)");
    *size = LARGEST_ARRAY;
    for (size_t i = 0; i < lines.count; i++)
        for (size_t j = 0; j < sizeof limits / sizeof *limits; j++) {
            const char *name = strstr(lines.items[i], limits[j]), *equals = name ? strchr(name, '=') : NULL;
            const long limit = equals ? strtol(equals + 1, NULL, 10) : LONG_MAX;
            *size = limit < *size ? (int)limit : *size;
        }
    words_free(&lines);
    return ok && (*size > 0 || error_set(error, "this Slurm allows no job arrays: its MaxArraySize is 0"));
}

static bool write_script(const farm_plan *plan, dc_error *error)
{
    output_file *file = output_file_create(plan_file(plan, SCRIPT_NAME).text, true, NULL, 0, error);
    if (!file)
        return false;
    fputs(script, output_file_stream(file));
    return output_file_commit(file, error);
}

/* Slurm expands % in the name of a log unless the name has a backslash, and then it drops single backslashes. */
static void add_log_option(word_list *words, const farm_plan *plan)
{
    const farm_path path = plan_file(plan, "logs/slurm.log");
    const char special = strchr(path.text, '\\') ? '\\' : '%';
    char escaped[2 * sizeof path.text], *end = escaped;
    for (const char *next = path.text; *next; next++) {
        if (*next == special)
            *end++ = special;
        *end++ = *next;
    }
    words_add(words, "--output=%.*s", (int)(end - escaped), escaped);
}

typedef struct {
    const farm_plan *plan;
    const slurm_request *request;
    char program[PATH_MAX];
    word_list *jobs;
} submission;

static bool send_job(const submission *order, const word_list *words, dc_error *error)
{
    if (order->request->dry_run) {
        words_print(words, order->request->dry_run);
        words_add(order->jobs, "JOB%zu", order->jobs->count + 1);
        return words_are_whole(words, error);
    }
    word_list answer = {0};
    bool ok = words_run(words, &answer, error);
    /* The answer is "ID" or "ID;CLUSTER", after whatever the site's own filters print. */
    const char *id = answer.count ? answer.items[answer.count - 1] : "";
    const int digits = (int)strspn(id, "0123456789");
    if (ok && digits == 0)
        ok = error_set(error, "sbatch answered '%s' instead of a job's number", id);
    if (ok)
        words_add(order->jobs, "%.*s", digits, id);
    words_free(&answer);
    return ok && words_are_whole(order->jobs, error);
}

/* A job waits for the others to end, not to succeed: a task that skipped damaged input exits with 3, and a merge that
 * finds a part missing should say so rather than stay in the queue for ever. */
static void add_dependency(word_list *words, const word_list *jobs)
{
    char *list = NULL;
    size_t size;
    FILE *stream = open_memstream(&list, &size);
    for (size_t i = 0; stream && i < jobs->count; i++)
        fprintf(stream, ":%s", jobs->items[i]);
    if (stream && fclose(stream) == 0)
        words_add(words, "--dependency=afterany%s", list);
    else
        words->out_of_memory = true;
    free(list);
}

/* `indices` is the list for --array, or NULL for the merge. Our options follow the user's, so that they win.
 *
 * Slurm's throttle holds for one array. To make it hold for the whole plan, each array waits for the jobs before it. */
static bool submit_job(const submission *order, int first_task, const char *indices, dc_error *error)
{
    const int64_t throttle = order->request->throttle;
    word_list words = {0};
    words_add(&words, "sbatch");
    words_add_all(&words, &order->request->options);
    words_add(&words, "--parsable");
    words_add(&words, "--job-name=%s%d", prefix_of(order->plan).text, first_task);
    if (indices && throttle)
        words_add(&words, "--array=%s%%%" PRId64, indices, throttle);
    else if (indices)
        words_add(&words, "--array=%s", indices);
    if (order->jobs->count && (!indices || throttle))
        add_dependency(&words, order->jobs);
    words_add(&words, "--open-mode=append");
    add_log_option(&words, order->plan);
    words_add(&words, "%s", plan_file(order->plan, SCRIPT_NAME).text);
    words_add(&words, "%s", order->program);
    words_add(&words, "%s", order->plan->folder);
    words_add(&words, "%d", first_task);
    const bool ok = send_job(order, &words, error);
    words_free(&words);
    return ok;
}

static void announce(const submission *order, int n_tasks)
{
    if (!order->request->dry_run)
        order->request->submitted(order->jobs->items[order->jobs->count - 1], n_tasks);
}

static bool is_due(task_state state)
{
    return !task_is_finished(state) && state != TASK_QUEUED && state != TASK_RUNNING;
}

/* Submits those of the tasks [first, end) that are due, if any. */
static bool submit_array(const submission *order, const task_state *states, int first, int end, dc_error *error)
{
    char indices[6 * LARGEST_ARRAY];
    int length = 0, count = 0;
    for (int task = first; task < end; task++) {
        if (!is_due(states[task]))
            continue;
        const bool continues = task > first && is_due(states[task - 1]);
        if (!continues)
            length += sprintf(indices + length, "%s%d", count ? "," : "", task - first);
        else if (task + 1 == end || !is_due(states[task + 1]))
            length += sprintf(indices + length, "-%d", task - first);
        count++;
    }
    if (count == 0)
        return true;
    if (!submit_job(order, first, indices, error))
        return false;
    announce(order, count);
    return true;
}

bool slurm_submit(const farm_plan *plan, const task_state *states, const slurm_request *request, word_list *jobs,
                  dc_error *error)
{
    submission order = {.plan = plan, .request = request, .jobs = jobs};
    if (!realpath("/proc/self/exe", order.program))
        return error_set(error, "cannot find this program's own path: %s", strerror(errno));
    int array_size = DEFAULT_ARRAY_SIZE;
    if ((slurm_is_installed() && !read_array_size(&array_size, error)) ||
        (!request->dry_run && !write_script(plan, error)))
        return false;
    /* Jobs inherit our environment. If we were part of an array, the merge would take our index for its own. */
    unsetenv("SLURM_ARRAY_TASK_ID");

    const int merge = plan_merge_task(plan);
    const size_t jobs_before = jobs->count;
    for (int first = 0; first < merge; first += array_size)
        if (!submit_array(&order, states, first, first + array_size < merge ? first + array_size : merge, error))
            return false;
    if (!plan_has_merge(plan) || (jobs->count == jobs_before && !is_due(states[merge])))
        return true;
    if (!submit_job(&order, merge, NULL, error))
        return false;
    announce(&order, 0);
    return true;
}
