#include "data/input/event_source.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "data/file_kind.h"
#include "data/hipo/decoder.h"
#include "data/text/csv_hits.h"

enum { CSV_PARCEL_EVENTS = 128, CSV_PARCEL_HITS = 1 << 20 };

/* An open input. Parcels keep it open after the source has moved on. */
struct source_file {
    int users;
    hipo_reader *hipo;
    hipo_decoder *decoder;
    csv_hits *csv;
};

/* How far the reading has come. */
typedef struct {
    source_file *file;
    int next_input;
    int64_t events;  /* from the first input on, skipped ones included */
    int64_t parcels; /* within the window */
} source_cursor;

struct event_source {
    source_plan plan;
    const char *first_csv;
    int64_t window_end;
    int64_t first_parcel, end_parcel;
    source_cursor at;
};

static void release_file(source_file **held)
{
    source_file *file = *held;
    *held = NULL;
    if (!file || --file->users > 0)
        return;
    hipo_decoder_destroy(file->decoder);
    hipo_reader_close(file->hipo);
    csv_hits_close(file->csv);
    free(file);
}

static bool open_reader(source_file *file, const char *path, const decoding_options *options, dc_error *error)
{
    file_kind kind = FILE_TEXT;
    if (!file_kind_of(path, &kind, error))
        return false;
    if (kind == FILE_TEXT)
        return (file->csv = csv_hits_open(path, options, error));
    if (kind != FILE_HIPO)
        return error_set(error, "%s: this is %s; hits come from HIPO or CSV", path, file_kind_name(kind));
    file->hipo = hipo_reader_open(path, error);
    if (!file->hipo)
        return false;
    file->decoder = hipo_decoder_create(hipo_reader_dictionary(file->hipo), options, error);
    return file->decoder || error_prefix(error, "%s", path);
}

static source_file *open_file(const source_plan *plan, int input, dc_error *error)
{
    source_file *file = calloc(1, sizeof *file);
    if (!file) {
        error_set(error, "out of memory");
        return NULL;
    }
    file->users = 1;
    const decoding_options options = {.order_tags = plan->order_tags,
                                      .run = plan->run,
                                      .with_particles = plan->with_particles,
                                      .without_times = plan->without_times};
    if (!open_reader(file, plan->paths[input], &options, error))
        release_file(&file);
    return file;
}

static read_status read_csv_parcel(csv_hits *csv, event_parcel *parcel, int64_t wanted, dc_error *error)
{
    event_batch *batch = &parcel->batch;
    read_status status = READ_OK;
    while (status == READ_OK && batch->n_events < CSV_PARCEL_EVENTS && (int64_t)batch->n_events < wanted &&
           batch->n_hits < CSV_PARCEL_HITS)
        status = csv_hits_next(csv, batch, error);
    for (size_t i = 0; i < batch->n_events; i++)
        batch->events[i].torus = batch->events[i].solenoid = NAN;
    parcel->entry = (hipo_entry){.n_events = (int32_t)batch->n_events};
    return status == READ_END && batch->n_events ? READ_OK : status;
}

/* The next parcel of the inputs, wherever it lies. */
static read_status read_parcel(event_source *source, event_parcel *parcel, dc_error *error)
{
    source_cursor *at = &source->at;
    /* A CSV parcel ends at the window's edge, so that its counts of skipped rows are all the window's own. */
    const int64_t edge = at->events < source->plan.skip ? source->plan.skip : source->window_end;
    event_batch_clear(&parcel->batch);
    parcel->batch.counts = (decoding_counts){0};
    for (;; release_file(&at->file)) {
        if (!at->file && at->next_input == source->plan.n_paths)
            return READ_END;
        if (!at->file && !(at->file = open_file(&source->plan, at->next_input++, error)))
            return READ_FAILED;
        const read_status status = at->file->csv ? read_csv_parcel(at->file->csv, parcel, edge - at->events, error)
                                                 : hipo_reader_next_entry(at->file->hipo, &parcel->entry, error);
        if (status != READ_END)
            return status;
    }
}

/* The next parcel that reaches into the window, trimmed to it. */
static read_status read_in_window(event_source *source, event_parcel *parcel, dc_error *error)
{
    source_cursor *at = &source->at;
    while (at->events < source->window_end) {
        const read_status status = read_parcel(source, parcel, error);
        if (status != READ_OK)
            return status;
        const int64_t begin = at->events, skip = source->plan.skip;
        at->events += parcel->entry.n_events;
        if (begin < skip && at->events <= skip)
            continue;
        const int64_t end = at->events < source->window_end ? at->events : source->window_end;
        parcel->first = (int32_t)(begin < skip ? skip - begin : 0);
        parcel->n_events = (int32_t)(end - begin) - parcel->first;
        at->parcels++;
        return READ_OK;
    }
    return READ_END;
}

