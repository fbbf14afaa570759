/* `dcreco info` for HIPO, CSV and LUND. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cmd/info/info.h"
#include "data/hipo/decoder.h"
#include "data/hipo/reader.h"
#include "data/text/csv_hits.h"
#include "data/text/lund.h"

enum { MAX_LISTED = 20 }; /* runs, or losses */

/* The events of one run at one setting of the magnets. */
typedef struct {
    int32_t run, lowest, highest;
    float torus, solenoid;
    int64_t n_events;
} run_tally;

typedef struct {
    int64_t n_events, n_not_physics, n_damaged, n_with_hits, n_unlisted;
    int64_t n_hits, tdc_sum, n_out_of_range, n_other_tags;
    int32_t most_hits;
    int n_runs;
    run_tally runs[MAX_LISTED];
} event_tally;

static void count_in_run(event_tally *tally, const dc_event *event)
{
    run_tally *run = tally->runs, *end = run + tally->n_runs;
    while (run < end && (run->run != event->run || !same_scale(run->torus, event->torus) ||
                         !same_scale(run->solenoid, event->solenoid)))
        run++;
    if (run == tally->runs + MAX_LISTED) {
        tally->n_unlisted++;
        return;
    }
    if (run == end)
        tally->runs[tally->n_runs++] =
            (run_tally){event->run, event->event, event->event, event->torus, event->solenoid, 0};
    run->lowest = event->event < run->lowest ? event->event : run->lowest;
    run->highest = event->event > run->highest ? event->event : run->highest;
    run->n_events++;
}

/* Counts the batch's one event, and empties it. */
static void count_event(event_tally *tally, event_batch *batch)
{
    const dc_event *event = batch->events;
    tally->n_events++;
    if (event->status & EVENT_DAMAGED)
        tally->n_damaged++;
    else if (event->status & EVENT_NOT_PHYSICS)
        tally->n_not_physics++;
    else
        count_in_run(tally, event);
    tally->n_with_hits += event->n_hits > 0;
    tally->n_hits += event->n_hits;
    tally->most_hits = event->n_hits > tally->most_hits ? event->n_hits : tally->most_hits;
    for (int32_t i = 0; i < event->n_hits; i++)
        tally->tdc_sum += event->hits[i].tdc;
    tally->n_out_of_range = (int64_t)batch->counts.hits_out_of_range;
    tally->n_other_tags = (int64_t)batch->counts.hits_of_other_tags;
    event_batch_clear(batch);
}

static void print_count(const char *label, int64_t count, const char *what)
{
    if (count)
        print_fact(label, "%" PRId64 " %s", count, what);
}

static void print_events(const event_tally *tally, bool has_scales)
{
    print_fact("events", "%" PRId64, tally->n_events);
    for (const run_tally *run = tally->runs; run < tally->runs + tally->n_runs; run++) {
        char label[32], scales[64] = "";
        snprintf(label, sizeof label, "run %d", run->run);
        if (has_scales)
            snprintf(scales, sizeof scales, "; torus %+g, solenoid %+g", run->torus, run->solenoid);
        print_fact(label, "%" PRId64 " event%s, numbered %d to %d%s", run->n_events, plural(run->n_events), run->lowest,
                   run->highest, scales);
    }
    print_count("other runs", tally->n_unlisted, "events");
    print_count("not physics", tally->n_not_physics, "with run 0 or without RUN::config");
    print_count("damaged events", tally->n_damaged, "that cannot be decoded");
    if (tally->n_hits)
        print_fact("DC hits", "%" PRId64 " in %" PRId64 " event%s, at most %d in one; their TDCs sum to %" PRId64,
                   tally->n_hits, tally->n_with_hits, plural(tally->n_with_hits), tally->most_hits, tally->tdc_sum);
    else
        print_fact("DC hits", "none: there are no DC hits to reconstruct");
    print_count("out of range", tally->n_out_of_range, "more rows, with no such sector, layer or wire");
    print_count("other order tags", tally->n_other_tags, "more rows, removed by merging or by the denoiser");
}

typedef struct {
    const hipo_schema *schema;
    int64_t n_events, n_rows;
    int64_t last_event; /* a bank may stand in an event more than once */
} bank_tally;

typedef struct {
    hipo_reader *reader;
    hipo_decoder *decoder;
    hipo_record record;
    event_batch batch;
    event_tally events;
    int64_t n_records, n_losses;
    hipo_loss losses[MAX_LISTED];
    int n_banks;
    bank_tally banks[HIPO_MAX_SCHEMAS];
} hipo_survey;

static int by_id(const void *a, const void *b)
{
    const hipo_schema *first = ((const bank_tally *)a)->schema, *second = ((const bank_tally *)b)->schema;
    return first->group != second->group ? first->group - second->group : first->item - second->item;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const bank_tally *)a)->schema->name, ((const bank_tally *)b)->schema->name);
}

static void count_banks(hipo_survey *survey, hipo_event event)
{
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);) {
        const bank_tally key = {.schema = &(hipo_schema){.group = node.group, .item = node.item}};
        bank_tally *tally = bsearch(&key, survey->banks, (size_t)survey->n_banks, sizeof key, by_id);
        if (!tally || node.size == 0)
            continue;
        hipo_bank bank;
        hipo_node_bank(node, tally->schema, &bank);
        tally->n_events += tally->last_event != survey->events.n_events;
        tally->last_event = survey->events.n_events;
        tally->n_rows += bank.rows;
    }
}

