#include "simulation/output.h"

#include <errno.h>
#include <stdlib.h>

#include "data/hipo/writer.h"
#include "data/same_output.h"
#include "simulation/banks.h"

/* Small records let a file of a few thousand events be shared among threads and shards. */
enum { RECORD_BYTES = 1 << 20 };

/* In the order in which they get their names: once the events are there, so is their truth. */
enum { FILE_TRUTH, FILE_HIT_TRUTH, FILE_FAULT_TRUTH, FILE_EVENTS, N_FILES };

struct sim_output {
    output_file *files[N_FILES];
    sim_banks *banks;
    hipo_builder *physics, *scalers;
    hipo_writer *writer;
    bool in_time_column;
    int64_t events, scaler_period;
};

static bool create_files(sim_output *output, const sim_output_options *options, const char *const *inputs, int n_inputs,
                         dc_error *error)
{
    const char *const paths[N_FILES] = {options->truth, options->hit_truth, options->fault_truth, options->events};
    static const char *const headers[N_FILES] = {"event,pid,q,px,py,pz,vx,vy,vz,start_time,sector,findable",
                                                 "event,id,particle,doca\n"};
    for (int i = 0; i < N_FILES; i++) {
        if (!paths[i])
            continue;
        for (int earlier = 0; earlier < i; earlier++)
            if (paths[earlier] && same_output_target(paths[earlier], paths[i]))
                return error_set(error, "%s: named for two of the outputs", paths[i]);
        output->files[i] = output_file_create(paths[i], options->force, inputs, n_inputs, error);
        if (!output->files[i])
            return false;
        if (headers[i])
            fputs(headers[i], output_file_stream(output->files[i]));
    }
    if (options->truth)
        fputs(output->in_time_column ? ",in_time\n" : "\n", output_file_stream(output->files[FILE_TRUTH]));
    return true;
}

static bool start_hipo(sim_output *output, bank_choice choice, dc_error *error)
{
    output->banks = sim_banks_create(choice, error);
    if (!output->banks)
        return false;
    output->physics = hipo_builder_create();
    output->scalers = hipo_builder_create();
    if (!output->physics || !output->scalers)
        return error_set(error, "out of memory");
    hipo_builder_reset(output->physics, 0);
    hipo_builder_reset(output->scalers, SCALER_TAG);
    output->writer = hipo_writer_create(output->files[FILE_EVENTS], sim_banks_dictionary(output->banks), error);
    return output->writer != NULL;
}

sim_output *sim_output_create(const sim_output_options *options, const simulator *sim, const char *const *inputs,
                              int n_inputs, dc_error *error)
{
    sim_output *output = calloc(1, sizeof *output);
    if (!output) {
        error_set(error, "out of memory");
        return NULL;
    }
    const sim_settings *settings = simulator_settings(sim);
    const bank_choice choice = {
        .start_time = options->start_time_bank,
        .dc_tot = options->dc_tot,
        .raster_adc = settings->raster_adc,
        .board_jitter = simulator_has_board_jitter(sim),
        .scalers = options->scaler_period > 0,
    };
    output->in_time_column = settings->other_bunches > 0;
    output->scaler_period = options->scaler_period;
    if (!create_files(output, options, inputs, n_inputs, error) || !start_hipo(output, choice, error)) {
        sim_output_destroy(output);
        return NULL;
    }
    if (options->fault_truth)
        faults_print(simulator_faults(sim), output_file_stream(output->files[FILE_FAULT_TRUTH]));
    return output;
}

void sim_output_destroy(sim_output *output)
{
    if (!output)
        return;
    hipo_writer_destroy(output->writer);
    hipo_builder_destroy(output->physics);
    hipo_builder_destroy(output->scalers);
    sim_banks_destroy(output->banks);
    for (int i = 0; i < N_FILES; i++)
        output_file_discard(output->files[i]);
    free(output);
}

static bool write_record(sim_output *output, hipo_builder *builder, int64_t tag, dc_error *error)
{
    const bool ok = hipo_builder_seal(builder, error) && hipo_writer_append(output->writer, builder, error);
    hipo_builder_reset(builder, tag);
    return ok;
}

/* As in a decoded file, the scaler events are in records of their own. */
static bool write_records(sim_output *output, dc_error *error)
{
    return write_record(output, output->physics, 0, error) &&
           (hipo_builder_events(output->scalers) == 0 || write_record(output, output->scalers, SCALER_TAG, error));
}

static void print_truth(FILE *stream, bool in_time_column, const sim_event *event)
{
    for (int i = 0; i < event->n_particles; i++) {
        const sim_particle *particle = &event->particles[i];
        const vec3 p = particle->momentum, v = particle->vertex;
        fprintf(stream, "%d,%d,%d,%.6f,%.6f,%.6f,%.5f,%.5f,%.5f,%.2f,%d,%d", event->event.event, particle->pid,
                particle->charge, p.x, p.y, p.z, v.x, v.y, v.z, event->start_time + particle->delay,
                particle->sector + 1, particle->findable);
        if (in_time_column)
            fprintf(stream, ",%d", !particle->other_bunch);
        fputc('\n', stream);
    }
}

static void print_hit_truth(FILE *stream, const sim_event *event)
{
    for (int i = 0; i < event->event.n_hits; i++) {
        const hit_truth *truth = &event->hit_truths[i];
        if (truth->particle != BACKGROUND_HIT)
            fprintf(stream, "%d,%d,%d,%.5f\n", event->event.event, i + 1, truth->particle + 1, truth->doca);
    }
}

static bool is_sound(output_file *file, dc_error *error)
{
    return !file || !ferror(output_file_stream(file)) || output_file_fail(file, errno, error);
}

bool sim_output_add(sim_output *output, const sim_event *event, dc_error *error)
{
    output_file *truth = output->files[FILE_TRUTH], *hits = output->files[FILE_HIT_TRUTH];
    sim_banks_add_event(output->banks, event, output->physics);
    output->events++;
    if (output->scaler_period > 0 && output->events % output->scaler_period == 0)
        sim_banks_add_scaler_event(output->banks, event, output->scalers);
    if (truth)
        print_truth(output_file_stream(truth), output->in_time_column, event);
    if (hits)
        print_hit_truth(output_file_stream(hits), event);
    return is_sound(truth, error) && is_sound(hits, error) &&
           (hipo_builder_bytes(output->physics) < RECORD_BYTES || write_records(output, error));
}

bool sim_output_finish(sim_output *output, dc_error *error)
{
    if (!write_records(output, error) || !hipo_writer_finish(output->writer, error))
        return false;
    /* A full disk should show before any of the files replaces an older one. */
    for (int i = 0; i < N_FILES; i++) {
        if (output->files[i])
            fflush(output_file_stream(output->files[i]));
        if (!is_sound(output->files[i], error))
            return false;
    }
    for (int i = 0; i < N_FILES; i++) {
        output_file *file = output->files[i];
        output->files[i] = NULL;
        if (file && !output_file_commit(file, error))
            return false;
    }
    return true;
}