static double progress_after(const event_source *source, const event_parcel *parcel)
{
    const source_plan *plan = &source->plan;
    if (plan->shard.count > 1)
        return (double)(source->at.parcels - source->first_parcel) /
               (double)(source->end_parcel - source->first_parcel);
    const hipo_reader *hipo = parcel->file->hipo;
    const double of_file =
        hipo ? (double)(parcel->entry.position + parcel->entry.size) / (double)hipo_reader_file_size(hipo) : 0;
    const double of_window =
        plan->max_events > 0 ? (double)(source->at.events - plan->skip) / (double)plan->max_events : 0;
    return fmin(1, fmax((parcel->input + of_file) / plan->n_paths, of_window));
}

read_status event_source_next(event_source *source, event_parcel *parcel, dc_error *error)
{
    release_file(&parcel->file);
    do {
        const read_status status =
            source->at.parcels < source->end_parcel ? read_in_window(source, parcel, error) : READ_END;
        if (status != READ_OK)
            return status;
    } while (source->at.parcels - source->first_parcel <= source->plan.parcels_done);
    parcel->file = source->at.file;
    parcel->file->users++;
    parcel->input = source->at.next_input - 1;
    parcel->path = source->plan.paths[parcel->input];
    parcel->describes_hits = parcel->file->csv || hipo_decoder_knows_hits(parcel->file->decoder);
    parcel->progress = progress_after(source, parcel);
    return READ_OK;
}

static bool check_input(event_source *source, int input, dc_error *error)
{
    const char *path = source->plan.paths[input];
    struct stat status;
    bool is_csv = true;
    if (stat(path, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))) {
        if (source->plan.shard.count > 1 || source->plan.parcels_done)
            return error_set(error, "%s: a pipe can be read only once, so it cannot be sharded or resumed", path);
    } else {
        source_file *file = open_file(&source->plan, input, error);
        if (!file)
            return false;
        is_csv = file->csv;
        release_file(&file);
    }
    if (is_csv && !source->first_csv)
        source->first_csv = path;
    return true;
}

static bool place_shard(event_source *source, dc_error *error)
{
    event_parcel parcel = {0};
    read_status status = READ_OK;
    while (status == READ_OK)
        status = read_in_window(source, &parcel, error);
    event_parcel_free(&parcel);
    const shard_choice shard = source->plan.shard;
    source->first_parcel = source->at.parcels * shard.index / shard.count;
    source->end_parcel = source->at.parcels * (shard.index + 1) / shard.count;
    release_file(&source->at.file);
    source->at = (source_cursor){0};
    return status == READ_END;
}

event_source *event_source_open(const source_plan *plan, dc_error *error)
{
    event_source *source = malloc(sizeof *source);
    if (!source) {
        error_set(error, "out of memory");
        return NULL;
    }
    *source = (event_source){.plan = *plan,
                             .window_end = plan->max_events == ALL_EVENTS ? INT64_MAX : plan->skip + plan->max_events,
                             .end_parcel = INT64_MAX};
    bool ok = true;
    for (int input = 0; ok && input < plan->n_paths; input++)
        ok = check_input(source, input, error);
    if (ok && (plan->shard.count <= 1 || place_shard(source, error)))
        return source;
    event_source_close(source);
    return NULL;
}

void event_source_close(event_source *source)
{
    if (source)
        release_file(&source->at.file);
    free(source);
}

const char *event_source_first_csv(const event_source *source)
{
    return source->first_csv;
}

bool event_parcel_load(event_parcel *parcel, dc_error *error)
{
    parcel->record.has_loss = false;
    if (parcel->file->csv)
        return true;
    if (!hipo_reader_load(parcel->file->hipo, &parcel->entry, &parcel->record, error))
        return false;
    const int32_t left = parcel->record.n_events - parcel->first;
    if (parcel->n_events > left)
        parcel->n_events = left > 0 ? left : 0;
    return true;
}

dc_event *event_parcel_decode(event_parcel *parcel, int32_t first, int32_t count, dc_error *error)
{
    if (parcel->file->csv)
        return parcel->batch.events + first;
    event_batch_clear(&parcel->batch);
    parcel->first_decoded = first;
    const hipo_event *originals = event_parcel_originals(parcel, first);
    for (int32_t i = 0; i < count; i++)
        if (!hipo_decode(parcel->file->decoder, originals[i], parcel->entry.tag, &parcel->batch, error)) {
            error_prefix(error, "%s: record at byte %" PRId64, parcel->path, parcel->entry.position);
            return NULL;
        }
    return parcel->batch.events;
}

void event_parcel_explain_damage(const event_parcel *parcel, const dc_event *event, dc_error *cause)
{
    const hipo_event *originals = event_parcel_originals(parcel, parcel->first_decoded);
    hipo_explain_damage(parcel->file->decoder, originals[event - parcel->batch.events], cause);
}

const hipo_event *event_parcel_originals(const event_parcel *parcel, int32_t first)
{
    return parcel->file->csv ? NULL : parcel->record.events + parcel->first + first;
}

void event_parcel_free(event_parcel *parcel)
{
    release_file(&parcel->file);
    hipo_record_free(&parcel->record);
    event_batch_free(&parcel->batch);
}
