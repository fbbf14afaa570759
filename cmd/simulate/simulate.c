/* dcreco simulate: events from the gun or a LUND file, through the detector of a run, into files. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "cmd/shared/interrupt.h"
#include "cmd/simulate/request.h"
#include "data/text/lund.h"
#include "geometry/vector.h"

/* Beyond these, a LUND file is in other units than GeV and cm. */
static const double LUND_MAX_MOMENTUM = 100, LUND_MAX_VERTEX = 2000;

enum { PROGRESS_EVENTS = 10000 };

typedef struct {
    const sim_request *request;
    conditions *source;
    detector *dc;
    simulator *sim;
    lund_reader *lund;
    sim_particle *lund_particles;
    sim_output *output;
    int64_t events, particles, findable, hits;
    int64_t unknown_particles;
    int32_t first_unknown_pid;
} simulation;

static bool open_lund(simulation *job, dc_error *error)
{
    job->lund_particles = calloc(LUND_MAX_PARTICLES, sizeof *job->lund_particles);
    if (!job->lund_particles)
        return error_set(error, "out of memory");
    job->lund = lund_open(job->request->lund, error);
    return job->lund != NULL;
}

static bool open_output(simulation *job, dc_error *error)
{
    const sim_request *request = job->request;
    const char *const inputs[] = {request->lund, request->conditions.torus_map, request->conditions.solenoid_map,
                                  request->conditions.ccdb};
    interrupt_catch();
    job->output = sim_output_create(&request->output, inputs, sizeof inputs / sizeof *inputs, error);
    if (!job->output)
        return false;
    command_check_ending(&SIMULATE_COMMAND, request->output.events, "HIPO");
    sim_output_add_faults(job->output, simulator_faults(job->sim));
    return true;
}

static bool simulation_open(simulation *job, dc_error *error)
{
    const sim_request *request = job->request;
    conditions_key key;
    magnetic_field field;
    job->source = conditions_create(&SIMULATE_COMMAND, &request->conditions, error);
    if (!job->source || !conditions_find(job->source, request->settings.run, NAN, NAN, &key, error))
        return false;
    job->dc = conditions_build(job->source, &key, &field, error);
    if (!job->dc)
        return false;
    job->sim = simulator_create(job->dc, &field, &request->settings);
    if (!job->sim)
        return error_set(error, "out of memory");
    return (!request->lund || open_lund(job, error)) && open_output(job, error);
}

static void simulation_close(simulation *job)
{
    sim_output_destroy(job->output);
    lund_close(job->lund);
    free(job->lund_particles);
    simulator_destroy(job->sim);
    detector_destroy(job->dc);
    conditions_destroy(job->source);
}

static read_status next_from_lund(simulation *job, const sim_event **event, dc_error *error)
{
    lund_event generated;
    const read_status status = lund_next(job->lund, &generated, error);
    if (status != READ_OK)
        return status;
    int count = 0;
    for (int i = 0; i < generated.n_particles; i++) {
        const lund_particle *from = &generated.particles[i];
        if (from->type != 1)
            continue;
        const sim_particle particle = {
            from->pid, {from->px, from->py, from->pz}, .vertex = {from->vx, from->vy, from->vz}};
        if (vec3_length(particle.momentum) > LUND_MAX_MOMENTUM || vec3_length(particle.vertex) > LUND_MAX_VERTEX) {
            error_set(error,
                      "%s, event at line %" PRId64 ": particle %d has %g GeV and starts %g cm from the target; "
                      "the limits are %g GeV and %g cm",
                      job->request->lund, generated.line, i + 1, vec3_length(particle.momentum),
                      vec3_length(particle.vertex), LUND_MAX_MOMENTUM, LUND_MAX_VERTEX);
            return READ_FAILED;
        }
        if (!species_by_pid(from->pid) && job->unknown_particles++ == 0)
            job->first_unknown_pid = from->pid;
        job->lund_particles[count++] = particle;
    }
    *event = simulator_next_from(job->sim, job->lund_particles, count);
    return READ_OK;
}

static void count_event(simulation *job, const sim_event *event)
{
    job->events++;
    job->hits += event->event.n_hits;
    job->particles += event->n_particles;
    for (int i = 0; i < event->n_particles; i++)
        job->findable += event->particles[i].findable;
    if (job->events % PROGRESS_EVENTS == 0 && isatty(STDERR_FILENO))
        fprintf(stderr, "%" PRId64 " events\r", job->events);
}

static bool simulation_run(simulation *job, dc_error *error)
{
    while (job->events < job->request->events) {
        if (interrupt_requested())
            return error_set(error, "interrupted: %s is not written", job->request->output.events);
        const sim_event *event = NULL;
        read_status status = READ_OK;
        if (job->lund)
            status = next_from_lund(job, &event, error);
        else
            event = simulator_next(job->sim);
        if (status == READ_END)
            break;
        if (status != READ_OK || !sim_output_add(job->output, event, error))
            return false;
        count_event(job, event);
    }
    return sim_output_finish(job->output, error);
}

static void print_summary(const simulation *job)
{
    const sim_request *request = job->request;
    fprintf(stderr, "%s: %" PRId64 " event%s, %" PRId64 " particle%s (%" PRId64 " findable), %" PRId64 " hit%s\n",
            request->output.events, job->events, plural(job->events), job->particles, plural(job->particles),
            job->findable, job->hits, plural(job->hits));
    conditions_print_origins(job->source, stderr);
    if (request->events_given && job->events < request->events)
        command_warning(&SIMULATE_COMMAND, "%s has only %" PRId64 " of the %" PRId64 " events asked for", request->lund,
                        job->events, request->events);
    if (job->unknown_particles > 0)
        command_warning(&SIMULATE_COMMAND,
                        "%" PRId64
                        " particle%s of unknown or short-lived species, the first with PDG code %d, left no hits",
                        job->unknown_particles, plural(job->unknown_particles), job->first_unknown_pid);
    if (job->particles == 0 && job->lund)
        command_warning(&SIMULATE_COMMAND, "%s has no particle of type 1, and only those enter the detector",
                        request->lund);
}

int simulate_command(int argc, char **argv)
{
    sim_request request;
    int exit_code;
    if (!sim_request_parse(argc, argv, &request, &exit_code))
        return exit_code;

    dc_error error;
    simulation job = {.request = &request};
    const bool ok = simulation_open(&job, &error) && simulation_run(&job, &error);
    if (ok)
        print_summary(&job);
    simulation_close(&job);
    return ok ? EXIT_OK : command_failure(&SIMULATE_COMMAND, &error);
}
