#include "reco/farm/task.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "reco/pipeline/parts_settings.h"

static part_state output_state(const farm_plan *plan, int task)
{
    dc_error ignored;
    return part_state_of(plan_output(plan, task).text, &ignored);
}

/* A task holds a lock on its log while it runs. */
task_state task_read(const farm_plan *plan, int task, attribute_list *attributes)
{
    const int log = open(plan_log(plan, task).text, O_RDONLY | O_CLOEXEC);
    const bool is_running = log >= 0 && flock(log, LOCK_SH | LOCK_NB) && errno == EWOULDBLOCK;
    if (log >= 0)
        close(log);
    dc_error ignored;
    const part_state output = part_read(plan_output(plan, task).text, attributes, &ignored);
    if (part_is_finished(output))
        return output == PART_COMPLETE ? TASK_DONE : TASK_DAMAGED;
    if (is_running)
        return TASK_RUNNING;
    if (output == PART_PARTIAL)
        return TASK_PARTIAL;
    return log >= 0 || output == PART_UNREADABLE ? TASK_FAILED : TASK_NEW;
}

bool task_settings_still_hold(const farm_plan *plan, const attribute_list *now, dc_error *error)
{
    attribute_list found = {0};
    dc_error ignored;
    for (int task = plan_merge_task(plan); task >= 0 && !plan_knows_contents(plan) && !found.count; task--)
        part_read(plan_output(plan, task).text, &found, &ignored);
    const attribute_list *former = plan_knows_contents(plan) ? &plan->settings : &found;
    const bool ok = !former->count || part_same_settings(former, now, error) ||
                    error_prefix(error, "%s was started with other settings", plan->folder);
    attributes_free(&found);
    return ok;
}

word_list task_command(const farm_plan *plan, int task, int64_t threads)
{
    const bool is_merge = task == plan_merge_task(plan);
    word_list words = {0};
    words_add(&words, is_merge ? "merge" : "run");
    words_add(&words, "--output=%s", plan_output(plan, task).text);
    if (output_state(plan, task) == PART_UNREADABLE)
        words_add(&words, "--force");
    else if (!is_merge && plan->format == FARM_HDF5)
        words_add(&words, "--resume");
    if (is_merge) {
        for (int part = 0; part < task; part++)
            words_add(&words, "%s", plan_output(plan, part).text);
        return words;
    }
    if (threads > 0)
        words_add(&words, "--threads=%" PRId64, threads);
    if (plan->shards > 1)
        words_add(&words, "--shard=%" PRId64 "/%" PRId64, task % plan->shards, plan->shards);
    words_add_all(&words, &plan->options);
    words_add(&words, "%s", plan_input(plan, task));
    return words;
}

/* A killed attempt leaves the hidden temporary file of data/output_file.h, which may be large. */
static void remove_leftovers(const farm_plan *plan, int task)
{
    farm_path path = plan_output(plan, task);
    char *name = basename(path.text);
    name[-1] = '\0';
    DIR *folder = opendir(path.text);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *found = entry->d_name;
        if (found[0] == '.' && !strncmp(found + 1, name, strlen(name)) && !strcmp(strrchr(found, '.'), ".tmp"))
            unlinkat(dirfd(folder), found, 0);
    }
    closedir(folder);
}

static void print_heading(bool resumes)
{
    char host[HOST_NAME_MAX + 1] = "", date[32] = "";
    gethostname(host, HOST_NAME_MAX);
    struct tm now;
    if (localtime_r(&(time_t){time(NULL)}, &now))
        strftime(date, sizeof date, "%F %T %z", &now);
    fprintf(stderr, TASK_HEADING "%s on %s%s\n", date, host, resumes ? TASK_RESUMES : "");
}

bool task_log_open(task_log *log, const farm_plan *plan, int task, dc_error *error)
{
    const farm_path path = plan_log(plan, task);
    log->file = open(path.text, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (log->file < 0)
        return error_set(error, "%s: %s", path.text, strerror(errno));
    /* Some cluster file systems have no locks. Work may then be done twice, but an output still appears whole. */
    const bool is_alone = flock(log->file, LOCK_EX) == 0, was_tried = lseek(log->file, 0, SEEK_END) > 0;
    if (is_alone && was_tried)
        remove_leftovers(plan, task);
    log->former_stderr = dup(STDERR_FILENO);
    dup2(log->file, STDERR_FILENO);
    log->found = output_state(plan, task);
    if (!part_is_finished(log->found))
        print_heading(log->found == PART_PARTIAL);
    return true;
}

void task_log_close(task_log *log)
{
    dup2(log->former_stderr, STDERR_FILENO);
    close(log->former_stderr);
    close(log->file);
}
