/* dcreco farm: many files, as a Slurm job array or one after the other. */
#include <inttypes.h>
#include <string.h>

#include "cmd/farm/settle.h"
#include "cmd/farm/status.h"
#include "cmd/shared/interrupt.h"
#include "reco/farm/slurm.h"

const command_spec farm_spec = {
    .name = "farm",
    .synopsis = "INPUT... -o DIR [OPTION...]",
    .description = "Reconstruct many files as a Slurm job array, with one task per file.\n\n"
                   "The tracks are merged into DIR/tracks.h5. With --format hipo, each input gets its own HIPO\n"
                   "file in DIR/hipo instead. If you repeat the command, it submits only the tasks that are not\n"
                   "finished, and it refuses to continue if the maps, constants or cuts have changed. Without\n"
                   "INPUT, it takes the inputs and the options of the reconstruction from DIR.\n"
                   "With --wait, --local or --status, the exit code is 0 if the output is complete, 3 if it is\n"
                   "complete but damaged input was skipped, and 1 if it is not finished.",
    .examples = "  dcreco farm raw/*.hipo -o pass1 --partition production --time 30 --ccdb clas12.sqlite\n"
                "  dcreco farm -o pass1 --status\n"
                "  dcreco farm raw/*.hipo -o pass2 --format hipo --drop 'REC*' --throttle 50\n"
                "  dcreco farm --list files.txt -o pass3 --shards 4 --dry-run\n"
                "  dcreco farm raw/*.hipo -o pass4 --local",
    .max_operands = ANY_OPERANDS,
};

static bool add_request(const char *text, void *requests, dc_error *error)
{
    if (strncmp(text, "--", 2) || !text[2])
        return error_set(error, "expected a long option of sbatch, such as --qos=normal");
    words_add(requests, "%s", text);
    return true;
}

#define FIELD(name) offsetof(farm_choices, name)

static const option_spec farm_specs[] = {
    {"output", 'o', OPTION_TEXT, FIELD(folder), "DIR", .help = "the folder for the plan, the logs and the results"},
    {"format", 0, OPTION_CHOICE, FIELD(format), "hdf5|hipo",
     .help = "write one merged HDF5 file (default), or one HIPO file per input"},
    {"list", 0, OPTION_TEXT, FIELD(list), "FILE", .help = "also take the inputs that FILE lists, one per line"},
    {"shards", 0, OPTION_INTEGER, FIELD(shards), "N", .help = "split each input into N tasks (default: 1)", .min = 1,
     .max = MAX_TASKS},
    {"threads", 'j', OPTION_INTEGER, FIELD(threads), "N",
     .help = "CPUs per task (default: Slurm's default, or all CPUs with --local)", .min = 1,
     .max = PIPELINE_MAX_THREADS},
    {"local", 0, OPTION_FLAG, FIELD(local),
     .help = "run the tasks on this machine, one after the other, without Slurm"},
    {"dry-run", 0, OPTION_FLAG, FIELD(dry_run), .help = "print the commands, and change nothing"},
    {"wait", 0, OPTION_FLAG, FIELD(wait), .help = "return only when the jobs have ended"},
    {"status", 0, OPTION_FLAG, FIELD(status),
     .help = "show the progress of DIR and its tasks' warnings, and submit nothing"},
    {"task", 0, OPTION_INTEGER, FIELD(task), "K",
     .help = "run task K of DIR here, as its job would; tasks count from 0, and the merge is the last",
     .max = MAX_TASKS},
    {0},
};

static const option_spec slurm_specs[] = {
    {"partition", 0, OPTION_TEXT, FIELD(partition), "NAME", .help = "the partition in which to queue the jobs"},
    {"account", 0, OPTION_TEXT, FIELD(account), "NAME", .help = "the account to charge"},
    {"time", 0, OPTION_TEXT, FIELD(time), "TIME", .help = "the time limit per job, as sbatch takes it: 30 or 1:30:00"},
    {"memory", 0, OPTION_TEXT, FIELD(memory), "SIZE", .help = "the memory per job, as sbatch takes it: 500M or 2G"},
    {"throttle", 0, OPTION_INTEGER, FIELD(throttle), "N",
     .help = "let at most N tasks run at once (default: no limit); the merge job is not affected", .min = 1,
     .max = MAX_TASKS},
    {"sbatch", 0, OPTION_CUSTOM, FIELD(requests), "OPTION",
     .help = "any other option of sbatch, such as --sbatch=--qos=normal; may be repeated", .parse = add_request},
    {0},
};

