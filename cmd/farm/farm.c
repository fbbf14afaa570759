/* dcreco farm: many files, as a Slurm job array or one after the other. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cmd/farm/status.h"
#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "reco/farm/slurm.h"

enum { NO_TASK = -1 };

typedef struct {
    const char *folder, *list;
    int64_t shards, task, threads;
    bool local, dry_run, wait, status;
    const char *partition, *account, *time, *memory;
    word_list requests; /* options of sbatch */
    job_options job;
} choices;

static const command_spec command = {
    .name = "farm",
    .synopsis = "INPUT... -o DIR [OPTION...]",
    .description = "Reconstruct many files as a Slurm job array, with a task for each, and merge their\n"
                   "tracks into DIR/tracks.h5. Run again, it submits only what is not finished; without\n"
                   "INPUT, it takes the inputs and the reconstruction's options from DIR.\n"
                   "With --wait, --local or --status the exit code is 0 where DIR/tracks.h5 is complete,\n"
                   "3 where damaged input was skipped, and 1 where it is not finished.",
    .examples = "  dcreco farm raw/*.hipo -o pass1 --partition production --time 30 --ccdb clas12.sqlite\n"
                "  dcreco farm -o pass1 --status\n"
                "  dcreco farm --list files.txt -o pass2 --shards 4 --dry-run\n"
                "  dcreco farm raw/*.hipo -o pass3 --local",
    .max_operands = ANY_OPERANDS,
};

static bool add_request(const char *text, void *requests, dc_error *error)
{
    if (strncmp(text, "--", 2) || !text[2])
        return error_set(error, "expected a long option of sbatch, such as --qos=normal");
    words_add(requests, "%s", text);
    return true;
}

#define FIELD(name) offsetof(choices, name)

static const option_spec farm_specs[] = {
    {"output", 'o', OPTION_TEXT, FIELD(folder), "DIR", .help = "the folder for the plan, parts, logs and result"},
    {"list", 0, OPTION_TEXT, FIELD(list), "FILE", .help = "also take the inputs that FILE names, one a line"},
    {"shards", 0, OPTION_INTEGER, FIELD(shards), "N", .help = "cut each input into N tasks (default: 1)", .min = 1,
     .max = MAX_TASKS},
    {"threads", 'j', OPTION_INTEGER, FIELD(threads), "N",
     .help = "CPUs for each task (default: Slurm's, or all with --local)", .min = 1, .max = PIPELINE_MAX_THREADS},
    {"local", 0, OPTION_FLAG, FIELD(local), .help = "do the tasks here, one after the other, without Slurm"},
    {"dry-run", 0, OPTION_FLAG, FIELD(dry_run), .help = "print the commands, and change nothing"},
    {"wait", 0, OPTION_FLAG, FIELD(wait), .help = "return only when the jobs have ended"},
    {"status", 0, OPTION_FLAG, FIELD(status), .help = "say how far DIR is, and submit nothing"},
    {"task", 0, OPTION_INTEGER, FIELD(task), "K",
     .help = "do task K of DIR here, as its job does; they count from 0, and the merge is the last", .max = MAX_TASKS},
    {0},
};

static const option_spec slurm_specs[] = {
    {"partition", 0, OPTION_TEXT, FIELD(partition), "NAME", .help = "where to queue the jobs"},
    {"account", 0, OPTION_TEXT, FIELD(account), "NAME", .help = "whom to charge"},
    {"time", 0, OPTION_TEXT, FIELD(time), "TIME", .help = "each job's limit, as sbatch takes it: 30 or 1:30:00"},
    {"memory", 0, OPTION_TEXT, FIELD(memory), "SIZE", .help = "each job's memory, as sbatch takes it: 500M or 2G"},
    {"sbatch", 0, OPTION_CUSTOM, FIELD(requests), "OPTION",
     .help = "any other option of sbatch, such as --sbatch=--qos=normal; may be repeated", .parse = add_request},
    {0},
};

static const option_spec window_specs[] = {
    {"skip", 0, OPTION_INTEGER, offsetof(job_options, skip), "N", .help = "pass over the first N events of each input",
     .max = 1e15},
    {"events", 'n', OPTION_INTEGER, offsetof(job_options, max_events), "N", .help = "take N events of each input",
     .max = 1e15},
    {0},
};

