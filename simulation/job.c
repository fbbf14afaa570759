#include "simulation/job.h"

#include <inttypes.h>
#include <stdlib.h>

#include "data/text/lund.h"
#include "geometry/vector.h"

_Static_assert((int)LUND_MAX_PARTICLES <= (int)SIM_MAX_PARTICLES, "the simulator takes any LUND event");

/* A LUND file with values beyond these is probably in MeV or mm, not in GeV and cm. */
static const double LUND_MAX_MOMENTUM = 100, LUND_MAX_VERTEX = 2000;

struct sim_job {
    sim_job_plan plan;
    simulator *sim;
    sim_output *output;
    sim_totals totals;
    lund_reader *lund;
    sim_particle lund_particles[LUND_MAX_PARTICLES];
};

static bool open_job(sim_job *job, const detector *dc, const magnetic_field *field, const char *const *inputs,
                     int n_inputs, dc_error *error)
{
    if (!sim_settings_check(&job->plan.settings, dc, error))
        return false;
    job->sim = simulator_create(dc, field, &job->plan.settings);
    if (!job->sim)
        return error_set(error, "out of memory");
    if (job->plan.lund) {
        job->lund = lund_open(job->plan.lund, error);
        if (!job->lund)
            return false;
    }
    job->output = sim_output_create(&job->plan.output, job->sim, inputs, n_inputs, error);
    return job->output != NULL;
}

sim_job *sim_job_create(const sim_job_plan *plan, const detector *dc, const magnetic_field *field,
                        const char *const *inputs, int n_inputs, dc_error *error)
{
    sim_job *job = calloc(1, sizeof *job);
    if (!job) {
        error_set(error, "out of memory");
        return NULL;
    }
    job->plan = *plan;
    if (open_job(job, dc, field, inputs, n_inputs, error))
        return job;
    sim_job_destroy(job);
    return NULL;
}

void sim_job_destroy(sim_job *job)
{
    if (!job)
        return;
    sim_output_destroy(job->output);
    lund_close(job->lund);
    simulator_destroy(job->sim);
    free(job);
}

static read_status next_from_lund(sim_job *job, const sim_event **event, dc_error *error)
{
    lund_event generated;
    const read_status status = lund_next(job->lund, &generated, error);
    if (status != READ_OK)
        return status;
    int count = 0;
    for (int i = 0; i < generated.n_particles; i++) {
        const lund_particle *from = &generated.particles[i];
        if (from->type != LUND_FINAL_STATE)
            continue;
        const sim_particle particle = {
            .pid = from->pid, .momentum = {from->px, from->py, from->pz}, .vertex = {from->vx, from->vy, from->vz}};
        if (vec3_length(particle.momentum) > LUND_MAX_MOMENTUM || vec3_length(particle.vertex) > LUND_MAX_VERTEX) {
            error_set(error,
                      "%s, event at line %" PRId64 ": particle %d has %g GeV and starts %g cm from the target; "
                      "the limits are %g GeV and %g cm",
                      job->plan.lund, generated.line, i + 1, vec3_length(particle.momentum),
                      vec3_length(particle.vertex), LUND_MAX_MOMENTUM, LUND_MAX_VERTEX);
            return READ_FAILED;
        }
        const bool decays = job->plan.settings.decays.rule != DECAYS_OFF && decay_by_pid(from->pid);
        if (!species_by_pid(from->pid) && !decays && job->totals.unknown_particles++ == 0)
            job->totals.first_unknown_pid = from->pid;
        job->lund_particles[count++] = particle;
    }
    *event = simulator_next_from(job->sim, job->lund_particles, count);
    return READ_OK;
}

static void count_event(sim_totals *totals, const sim_event *event)
{
    totals->events++;
    totals->hits += event->event.n_hits;
    totals->particles += event->n_particles;
    for (int i = 0; i < event->n_particles; i++)
        totals->findable += event->particles[i].findable;
}

read_status sim_job_next(sim_job *job, dc_error *error)
{
    const sim_event *event = NULL;
    if (job->lund) {
        const read_status status = next_from_lund(job, &event, error);
        if (status != READ_OK)
            return status;
    } else {
        event = simulator_next(job->sim);
    }
    count_event(&job->totals, event);
    return sim_output_add(job->output, event, error) ? READ_OK : READ_FAILED;
}

bool sim_job_finish(sim_job *job, dc_error *error)
{
    return sim_output_finish(job->output, error);
}

const sim_totals *sim_job_totals(const sim_job *job)
{
    return &job->totals;
}
