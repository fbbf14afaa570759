#include "simulation/output.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "data/hipo/writer.h"

/* Small records let a file of a few thousand events be shared among threads and shards. */
enum { RECORD_BYTES = 1 << 20 };

enum { BANK_CONFIG, BANK_TDC, BANK_PARTICLE, BANK_RASTER, BANK_START_TIME, N_BANKS };
static const char *const SCHEMAS[N_BANKS] = {
    "{RUN::config/10000/11}{run/I,event/I,unixtime/I,trigger/L,timestamp/L,type/B,mode/B,torus/F,solenoid/F}",
    "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}",
    "{MC::Particle/40/2}{pid/I,px/F,py/F,pz/F,vx/F,vy/F,vz/F,vt/F}",
    "{RASTER::position/22200/21}{x/F,y/F}",
    ("{RECHB::Event/300/10}{category/L,topology/L,beamCharge/F,liveTime/D,startTime/F,RFTime/F,helicity/B,"
     "helicityRaw/B,procTime/F}"),
};

/* In the order in which they get their names: once the events are there, so is their truth. */
enum { FILE_TRUTH, FILE_HIT_TRUTH, FILE_FAULT_TRUTH, FILE_EVENTS, N_FILES };

struct sim_output {
    output_file *files[N_FILES];
    hipo_dictionary *dictionary;
    const hipo_schema *schemas[N_BANKS];
    hipo_builder *builder;
    hipo_writer *writer;
    bool start_time_bank, in_time_column;
};

/* The file need not exist, so only its folder can be resolved. */
static bool resolve_folder(const char *path, char folder[PATH_MAX])
{
    const char *name = basename(path);
    char given[PATH_MAX];
    snprintf(given, sizeof given, "%.*s.", (int)(name - path), path);
    return realpath(given, folder) != NULL;
}

static bool same_target(const char *a, const char *b)
{
    char folder_a[PATH_MAX], folder_b[PATH_MAX];
    return strcmp(basename(a), basename(b)) == 0 && resolve_folder(a, folder_a) && resolve_folder(b, folder_b) &&
           strcmp(folder_a, folder_b) == 0;
}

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
            if (paths[earlier] && same_target(paths[earlier], paths[i]))
                return error_set(error, "%s: named for two of the outputs", paths[i]);
        output->files[i] = output_file_create(paths[i], options->force, inputs, n_inputs, error);
        if (!output->files[i])
            return false;
        if (headers[i])
            fputs(headers[i], output_file_stream(output->files[i]));
    }
    if (options->truth)
        fputs(options->in_time_column ? ",in_time\n" : "\n", output_file_stream(output->files[FILE_TRUTH]));
    return true;
}

static bool start_hipo(sim_output *output, dc_error *error)
{
    output->dictionary = hipo_dictionary_create();
    output->builder = hipo_builder_create();
    if (!output->dictionary || !output->builder)
        return error_set(error, "out of memory");
    for (int bank = 0; bank < (output->start_time_bank ? N_BANKS : BANK_START_TIME); bank++) {
        output->schemas[bank] = hipo_dictionary_add(output->dictionary, SCHEMAS[bank], error);
        if (!output->schemas[bank])
            return false;
    }
    hipo_builder_reset(output->builder, 0);
    output->writer = hipo_writer_create(output->files[FILE_EVENTS], output->dictionary, error);
    return output->writer != NULL;
}

sim_output *sim_output_create(const sim_output_options *options, const char *const *inputs, int n_inputs,
                              dc_error *error)
{
    sim_output *output = calloc(1, sizeof *output);
    if (!output) {
        error_set(error, "out of memory");
        return NULL;
    }
    output->start_time_bank = options->start_time_bank;
    output->in_time_column = options->in_time_column;
    if (create_files(output, options, inputs, n_inputs, error) && start_hipo(output, error))
        return output;
    sim_output_destroy(output);
    return NULL;
}

void sim_output_destroy(sim_output *output)
{
    if (!output)
        return;
    hipo_writer_destroy(output->writer);
    hipo_builder_destroy(output->builder);
    hipo_dictionary_destroy(output->dictionary);
    for (int i = 0; i < N_FILES; i++)
        output_file_discard(output->files[i]);
    free(output);
}

