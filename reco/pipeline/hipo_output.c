#include "reco/pipeline/hipo_output.h"

#include <stdlib.h>

#include "data/hipo/banks/tracks.h"
#include "data/hipo/writer.h"

struct hipo_output {
    hipo_tracks *tracks;
    hipo_writer *writer;
    int n_slots;
    hipo_builder *records[]; /* one for each slot of the pipeline */
};

hipo_output *hipo_output_create(output_file *file, const source_plan *plan, int threads, dc_error *error)
{
    const int n_slots = pipeline_slot_count(threads);
    hipo_output *output = calloc(1, sizeof *output + (size_t)n_slots * sizeof(hipo_builder *));
    while (output && output->n_slots < n_slots && (output->records[output->n_slots] = hipo_builder_create()))
        output->n_slots++;
    if (!output || output->n_slots < n_slots)
        error_set(error, "out of memory");
    else if ((output->tracks = hipo_tracks_create(plan->paths, plan->n_paths, error)) &&
             (output->writer = hipo_writer_create(file, hipo_tracks_dictionary(output->tracks), error)))
        return output;
    hipo_output_destroy(output);
    return NULL;
}

void hipo_output_destroy(hipo_output *output)
{
    if (!output)
        return;
    for (int slot = 0; slot < output->n_slots; slot++)
        hipo_builder_destroy(output->records[slot]);
    hipo_writer_destroy(output->writer);
    hipo_tracks_destroy(output->tracks);
    free(output);
}

static bool take_batch(void *state, const pipeline_batch *batch, dc_error *error)
{
    (void)error;
    const hipo_output *output = state;
    hipo_builder *record = output->records[batch->slot];
    if (batch->first == 0)
        hipo_builder_reset(record, batch->tag);
    for (size_t i = 0; i < batch->count; i++) {
        /* An event from CSV has no scales of its own to put in its RUN::config. */
        dc_event event = batch->events[i];
        if (!batch->originals) {
            event.torus = batch->context ? (float)batch->context->field.torus_scale : 0;
            event.solenoid = batch->context ? (float)batch->context->field.solenoid_scale : 0;
        }
        hipo_tracks_add_event(output->tracks, batch->originals ? batch->originals[i] : (hipo_event){0}, &event,
                              batch->rows, batch->first + i, record);
    }
    return true;
}

static bool seal(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    const hipo_output *output = state;
    return !parcel->totals.events || hipo_builder_seal(output->records[parcel->slot], error) ||
           error_prefix(error, "%s: a record with our banks added", parcel->path);
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    const hipo_output *output = state;
    return !parcel->totals.events || hipo_writer_append(output->writer, output->records[parcel->slot], error);
}

pipeline_sink hipo_output_sink(hipo_output *output)
{
    return (pipeline_sink){output, take_batch, seal, commit, NULL};
}

bool hipo_output_finish(hipo_output *output, dc_error *error)
{
    return hipo_writer_finish(output->writer, error);
}