static bool is_for_run(const given_option *given, const choices *chosen)
{
    return given->group->values != chosen;
}

static void add_run_option(farm_plan *plan, const given_option *given)
{
    if (!given->text) {
        words_add(&plan->options, "--%s", given->spec->name);
        return;
    }
    char absolute[PATH_MAX];
    const bool is_path = !strcmp(given->spec->argument, "FILE") || !strcmp(given->spec->argument, "DIR");
    words_add(&plan->options, "--%s=%s", given->spec->name,
              is_path && realpath(given->text, absolute) ? absolute : given->text);
}

/* What would fail in every task is refused here, once. */
static int try_settings(const farm_plan *plan, const choices *chosen)
{
    reco_job job;
    const int code = reco_job_open(&job, &command, &chosen->job, plan->inputs.items, (int)plan->inputs.count);
    reco_job_close(&job);
    return code;
}

static bool plan_from_options(farm_plan *plan, const choices *chosen, const command_line *line, dc_error *error)
{
    plan->shards = chosen->shards;
    for (int i = 0; i < line->n_given; i++)
        if (is_for_run(&line->given[i], chosen))
            add_run_option(plan, &line->given[i]);
    for (int i = 0; i < line->n_operands; i++)
        if (!plan_add_input(plan, line->operands[i], error))
            return false;
    return (!chosen->list || plan_add_list(plan, chosen->list, error)) && plan_check(plan, error);
}

static int settle_plan(farm_plan *plan, const choices *chosen, const command_line *line)
{
    dc_error error;
    if (!plan_begin(plan, chosen->folder, &error))
        return command_failure(&command, &error);
    const bool has_inputs = line->n_operands > 0 || chosen->list;
    if (has_inputs && !plan_from_options(plan, chosen, line, &error))
        return command_failure(&command, &error);
    if (!has_inputs || plan_exists(plan) || chosen->status || chosen->task != NO_TASK) {
        const bool ok = has_inputs ? plan_is_the_saved_one(plan, &error) : plan_load(plan, &error);
        return ok ? EXIT_OK : command_failure(&command, &error);
    }
    const int code = try_settings(plan, chosen);
    if (code != EXIT_OK || chosen->dry_run)
        return code;
    return plan_save(plan, &error) ? EXIT_OK : command_failure(&command, &error);
}

/* Runs a task in this process, unless it is finished. False where its log cannot be written. */
static bool task_run(const farm_plan *plan, int task, int64_t threads, int *exit_code, dc_error *error)
{
    task_log log;
    if (!task_log_open(&log, plan, task, error))
        return false;
    word_list words = task_command(plan, task, threads);
    if (log.found == PART_COMPLETE || log.found == PART_DAMAGED)
        *exit_code = log.found == PART_COMPLETE ? EXIT_OK : EXIT_DAMAGED;
    else if (!words_are_whole(&words, error))
        *exit_code = command_failure(&command, error);
    else
        *exit_code = (task == plan_merge_task(plan) ? merge_command : run_command)((int)words.count, words.items);
    words_free(&words);
    task_log_close(&log);
    return true;
}

static int do_one_task(const farm_plan *plan, const choices *chosen)
{
    if (chosen->task > plan_merge_task(plan))
        return usage_error(&command, "%s has the tasks 0 to %d", plan->folder, plan_merge_task(plan));
    dc_error error;
    int code;
    if (!task_run(plan, (int)chosen->task, chosen->threads, &code, &error))
        return command_failure(&command, &error);
    if (code != EXIT_OK)
        fprintf(stderr, "dcreco farm: task %" PRId64 " exited with %d; see %s\n", chosen->task, code,
                plan_log(plan, (int)chosen->task).text);
    return code;
}

/* A task that fails does not stop the others, but there is then nothing to merge. */
static bool work_locally(const farm_plan *plan, const choices *chosen, const farm_progress *progress, dc_error *error)
{
    const int merge = plan_merge_task(plan);
    bool has_all_parts = true;
    for (int task = 0; task < merge + has_all_parts && !interrupt_requested(); task++) {
        if (task_is_finished(progress->states[task]))
            continue;
        if (chosen->dry_run) {
            word_list words = task_command(plan, task, chosen->threads);
            fputs("dcreco ", stdout);
            words_print(&words, stdout);
            words_free(&words);
            continue;
        }
        fprintf(stderr, "[%d/%d] %s\n", task + 1, merge + 1, plan_output(plan, task).text);
        int code;
        if (!task_run(plan, task, chosen->threads, &code, error))
            return false;
        has_all_parts &= code == EXIT_OK || code == EXIT_DAMAGED;
    }
    return true;
}

