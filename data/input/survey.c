#include "data/input/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "data/hipo/decoder.h"
#include "data/text/csv_hits.h"
#include "data/text/lund.h"

static const decoding_options reading = {.order_tags = DEFAULT_ORDER_TAGS, .without_times = true};

static void count_in_run(event_survey *survey, const dc_event *event)
{
    run_survey *run = survey->runs, *end = run + survey->n_runs;
    while (run < end && (run->run != event->run || !same_scale(run->torus, event->torus) ||
                         !same_scale(run->solenoid, event->solenoid)))
        run++;
    if (run == survey->runs + SURVEY_MAX_LISTED) {
        survey->n_in_other_runs++;
        return;
    }
    if (run == end)
        survey->runs[survey->n_runs++] = (run_survey){.run = event->run,
                                                      .lowest_event = event->event,
                                                      .highest_event = event->event,
                                                      .torus = event->torus,
                                                      .solenoid = event->solenoid};
    run->lowest_event = MIN(run->lowest_event, event->event);
    run->highest_event = MAX(run->highest_event, event->event);
    run->n_events++;
}

static void count_raster(event_survey *survey, const dc_event *event)
{
    survey->n_with_raster_position += event->has_raster;
    if (!event->has_raster_adc)
        return;
    const bool is_first = survey->n_with_raster_adc++ == 0;
    for (int axis = 0; axis < 2; axis++) {
        const int32_t value = event->raster_adc[axis];
        if (is_first || value < survey->lowest_raster_adc[axis])
            survey->lowest_raster_adc[axis] = value;
        if (is_first || value > survey->highest_raster_adc[axis])
            survey->highest_raster_adc[axis] = value;
    }
}

/* Counts the batch's one event, and removes it from the batch. */
static void count_event(event_survey *survey, event_batch *batch)
{
    const dc_event *event = batch->events;
    survey->n_events++;
    if (event->status & EVENT_DAMAGED)
        survey->n_damaged++;
    else if (event->status & EVENT_NOT_PHYSICS)
        survey->n_not_physics++;
    else
        count_in_run(survey, event);
    survey->n_unsynchronised += (event->status & EVENT_UNSYNCHRONISED) != 0;
    survey->n_with_hits += event->n_hits > 0;
    survey->n_with_tot += event->n_hits > 0 && event->hits_from_tot;
    survey->n_hits += event->n_hits;
    survey->most_hits = MAX(survey->most_hits, event->n_hits);
    for (int32_t i = 0; i < event->n_hits; i++)
        survey->tdc_sum += event->hits[i].tdc;
    survey->n_with_boards += event->n_boards > 0;
    count_raster(survey, event);
    survey->left_out = batch->counts;
    event_batch_clear(batch);
}

static int by_id(const void *a, const void *b)
{
    const hipo_schema *first = ((const bank_survey *)a)->schema, *second = ((const bank_survey *)b)->schema;
    return first->group != second->group ? first->group - second->group : first->item - second->item;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const bank_survey *)a)->schema->name, ((const bank_survey *)b)->schema->name);
}

/* The banks must be in the order of their ids. */
static void count_banks(hipo_survey *survey, hipo_event event)
{
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);) {
        const bank_survey key = {.schema = &(hipo_schema){.group = node.group, .item = node.item}};
        bank_survey *found = bsearch(&key, survey->banks, (size_t)survey->n_banks, sizeof key, by_id);
        if (!found || node.size == 0)
            continue;
        hipo_bank bank;
        hipo_node_bank(node, found->schema, &bank);
        found->n_events += found->last_event != survey->events.n_events;
        found->last_event = survey->events.n_events;
        found->n_rows += bank.rows;
    }
}

/* What the reading of a HIPO file needs besides the reader. */
typedef struct {
    hipo_decoder *decoder;
    hipo_record record;
    event_batch batch;
} hipo_reading;

