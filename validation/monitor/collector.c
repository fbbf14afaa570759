#include "validation/monitor/collector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What one parcel contributes to the parts of run_data that depend on the order of the events. */
typedef struct {
    assumed_conditions assumed;
    timing_constants constants;
    residual_sums timing;
    track_list candidates;
} parcel_data;

struct collector {
    int n_threads, n_slots;
    run_counts *threads;
    parcel_data *slots;
    run_data total;
};

collector *collector_create(int threads, const reco_settings *settings)
{
    collector *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->total.sample.fits_start_time = settings->start_time_from == START_TIME_FIT;
    self->n_threads = threads;
    self->n_slots = pipeline_slot_count(threads);
    self->threads = calloc((size_t)self->n_threads, sizeof *self->threads);
    self->slots = calloc((size_t)self->n_slots, sizeof *self->slots);
    if (self->threads && self->slots)
        return self;
    collector_destroy(self);
    return NULL;
}

void collector_destroy(collector *self)
{
    if (!self)
        return;
    for (int slot = 0; self->slots && slot < self->n_slots; slot++)
        track_list_free(&self->slots[slot].candidates);
    track_list_free(&self->total.sample.list);
    free(self->slots);
    free(self->threads);
    free(self);
}

static void count_residual(run_counts *counts, const hit_row *hit, const detector *dc)
{
    const int superlayer = (hit->layer - 1) / SUPERLAYER_LAYERS;
    const double distance = hit->track_doca / dc->cells[hit->sector - 1][superlayer].d_max;
    const double residual = (hit->residual + RESIDUAL_RANGE) / (2 * RESIDUAL_RANGE);
    if (distance >= 0 && distance < 1 && residual >= 0 && residual < 1)
        counts->residuals[superlayer][(int)(distance * DISTANCE_BINS)][(int)(residual * RESIDUAL_BINS)]++;
}

static void count_event(run_counts *counts, const results *rows, size_t index, const detector *dc)
{
    size_t n_events, n_tracks, n_hits;
    const event_row *event = results_of_event(rows, TABLE_EVENTS, index, &n_events);
    const track_row *tracks = results_of_event(rows, TABLE_TRACKS, index, &n_tracks);
    const hit_row *hits = results_of_event(rows, TABLE_HITS, index, &n_hits);
    if (n_hits == 0)
        return;
    counts->events++;
    counts->busy_events += (event->status & EVENT_BUSY) != 0;
    counts->hit_based_tracks += (uint64_t)event->n_hb_tracks;
    counts->events_by_tracks[n_tracks < MOST_COUNTED_TRACKS ? n_tracks : MOST_COUNTED_TRACKS]++;
    for (size_t i = 0; i < n_tracks; i++)
        counts->tracks[tracks[i].sector - 1]++;
    for (size_t i = 0; i < n_hits; i++)
        if (hits[i].status == HIT_ON_TRACK)
            count_residual(counts, &hits[i], dc);
}

static void note_listed_wires(run_counts *counts, const detector *dc)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++)
                counts->is_listed[sector][layer][wire] |= dc->wires[sector][layer][wire].dead;
}

static void add_conditions(assumed_conditions *first, const assumed_conditions *later)
{
    if (!first->is_set)
        *first = *later;
    else if (later->is_set)
        first->varies |= later->varies || first->field.torus_scale != later->field.torus_scale ||
                         first->field.solenoid_scale != later->field.solenoid_scale || first->beam_x != later->beam_x ||
                         first->beam_y != later->beam_y || first->field.solenoid_z != later->field.solenoid_z;
}

static void note_conditions(parcel_data *parcel, const pipeline_context *context)
{
    /* The drift constants only turn residuals into times, so those of the parcel's first run serve for all of it. */
    if (!parcel->assumed.is_set)
        timing_from_detector(&parcel->constants, context->dc);
    const assumed_conditions own = {
        .is_set = true,
        .field = context->field,
        .beam_x = context->dc->beam_x,
        .beam_y = context->dc->beam_y,

    };
    add_conditions(&parcel->assumed, &own);
}

static bool take_batch(void *state, const pipeline_batch *batch, dc_error *error)
{
    collector *self = state;
    if (!batch->context)
        return true;
    run_counts *counts = &self->threads[batch->thread];
    parcel_data *parcel = &self->slots[batch->slot];
    const detector *dc = batch->context->dc;
    note_conditions(parcel, batch->context);
    note_listed_wires(counts, dc);
    wire_tally_add_events(&counts->wires, batch->rows, batch->first, batch->count, dc);
    for (size_t i = 0; i < batch->count; i++)
        count_event(counts, batch->rows, batch->first + i, dc);
    return track_sample_select(&self->total.sample, batch, &parcel->candidates) || error_set(error, "out of memory");
}

static bool seal_parcel(void *state, const pipeline_parcel *sealed, dc_error *error)
{
    (void)error;
    parcel_data *parcel = &((collector *)state)->slots[sealed->slot];
    memset(&parcel->timing, 0, sizeof parcel->timing);
    if (parcel->assumed.is_set)
        residuals_add_events(&parcel->timing, &sealed->rows, &parcel->constants);
    return true;
}

static bool commit_parcel(void *state, const pipeline_parcel *sealed, dc_error *error)
{
    collector *self = state;
    parcel_data *parcel = &self->slots[sealed->slot];
    add_conditions(&self->total.assumed, &parcel->assumed);
    parcel->assumed = (assumed_conditions){0};
    residuals_add_sums(&self->total.timing, &parcel->timing);
    return track_sample_add(&self->total.sample, &parcel->candidates) || error_set(error, "out of memory");
}

pipeline_sink collector_sink(collector *self)
{
    return (pipeline_sink){.state = self, .take_batch = take_batch, .seal = seal_parcel, .commit = commit_parcel};
}

static void add_array(uint64_t *sum, const uint64_t *part, int count)
{
    for (int i = 0; i < count; i++)
        sum[i] += part[i];
}

static void add_counts(run_counts *sum, const run_counts *part)
{
    sum->events += part->events;
    sum->busy_events += part->busy_events;
    sum->hit_based_tracks += part->hit_based_tracks;
    add_array(sum->tracks, part->tracks, N_SECTORS);
    add_array(sum->events_by_tracks, part->events_by_tracks, MOST_COUNTED_TRACKS + 1);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        for (int bin = 0; bin < DISTANCE_BINS; bin++)
            add_array(sum->residuals[superlayer][bin], part->residuals[superlayer][bin], RESIDUAL_BINS);
    wire_tally_add(&sum->wires, &part->wires);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++)
                sum->is_listed[sector][layer][wire] |= part->is_listed[sector][layer][wire];
}

const run_data *collector_finish(collector *self)
{
    for (int thread = 0; thread < self->n_threads; thread++)
        add_counts(&self->total.counts, &self->threads[thread]);
    return &self->total;
}