static bool submit(const farm_plan *plan, const choices *chosen, farm_progress *progress, dc_error *error)
{
    const char *const named[][2] = {{"partition", chosen->partition},
                                    {"account", chosen->account},
                                    {"time", chosen->time},
                                    {"mem", chosen->memory}};
    word_list requests = {0};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (named[i][1])
            words_add(&requests, "--%s=%s", named[i][0], named[i][1]);
    if (chosen->threads > 0)
        words_add(&requests, "--cpus-per-task=%" PRId64, chosen->threads);
    words_add_all(&requests, &chosen->requests);
    const bool ok = slurm_submit(plan, progress->states, &requests, chosen->dry_run, &progress->jobs, error);
    words_free(&requests);
    return ok;
}

static int advance(const farm_plan *plan, const choices *chosen, farm_progress *progress)
{
    dc_error error;
    const bool asks_slurm = !chosen->local && slurm_was_used(plan) && slurm_is_installed();
    if (!progress_read(progress, plan, asks_slurm, &error))
        return command_failure(&command, &error);
    if (!chosen->status && !task_is_finished(progress->states[plan_merge_task(plan)])) {
        if (!(chosen->local ? work_locally(plan, chosen, progress, &error) : submit(plan, chosen, progress, &error)))
            return command_failure(&command, &error);
        if (chosen->dry_run || !(chosen->local || chosen->wait))
            return EXIT_OK;
        if (chosen->local && !progress_read(progress, plan, false, &error))
            return command_failure(&command, &error);
    }
    if (chosen->wait && progress->jobs.count > 0 && !progress_wait(progress, plan, &error))
        return command_failure(&command, &error);
    progress_print(progress, plan, chosen->status ? stdout : stderr);
    return progress_exit_code(progress, plan);
}

static int check_usage(const choices *chosen, const command_line *line)
{
    if (!chosen->folder)
        return usage_error(&command, "no folder; name one with -o DIR");
    if (chosen->dry_run + chosen->status + (chosen->task != NO_TASK) > 1)
        return usage_error(&command, "--dry-run, --status and --task do not go together");
    for (int i = 0; i < line->n_given && line->n_operands == 0 && !chosen->list; i++)
        if (is_for_run(&line->given[i], chosen) || !strcmp(line->given[i].spec->name, "shards"))
            return usage_error(&command, "--%s belongs to the plan, so it needs the inputs too",
                               line->given[i].spec->name);
    return EXIT_OK;
}

static int farm(const choices *chosen, const command_line *line)
{
    if (check_usage(chosen, line) != EXIT_OK)
        return EXIT_USAGE;
    dc_error error;
    const bool only_looks = chosen->status || chosen->dry_run;
    if (!only_looks && !chosen->local && chosen->task == NO_TASK && !slurm_is_installed()) {
        error_set(&error, "Slurm's sbatch is not on PATH; --local does the same work on this machine");
        return command_failure(&command, &error);
    }
    farm_plan plan;
    farm_progress progress = {0};
    int code = settle_plan(&plan, chosen, line);
    if (code == EXIT_OK && !only_looks && !plan_make_subfolders(&plan, &error))
        code = command_failure(&command, &error);
    if (code == EXIT_OK)
        code = chosen->task != NO_TASK ? do_one_task(&plan, chosen) : advance(&plan, chosen, &progress);
    progress_free(&progress);
    plan_free(&plan);
    return code;
}

int farm_command(int argc, char **argv)
{
    choices chosen = {.shards = 1, .task = NO_TASK, .job = job_default_options()};
    const option_group groups[] = {{"Farm", farm_specs, &chosen},
                                   {"Slurm", slurm_specs, &chosen},
                                   {"Events and output", window_specs, &chosen.job},
                                   {NULL, job_detail_options, &chosen.job},
                                   JOB_SETTINGS_GROUPS(&chosen.job),
                                   {0}};
    command_line line;
    const int code = options_parse(&command, groups, argc, argv, &line) ? farm(&chosen, &line) : line.exit_code;
    words_free(&chosen.requests);
    return code;
}