static const option_spec window_specs[] = {
    {"skip", 0, OPTION_INTEGER, offsetof(job_options, skip), "N", .help = "skip the first N events of each input",
     .max = 1e15},
    {"events", 'n', OPTION_INTEGER, offsetof(job_options, max_events), "N", .help = "take N events from each input",
     .max = 1e15},
    {0},
};

/* Runs a task in this process, unless it is finished. False where its log cannot be written. */
static bool task_run(const farm_plan *plan, int task, int64_t threads, int *exit_code, dc_error *error)
{
    task_log log;
    if (!task_log_open(&log, plan, task, error))
        return false;
    word_list words = task_command(plan, task, threads);
    if (part_is_finished(log.found))
        *exit_code = log.found == PART_COMPLETE ? EXIT_OK : EXIT_DAMAGED;
    else if (!words_are_whole(&words, error))
        *exit_code = command_failure(&farm_spec, error);
    else if (task == plan_merge_task(plan))
        *exit_code = merge_command((int)words.count, words.items);
    else
        *exit_code = run_as_planned((int)words.count, words.items, plan_knows_contents(plan) ? &plan->settings : NULL);
    words_free(&words);
    task_log_close(&log);
    return true;
}

static int do_one_task(const farm_plan *plan, const farm_choices *chosen)
{
    const int last = plan_merge_task(plan) - !plan_has_merge(plan);
    if (chosen->task > last)
        return usage_error(&farm_spec, "%s has the tasks 0 to %d", plan->folder, last);
    dc_error error;
    int code;
    if (!task_run(plan, (int)chosen->task, chosen->threads, &code, &error))
        return command_failure(&farm_spec, &error);
    if (code != EXIT_OK)
        fprintf(stderr, "dcreco farm: task %" PRId64 " exited with %d; see %s\n", chosen->task, code,
                plan_log(plan, (int)chosen->task).text);
    return code;
}

/* A task that fails does not stop the others, but there is then nothing to merge. */
static bool work_locally(const farm_plan *plan, const farm_choices *chosen, const farm_progress *progress,
                         dc_error *error)
{
    const int merge = plan_merge_task(plan);
    bool will_merge = plan_has_merge(plan);
    for (int task = 0; task < merge + will_merge && !interrupt_requested(); task++) {
        if (task_is_finished(progress->states[task]))
            continue;
        if (chosen->dry_run) {
            word_list words = task_command(plan, task, chosen->threads);
            fputs("dcreco ", stdout);
            words_print(&words, stdout);
            words_free(&words);
            continue;
        }
        fprintf(stderr, "[%d/%d] %s\n", task + 1, merge + plan_has_merge(plan), plan_output(plan, task).text);
        int code;
        if (!task_run(plan, task, chosen->threads, &code, error))
            return false;
        will_merge &= code == EXIT_OK || code == EXIT_DAMAGED;
    }
    return true;
}

static void print_submitted(const char *job, int n_tasks)
{
    if (n_tasks)
        fprintf(stderr, "Submitted job %s: %d task%s\n", job, n_tasks, plural((uint64_t)n_tasks));
    else
        fprintf(stderr, "Submitted job %s: the merge\n", job);
}

static bool submit(const farm_plan *plan, const farm_choices *chosen, farm_progress *progress, dc_error *error)
{
    const char *const named[][2] = {{"partition", chosen->partition},
                                    {"account", chosen->account},
                                    {"time", chosen->time},
                                    {"mem", chosen->memory}};
    slurm_request request = {
        .throttle = chosen->throttle, .dry_run = chosen->dry_run ? stdout : NULL, .submitted = print_submitted};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (named[i][1])
            words_add(&request.options, "--%s=%s", named[i][0], named[i][1]);
    if (chosen->threads > 0)
        words_add(&request.options, "--cpus-per-task=%" PRId64, chosen->threads);
    words_add_all(&request.options, &chosen->requests);
    const size_t jobs_before = progress->jobs.count;
    const bool ok = slurm_submit(plan, progress->states, &request, &progress->jobs, error);
    words_free(&request.options);
    if (ok && progress->jobs.count == jobs_before)
        fputs("Nothing to submit: every task that is not finished is queued or running\n", stderr);
    return ok;
}