static bool survey_record(hipo_survey *survey, hipo_reading *work, const hipo_entry *entry, dc_error *error)
{
    const hipo_record *record = &work->record;
    if (!hipo_reader_load(survey->reader, entry, &work->record, error))
        return false;
    survey->n_records += record->n_events > 0;
    if (record->has_loss && survey->n_losses++ < SURVEY_MAX_LISTED)
        survey->losses[survey->n_losses - 1] = record->loss;
    for (int32_t i = 0; i < record->n_events; i++) {
        if (!hipo_decode(work->decoder, record->events[i], entry->tag, &work->batch, error))
            return error_prefix(error, "%s", hipo_reader_path(survey->reader));
        if (work->batch.events->status & EVENT_DAMAGED && !survey->events.n_damaged)
            hipo_explain_damage(work->decoder, record->events[i], &survey->first_damage);
        count_event(&survey->events, &work->batch);
        count_banks(survey, record->events[i]);
    }
    return true;
}

static bool survey_records(hipo_survey *survey, dc_error *error)
{
    const hipo_dictionary *dictionary = hipo_reader_dictionary(survey->reader);
    hipo_reading work = {.decoder = hipo_decoder_create(dictionary, &reading, error)};
    if (!work.decoder)
        return error_prefix(error, "%s", hipo_reader_path(survey->reader));
    survey->n_banks = hipo_dictionary_count(dictionary);
    for (int i = 0; i < survey->n_banks; i++)
        survey->banks[i].schema = hipo_dictionary_at(dictionary, i);
    qsort(survey->banks, (size_t)survey->n_banks, sizeof *survey->banks, by_id);

    hipo_entry entry;
    read_status status = READ_OK;
    while (status == READ_OK && (status = hipo_reader_next_entry(survey->reader, &entry, error)) == READ_OK)
        status = survey_record(survey, &work, &entry, error) ? READ_OK : READ_FAILED;

    qsort(survey->banks, (size_t)survey->n_banks, sizeof *survey->banks, by_name);
    event_batch_free(&work.batch);
    hipo_record_free(&work.record);
    hipo_decoder_destroy(work.decoder);
    return status == READ_END;
}

hipo_survey *hipo_survey_create(const char *path, dc_error *error)
{
    hipo_survey *survey = calloc(1, sizeof *survey);
    if (!survey) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    survey->reader = hipo_reader_open(path, error);
    if (survey->reader && survey_records(survey, error))
        return survey;
    hipo_survey_destroy(survey);
    return NULL;
}

void hipo_survey_destroy(hipo_survey *survey)
{
    if (survey)
        hipo_reader_close(survey->reader);
    free(survey);
}

static bool survey_csv(csv_hits *reader, text_survey *survey, dc_error *error)
{
    event_batch batch = {0};
    read_status status = READ_OK;
    while ((status = csv_hits_next(reader, &batch, error)) == READ_OK)
        count_event(&survey->events, &batch);
    event_batch_free(&batch);
    survey->has_times = csv_hits_has_times(reader);
    return status == READ_END;
}

/* Replaces the error only if a first header has shown that the file really is LUND. */
static bool survey_lund(const char *path, text_survey *survey, dc_error *error)
{
    dc_error failure;
    lund_reader *reader = lund_open(path, &failure);
    lund_event event = {0};
    read_status status = READ_FAILED;
    while (reader && (status = lund_next(reader, &event, &failure)) == READ_OK) {
        survey->events.n_events++;
        survey->n_particles += event.n_particles;
        for (const lund_particle *one = event.particles; one < event.particles + event.n_particles; one++)
            if (one->type == LUND_FINAL_STATE) {
                survey->n_final_state++;
                survey->momentum_sum += sqrt(one->px * one->px + one->py * one->py + one->pz * one->pz);
            }
    }
    lund_close(reader);
    if (status != READ_END && (survey->events.n_events || event.n_particles))
        error_set(error, "%s (read as LUND, since it has no header of a table of hits)", failure.message);
    survey->is_lund = true;
    return status == READ_END;
}

bool survey_text(const char *path, text_survey *survey, dc_error *error)
{
    *survey = (text_survey){0};
    csv_hits *reader = csv_hits_open(path, &reading, error);
    if (reader) {
        const bool ok = survey_csv(reader, survey, error);
        csv_hits_close(reader);
        return ok;
    }
    /* A pipe cannot be tried as LUND, because the first attempt has used it up. */
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && survey_lund(path, survey, error);
}
