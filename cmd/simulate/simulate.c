/* dcreco simulate: events from the gun or a LUND file, through the detector of a run, into files. */
#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#include "cmd/shared/interrupt.h"
#include "cmd/simulate/request.h"

enum { PROGRESS_EVENTS = 10000 };

typedef struct {
    const sim_request *request;
    conditions *source;
    detector *dc;
    sim_job *job;
} simulation;

static bool simulation_open(simulation *self, dc_error *error)
{
    const sim_job_plan *plan = &self->request->plan;
    conditions_key key;
    magnetic_field field;
    self->source = conditions_create(&SIMULATE_COMMAND, &self->request->conditions, error);
    if (!self->source || !conditions_find(self->source, plan->settings.run, NAN, NAN, &key, error))
        return false;
    self->dc = conditions_build(self->source, &key, &field, error);
    if (!self->dc)
        return false;
    const char *inputs[1 + MAX_CONDITIONS_FILES] = {plan->lund};
    conditions_files(self->source, inputs + 1);
    interrupt_catch();
    self->job = sim_job_create(plan, self->dc, &field, inputs, sizeof inputs / sizeof *inputs, error);
    if (self->job)
        command_check_ending(&SIMULATE_COMMAND, plan->output.events, "HIPO");
    return self->job != NULL;
}

static void simulation_close(simulation *self)
{
    sim_job_destroy(self->job);
    detector_destroy(self->dc);
    conditions_destroy(self->source);
}

static bool simulation_run(simulation *self, dc_error *error)
{
    read_status status = READ_OK;
    for (int64_t done = 0; done < self->request->events && status == READ_OK; done++) {
        if (interrupt_requested())
            return error_set(error, "interrupted: %s is not written", self->request->plan.output.events);
        if (done > 0 && done % PROGRESS_EVENTS == 0 && isatty(STDERR_FILENO))
            fprintf(stderr, "%" PRId64 " events\r", done);
        status = sim_job_next(self->job, error);
    }
    return status != READ_FAILED && sim_job_finish(self->job, error);
}

static void print_summary(const simulation *self)
{
    const sim_request *request = self->request;
    const sim_totals *totals = sim_job_totals(self->job);
    fprintf(stderr, "%s: %" PRId64 " event%s, %" PRId64 " particle%s (%" PRId64 " findable), %" PRId64 " hit%s\n",
            request->plan.output.events, totals->events, plural(totals->events), totals->particles,
            plural(totals->particles), totals->findable, totals->hits, plural(totals->hits));
    conditions_print_origins(self->source, stderr);
    if (request->events_given && totals->events < request->events)
        command_warning(&SIMULATE_COMMAND, "%s has only %" PRId64 " of the %" PRId64 " events asked for",
                        request->plan.lund, totals->events, request->events);
    if (totals->unknown_particles > 0)
        command_warning(&SIMULATE_COMMAND,
                        "%" PRId64
                        " particle%s of unknown or short-lived species, the first with PDG code %d, left no hits",
                        totals->unknown_particles, plural(totals->unknown_particles), totals->first_unknown_pid);
    if (totals->particles == 0 && request->plan.lund)
        command_warning(&SIMULATE_COMMAND, "%s has no particle of type 1, and only those enter the detector",
                        request->plan.lund);
}

int simulate_command(int argc, char **argv)
{
    sim_request request;
    int exit_code;
    if (!sim_request_parse(argc, argv, &request, &exit_code))
        return exit_code;

    dc_error error;
    simulation self = {.request = &request};
    const bool ok = simulation_open(&self, &error) && simulation_run(&self, &error);
    if (ok)
        print_summary(&self);
    simulation_close(&self);
    return ok ? EXIT_OK : command_failure(&SIMULATE_COMMAND, &error);
}