static int advance(const farm_plan *plan, const farm_choices *chosen, farm_progress *progress)
{
    dc_error error;
    const bool asks_slurm = !chosen->local && slurm_was_used(plan) && slurm_is_installed();
    if (!progress_read(progress, plan, asks_slurm, &error))
        return command_failure(&farm_spec, &error);
    if (!chosen->status && !task_is_finished(progress->states[plan_merge_task(plan)])) {
        if (!(chosen->local ? work_locally(plan, chosen, progress, &error) : submit(plan, chosen, progress, &error)))
            return command_failure(&farm_spec, &error);
        if (chosen->dry_run || !(chosen->local || chosen->wait)) {
            status_print_warnings(progress, plan, stderr);
            return EXIT_OK;
        }
        if (chosen->local && !progress_read(progress, plan, false, &error))
            return command_failure(&farm_spec, &error);
    }
    if (chosen->wait && progress->jobs.count > 0 && !progress_wait(progress, plan, &error))
        return command_failure(&farm_spec, &error);
    status_print(progress, plan, chosen->status ? stdout : stderr);
    return status_exit_code(progress, plan);
}

static int check_usage(const farm_choices *chosen, const command_line *line)
{
    if (!chosen->folder)
        return usage_error(&farm_spec, "no folder; name one with -o DIR");
    if (chosen->dry_run + chosen->status + (chosen->task != NO_TASK) > 1)
        return usage_error(&farm_spec, "--dry-run, --status and --task do not go together");
    for (int i = 0; i < line->n_given && line->n_operands == 0 && !chosen->list; i++)
        if (is_for_run(&line->given[i], chosen) || !strcmp(line->given[i].spec->name, "shards") ||
            !strcmp(line->given[i].spec->name, "format"))
            return usage_error(&farm_spec, "--%s belongs to the plan, so it needs the inputs too",
                               line->given[i].spec->name);
    if (chosen->format == FARM_HIPO && chosen->shards > 1)
        return usage_error(&farm_spec, "--format hipo writes one file per input, so it does not go with --shards");
    if (chosen->format != FARM_HIPO && chosen->drop.count)
        return usage_error(&farm_spec, "--drop leaves banks out of HIPO output, so it needs --format hipo");
    if (chosen->format == FARM_HIPO && chosen->job.settings.pairs)
        return usage_error(&farm_spec, "--pairs needs --format hdf5, because HIPO has no bank for the pairs");
    return EXIT_OK;
}

static int farm(const farm_choices *chosen, const command_line *line)
{
    if (check_usage(chosen, line) != EXIT_OK)
        return EXIT_USAGE;
    dc_error error;
    const bool only_looks = chosen->status || chosen->dry_run;
    if (!only_looks && !chosen->local && chosen->task == NO_TASK && !slurm_is_installed()) {
        error_set(&error, "Slurm's sbatch is not on PATH; --local does the same work on this machine");
        return command_failure(&farm_spec, &error);
    }
    farm_plan plan;
    farm_progress progress = {0};
    int code = settle_plan(&plan, chosen, line);
    if (code == EXIT_OK && !only_looks && !plan_make_subfolders(&plan, &error))
        code = command_failure(&farm_spec, &error);
    if (code == EXIT_OK)
        code = chosen->task != NO_TASK ? do_one_task(&plan, chosen) : advance(&plan, chosen, &progress);
    progress_free(&progress);
    plan_free(&plan);
    return code;
}

int farm_command(int argc, char **argv)
{
    farm_choices chosen = {.shards = 1, .task = NO_TASK, .job = job_default_options()};
    const option_group groups[] = {{"Farm", farm_specs, &chosen},
                                   {"Slurm", slurm_specs, &chosen},
                                   {"Events and output", window_specs, &chosen.job},
                                   {NULL, job_run_options, &chosen.job},
                                   {NULL, job_detail_options, &chosen.job},
                                   {NULL, job_hit_based_options, &chosen.job},
                                   {NULL, run_drop_options, &chosen.drop},
                                   JOB_SETTINGS_GROUPS(&chosen.job),
                                   {0}};
    command_line line;
    const int code = options_parse(&farm_spec, groups, argc, argv, &line) ? farm(&chosen, &line) : line.exit_code;
    words_free(&chosen.requests);
    return code;
}
