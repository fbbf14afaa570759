/* A whole simulation job: particles from the gun or from a LUND file go through the detector and into files. The caller
 * drives it one event at a time, so that it can show progress and stop. */
#pragma once

#include "data/read_status.h"
#include "simulation/output.h"

typedef struct {
    sim_settings settings;
    sim_output_options output;
    const char *lund; /* NULL for the gun */
} sim_job_plan;

typedef struct {
    int64_t events, particles, findable, hits;
    int64_t unknown_particles; /* of the LUND file: they neither leave hits nor decay */
    int32_t first_unknown_pid;
} sim_totals;

typedef struct sim_job sim_job;

/* `dc`, the field's maps and the plan's paths must outlive the job. No output may replace one of `inputs`, in which
 * NULL entries are allowed. */
sim_job *sim_job_create(const sim_job_plan *plan, const detector *dc, const magnetic_field *field,
                        const char *const *inputs, int n_inputs, dc_error *error);

/* Removes the files unless the job was finished. NULL is allowed. */
void sim_job_destroy(sim_job *job);

/* Simulates and writes one event. Returns READ_END at the end of a LUND file; the gun never ends. */
read_status sim_job_next(sim_job *job, dc_error *error);

/* Completes the files and gives them their names. */
bool sim_job_finish(sim_job *job, dc_error *error);

const sim_totals *sim_job_totals(const sim_job *job);