static bool survey_entry(hipo_survey *survey, const hipo_entry *entry, dc_error *error)
{
    const hipo_record *record = &survey->record;
    if (!hipo_reader_load(survey->reader, entry, &survey->record, error))
        return false;
    survey->n_records += record->n_events > 0;
    if (record->has_loss && survey->n_losses++ < MAX_LISTED)
        survey->losses[survey->n_losses - 1] = record->loss;
    for (int32_t i = 0; i < record->n_events; i++) {
        if (!hipo_decode(survey->decoder, record->events[i], entry->tag, &survey->batch, error))
            return error_prefix(error, "%s", hipo_reader_path(survey->reader));
        count_event(&survey->events, &survey->batch);
        count_banks(survey, record->events[i]);
    }
    return true;
}

static bool survey_file(hipo_survey *survey, const char *path, dc_error *error)
{
    survey->reader = hipo_reader_open(path, error);
    if (!survey->reader)
        return false;
    const hipo_dictionary *dictionary = hipo_reader_dictionary(survey->reader);
    survey->decoder = hipo_decoder_create(dictionary, &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS}, error);
    if (!survey->decoder)
        return error_prefix(error, "%s", path);
    survey->n_banks = hipo_dictionary_count(dictionary);
    for (int i = 0; i < survey->n_banks; i++)
        survey->banks[i].schema = hipo_dictionary_at(dictionary, i);
    qsort(survey->banks, (size_t)survey->n_banks, sizeof *survey->banks, by_id);
    hipo_entry entry;
    read_status status = READ_OK;
    while ((status = hipo_reader_next_entry(survey->reader, &entry, error)) == READ_OK)
        if (!survey_entry(survey, &entry, error))
            return false;
    qsort(survey->banks, (size_t)survey->n_banks, sizeof *survey->banks, by_name);
    return status == READ_END;
}

static void print_survey(const hipo_survey *survey, const char *path)
{
    printf("%s: a HIPO file of %" PRId64 " bytes\n", path, hipo_reader_file_size(survey->reader));
    print_fact("records", "%" PRId64 ", %s a trailer", survey->n_records,
               hipo_reader_listed_events(survey->reader) < 0 ? "without" : "and");
    print_events(&survey->events, true);
    for (int i = 0; i < survey->n_losses && i < MAX_LISTED; i++)
        print_fact("damage", "%s", survey->losses[i].message);
    if (survey->n_losses > MAX_LISTED)
        print_count("damage", survey->n_losses - MAX_LISTED, "more places");
    printf("Banks with data, of %d in the dictionary:\n", survey->n_banks);
    for (const bank_tally *bank = survey->banks; bank < survey->banks + survey->n_banks; bank++)
        if (bank->n_events) {
            char label[64];
            snprintf(label, sizeof label, "%-36s", bank->schema->name);
            print_fact(label, "%9" PRId64 " events %12" PRId64 " rows", bank->n_events, bank->n_rows);
        }
}

int describe_hipo(const char *path, dc_error *error)
{
    hipo_survey *survey = calloc(1, sizeof *survey);
    if (!survey) {
        error_set(error, "%s: out of memory", path);
        return EXIT_FAILED;
    }
    int code = EXIT_FAILED;
    if (survey_file(survey, path, error)) {
        print_survey(survey, path);
        code = survey->n_losses || survey->events.n_damaged ? EXIT_DAMAGED : EXIT_OK;
    }
    event_batch_free(&survey->batch);
    hipo_record_free(&survey->record);
    hipo_decoder_destroy(survey->decoder);
    hipo_reader_close(survey->reader);
    free(survey);
    return code;
}

static int describe_csv(csv_hits *reader, const char *path, dc_error *error)
{
    event_tally tally = {0};
    event_batch batch = {0};
    read_status status = READ_OK;
    while ((status = csv_hits_next(reader, &batch, error)) == READ_OK)
        count_event(&tally, &batch);
    event_batch_free(&batch);
    if (status != READ_END)
        return EXIT_FAILED;
    printf("%s: a table of hits\n", path);
    print_events(&tally, false);
    return EXIT_OK;
}

/* Sets the error only once a first header has shown that the file is LUND. */
static int describe_lund(const char *path, dc_error *error)
{
    dc_error failure;
    lund_reader *reader = lund_open(path, &failure);
    int64_t n_events = 0, n_particles = 0, n_active = 0;
    double momentum = 0;
    lund_event event = {0};
    read_status status = READ_FAILED;
    while (reader && (status = lund_next(reader, &event, &failure)) == READ_OK) {
        n_events++;
        n_particles += event.n_particles;
        for (const lund_particle *one = event.particles; one < event.particles + event.n_particles; one++)
            if (one->type == 1) {
                n_active++;
                momentum += sqrt(one->px * one->px + one->py * one->py + one->pz * one->pz);
            }
    }
    lund_close(reader);
    if (status != READ_END && (n_events || event.n_particles))
        error_set(error, "%s (read as LUND, since it has no header of a table of hits)", failure.message);
    if (status != READ_END)
        return EXIT_FAILED;
    printf("%s: generated events in the LUND format\n", path);
    print_fact("events", "%" PRId64, n_events);
    print_fact("particles", "%" PRId64 ", of which %" PRId64 " enter the detector", n_particles, n_active);
    if (n_active)
        print_fact("their mean momentum", "%.4f GeV", momentum / (double)n_active);
    return EXIT_OK;
}

int describe_text_events(const char *path, dc_error *error)
{
    csv_hits *reader = csv_hits_open(path, &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS}, error);
    if (reader) {
        const int code = describe_csv(reader, path, error);
        csv_hits_close(reader);
        return code;
    }
    /* The first attempt has used a pipe up. */
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? describe_lund(path, error) : EXIT_FAILED;
}