static void add_config(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, 1);
    hipo_put_integer(bank, hipo_schema_column(schema, "run"), 0, event->run);
    hipo_put_integer(bank, hipo_schema_column(schema, "event"), 0, event->event);
    hipo_put_integer(bank, hipo_schema_column(schema, "timestamp"), 0, event->timestamp);
    hipo_put_real(bank, hipo_schema_column(schema, "torus"), 0, event->torus);
    hipo_put_real(bank, hipo_schema_column(schema, "solenoid"), 0, event->solenoid);
}

static void add_hits(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_column *sector = hipo_schema_column(schema, "sector"), *layer = hipo_schema_column(schema, "layer"),
                      *wire = hipo_schema_column(schema, "component"), *tdc = hipo_schema_column(schema, "TDC");
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, event->n_hits);
    for (int row = 0; row < event->n_hits; row++) {
        const dc_hit *hit = &event->hits[row];
        hipo_put_integer(bank, sector, row, hit->sector + 1);
        hipo_put_integer(bank, layer, row, hit->layer + 1);
        hipo_put_integer(bank, wire, row, hit->wire + 1);
        hipo_put_integer(bank, tdc, row, hit->tdc);
    }
}

static void add_particles(hipo_builder *builder, const hipo_schema *schema, const sim_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, event->n_particles);
    for (int row = 0; row < event->n_particles; row++) {
        const sim_particle *particle = &event->particles[row];
        const vec3 p = particle->momentum, v = particle->vertex;
        const double cells[] = {p.x, p.y, p.z, v.x, v.y, v.z, event->start_time + particle->delay};
        hipo_put_integer(bank, &schema->columns[0], row, particle->pid);
        for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
            hipo_put_real(bank, &schema->columns[1 + i], row, cells[i]);
    }
}

static void add_banks(sim_output *output, const sim_event *event)
{
    hipo_builder *builder = output->builder;
    hipo_builder_begin_event(builder, 0);
    add_config(builder, output->schemas[BANK_CONFIG], &event->event);
    add_hits(builder, output->schemas[BANK_TDC], &event->event);
    add_particles(builder, output->schemas[BANK_PARTICLE], event);
    if (event->event.has_raster) {
        const hipo_schema *schema = output->schemas[BANK_RASTER];
        const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, 1);
        hipo_put_real(bank, hipo_schema_column(schema, "x"), 0, event->event.raster_x);
        hipo_put_real(bank, hipo_schema_column(schema, "y"), 0, event->event.raster_y);
    }
    if (output->start_time_bank) {
        const hipo_schema *schema = output->schemas[BANK_START_TIME];
        hipo_put_real(hipo_builder_add_bank(builder, schema, 1), hipo_schema_column(schema, "startTime"), 0,
                      event->start_time);
    }
}

static bool write_record(sim_output *output, dc_error *error)
{
    const bool ok =
        hipo_builder_seal(output->builder, error) && hipo_writer_append(output->writer, output->builder, error);
    hipo_builder_reset(output->builder, 0);
    return ok;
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

void sim_output_add_faults(sim_output *output, const fault_list *faults)
{
    if (output->files[FILE_FAULT_TRUTH])
        faults_print(faults, output_file_stream(output->files[FILE_FAULT_TRUTH]));
}

bool sim_output_add(sim_output *output, const sim_event *event, dc_error *error)
{
    output_file *truth = output->files[FILE_TRUTH], *hits = output->files[FILE_HIT_TRUTH];
    add_banks(output, event);
    if (truth)
        print_truth(output_file_stream(truth), output->in_time_column, event);
    if (hits)
        print_hit_truth(output_file_stream(hits), event);
    return is_sound(truth, error) && is_sound(hits, error) &&
           (hipo_builder_bytes(output->builder) < RECORD_BYTES || write_record(output, error));
}

bool sim_output_finish(sim_output *output, dc_error *error)
{
    if (!write_record(output, error) || !hipo_writer_finish(output->writer, error))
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
