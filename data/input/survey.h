/* Reads a file of events to its end and counts what it holds, without reconstructing anything. */
#pragma once

#include "data/event_batch.h"
#include "data/hipo/reader.h"

enum { SURVEY_MAX_LISTED = 20 }; /* runs, or losses */

/* The events of one run at one setting of the magnets. */
typedef struct {
    int32_t run, lowest_event, highest_event;
    float torus, solenoid;
    int64_t n_events;
} run_survey;

/* Hits are counted with the default order tags. */
typedef struct {
    int64_t n_events, n_not_physics, n_unsynchronised, n_damaged;
    int n_runs;
    run_survey runs[SURVEY_MAX_LISTED];
    int64_t n_in_other_runs;

    int64_t n_with_hits, n_with_tot, n_hits, tdc_sum;
    int32_t most_hits;
    int64_t n_with_boards, n_with_raster_position, n_with_raster_adc;
    int32_t lowest_raster_adc[2], highest_raster_adc[2];
    decoding_counts left_out;
} event_survey;

typedef struct {
    const hipo_schema *schema;
    int64_t n_events, n_rows;
    int64_t last_event; /* a bank may occur twice in an event, which then counts once */
} bank_survey;

typedef struct {
    hipo_reader *reader; /* it owns the schemas */
    event_survey events;
    dc_error first_damage; /* what is wrong with the first damaged event */
    int64_t n_records, n_losses;
    hipo_loss losses[SURVEY_MAX_LISTED];
    int n_banks;
    bank_survey banks[HIPO_MAX_SCHEMAS]; /* all those of the dictionary, in the order of their names */
} hipo_survey;

/* Damage is counted, and is not a failure. Returns NULL if the file cannot be read at all. */
hipo_survey *hipo_survey_create(const char *path, dc_error *error);
void hipo_survey_destroy(hipo_survey *survey); /* NULL is allowed */

/* A text file of events is a table of hits or a list of generated particles. */
typedef struct {
    bool is_lund;
    event_survey events; /* for LUND, only n_events is set */
    bool has_times;      /* the table has a TDC column */
    int64_t n_particles, n_final_state;
    double momentum_sum; /* of the final-state particles, GeV */
} text_survey;

bool survey_text(const char *path, text_survey *survey, dc_error *error);
