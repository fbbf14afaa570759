#include "cmd/calibrate/job_passes.h"

#include <sys/stat.h>

#include "cmd/shared/interrupt.h"
#include "data/file_kind.h"

static bool run_pass(void *state, const pass_request *request, pipeline_totals *totals, dc_error *error)
{
    job_passes *self = state;
    reco_job *job = &self->job;
    self->has_totals = false;
    context_cache_destroy(job->cache);
    if (!(job->cache = context_cache_create(job->conditions, &request->settings, error)))
        return false;
    job->pipeline.contexts = context_cache_provider(job->cache);

    conditions_set_corrector(job->conditions, request->correct, request->sink.state);
    const pipeline_sink sink = run_report_begin(&self->report, self->command, self->quiet, request->sink);
    const pipeline_end end = reco_job_run(job, sink, &self->totals, error);
    run_report_end(&self->report);
    conditions_set_corrector(job->conditions, NULL, NULL);

    *totals = self->totals;
    self->has_totals = end == PIPELINE_DONE;
    if (end == PIPELINE_STOPPED)
        return error_set(error, "interrupted; nothing was written");
    return self->has_totals && pipeline_totals_check_runs(totals, error);
}

static void print_progress(void *state, int pass, double tracks, double change)
{
    const job_passes *self = state;
    fprintf(stderr, "Pass %2d:   %.0f tracks; %s by up to %.2f %s\n", pass, tracks, self->what_moves, change,
            self->change_unit);
}

int job_passes_open(job_passes *self, const command_line *line)
{
    if (!self->output)
        return usage_error(self->command, "no output folder; name one with -o DIR");
    for (int i = 0; i < line->n_operands; i++) {
        struct stat status;
        if (!stat(line->operands[i], &status) && S_ISFIFO(status.st_mode))
            return usage_error(self->command, "%s is a pipe, and the inputs are read several times", line->operands[i]);
    }
    const int code = reco_job_open(&self->job, self->command, self->options, line->operands, line->n_operands);
    self->passes = (event_passes){
        .state = self,
        .settings = self->job.settings,
        .threads = self->job.pipeline.threads,
        .run = run_pass,
        .progress = self->quiet ? NULL : print_progress,
    };
    interrupt_catch();
    self->job.pipeline.should_stop = interrupt_requested;
    return code;
}

void job_passes_close(job_passes *self)
{
    reco_job_close(&self->job);
}

int job_passes_fail(const job_passes *self, const dc_error *error)
{
    if (self->has_totals)
        run_report_warn(&self->report, &self->totals);
    return command_failure(self->command, error);
}

/* `run` will read the whole folder, so the fit should have seen all of it. */
static void warn_of_unread_tables(const job_passes *self, const table_folder *written)
{
    const constants_folders *folders = &self->options->conditions.folders;
    for (int i = 0; i < folders->count; i++)
        if (file_is_same(folders->paths[i], self->output))
            return;
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (written->was_there[id] && !written->is_begun[id])
            command_warning(self->command, "%s also holds %s, which this fit did not use; add --constants %s to use it",
                            self->output, constants_shapes[id].path, self->output);
}

int job_passes_finish(const job_passes *self, const table_folder *written, bool converged)
{
    fflush(stdout);
    run_report_warn(&self->report, &self->totals);
    warn_of_unread_tables(self, written);
    if (!converged)
        command_warning(self->command, "the constants had not settled; raise --passes, or start again from %s",
                        self->output);
    if (!self->quiet) {
        conditions_print_origins(self->job.conditions, stderr);
        const char *label = "Output:";
        for (constants_id id = 0; id < N_CONSTANTS; id++)
            if (written->is_begun[id]) {
                fprintf(stderr, "%-10s %s%s.txt\n", label, self->output, constants_shapes[id].path);
                label = "";
            }
    }
    return self->totals.losses ? EXIT_DAMAGED : EXIT_OK;
}
