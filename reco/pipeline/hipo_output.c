#include "reco/pipeline/hipo_output.h"

#include <stdlib.h>
#include <string.h>

#include "data/hipo/writer_attributes.h"
#include "reco/pipeline/parts.h"

/* A record of this size is still in the processor's cache when it is compressed. That makes the whole job some 5 to
 * 10 % faster than with the usual size, and the file no larger. */
enum { RECORD_BYTES = 1 << 20 };

struct hipo_output {
    hipo_tracks *tracks;
    hipo_writer *writer;
    bank_patterns drop;
    attribute_list *attributes;
    int n_slots;
    hipo_builder *records[]; /* one for each slot of the pipeline */
};

hipo_output *hipo_output_open(output_file *file, const source_plan *plan, int threads, bank_patterns drop,
                              attribute_list *attributes, dc_error *error)
{
    const int n_slots = pipeline_slot_count(threads);
    hipo_output *output = calloc(1, sizeof *output + (size_t)n_slots * sizeof(hipo_builder *));
    if (output) {
        output->drop = drop;
        output->attributes = attributes;
    }
    while (output && output->n_slots < n_slots && (output->records[output->n_slots] = hipo_builder_create()))
        hipo_builder_set_record_size(output->records[output->n_slots++], RECORD_BYTES);
    if (!output || output->n_slots < n_slots)
        error_set(error, "out of memory");
    else if ((output->tracks = hipo_tracks_create(plan->paths, plan->n_paths, drop, error)) &&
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
    if (batch->starts_parcel)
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
    part_add_parcel(output->attributes, parcel);
    return !parcel->totals.events || hipo_writer_append(output->writer, output->records[parcel->slot], error);
}

pipeline_sink hipo_output_sink(hipo_output *output)
{
    return (pipeline_sink){
        .state = output, .discards_rows = true, .take_batch = take_batch, .seal = seal, .commit = commit};
}

bool hipo_output_finish(hipo_output *output, dc_error *error)
{
    return hipo_write_attributes(output->writer, output->attributes, error);
}

static void warn_of_stale_banks(const hipo_tracks *tracks, void (*warn)(const char *message))
{
    enum { MOST_NAMES = 64 };
    const char *names[MOST_NAMES];
    const int count = hipo_tracks_stale_banks(tracks, names, MOST_NAMES);
    if (count == 0)
        return;
    /* A reconstructed file has dozens of such banks, so those of one family are named together. */
    char list[512] = "";
    for (int i = 0; i < count && i < MOST_NAMES; i++) {
        const bool is_family = strncmp(names[i], "REC", 3) == 0;
        char word[64];
        snprintf(word, sizeof word, " '%.*s%s'", is_family ? 3 : 40, names[i], is_family ? "*" : "");
        if (!strstr(list, word))
            snprintf(list + strlen(list), sizeof list - strlen(list), " --drop%s", word);
    }
    dc_error text;
    error_set(&text,
              "%d of the copied banks still describe%s the input's older tracks, so links from there lead to the wrong "
              "rows of the new track banks; run coatjava's later stages again, or leave %s out "
              "with%s",
              count, count == 1 ? "s" : "", count == 1 ? "it" : "them", list);
    warn(text.message);
}

void hipo_output_warn(const hipo_output *output, void (*warn)(const char *message))
{
    for (int i = 0; i < output->drop.count; i++)
        if (!hipo_tracks_knows(output->tracks, output->drop.patterns[i])) {
            dc_error text;
            error_set(&text, "--drop '%s' matches no bank; a pattern must match a whole name, as 'REC::*' does",
                      output->drop.patterns[i]);
            warn(text.message);
        }
    warn_of_stale_banks(output->tracks, warn);
}
