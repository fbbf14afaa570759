#include "reco/pipeline/totals.h"

#include "geometry/readout.h"
#include "reco/engines/context.h"

static void count_readout(pipeline_totals *totals, const detector *dc, const dc_event *event)
{
    totals->hits_without_board_stamp += (uint64_t)hits_without_board_stamp(dc, event);
    if (!raster_lacks_table(dc, event))
        return;
    totals->raster.events++;
    for (int axis = 0; axis < 2; axis++) {
        const double value = event->raster_adc[axis];
        totals->raster.sum[axis] += value;
        totals->raster.sum_of_squares[axis] += value * value;
    }
}

static void count_vertex(pipeline_totals *totals, const reco_context *context, const track_row *track)
{
    /* Without its momentum, a track cannot be followed back through the solenoid's field. */
    if (track->status & TRACK_NO_VERTEX || (track->status & TRACK_NO_MOMENTUM && context->field.solenoid_scale != 0))
        return;
    const target_extent target = context->settings.target;
    const bool is_upstream = track->vz < target.from - OFF_TARGET_DISTANCE;
    if (!is_upstream && !(track->vz > target.to + OFF_TARGET_DISTANCE))
        return;
    off_target_tracks *side = is_upstream ? &totals->upstream : &totals->downstream;
    side->count++;
    side->vz_sum += track->vz;
}

void pipeline_totals_count_event(pipeline_totals *totals, const reco_context *context, const dc_event *event,
                                 const results *rows, size_t index)
{
    size_t count = 0;
    const event_row *row = results_of_event(rows, TABLE_EVENTS, index, &count);
    totals->events++;
    totals->hits += (uint64_t)row->n_hits;
    for (uint32_t bits = row->status; bits; bits &= bits - 1)
        totals->with_status[__builtin_ctz(bits)]++;
    if (!context || !event->n_hits)
        return;

    totals->events_with_hits++;
    totals->events_lacking_start_time += context->settings.start_time_from == START_TIME_BANK && !event->has_start_time;
    totals->events_lacking_particles += context->settings.particles.from_bank && !event->n_particles;
    count_readout(totals, context->dc, event);
    totals->tracks_are_hit_based = context->settings.hit_based_only;
    const table_id table = totals->tracks_are_hit_based ? TABLE_HB_TRACKS : TABLE_TRACKS;
    const track_row *tracks = results_of_event(rows, table, index, &count);
    totals->tracks += count;
    for (size_t i = 0; i < count; i++)
        count_vertex(totals, context, &tracks[i]);

    totals->events_with_many_hits += event->n_hits >= MANY_HITS;
    if (event->n_hits < MANY_HITS || count)
        return;
    totals->trackless_with_many_hits++;
    for (int32_t i = 0; i < event->n_hits; i++)
        totals->trackless_layer_hits[event->hits[i].layer]++;
}

void pipeline_totals_count_decoding(pipeline_totals *totals, const decoding_counts *counts)
{
    totals->hits_out_of_range += counts->hits_out_of_range;
    totals->hits_of_other_tags += counts->hits_of_other_tags;
    totals->run_0_events += counts->run_0_events;
    totals->unnumbered_events += counts->unnumbered_events;
    totals->bad_raster_events += counts->bad_raster_events;
    totals->unread_readout += counts->unread_readout;
}

static void add_counters(uint64_t *sum, const uint64_t *part, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += part[i];
}

static void add_off_target(off_target_tracks *sum, off_target_tracks part)
{
    sum->count += part.count;
    sum->vz_sum += part.vz_sum;
}

void pipeline_totals_add(pipeline_totals *sum, const pipeline_totals *part)
{
    sum->parcels += part->parcels;
    sum->events += part->events;
    add_counters(sum->with_status, part->with_status, N_EVENT_STATUS_BITS);
    sum->tracks += part->tracks;
    sum->tracks_are_hit_based |= part->tracks_are_hit_based;
    sum->hits += part->hits;
    sum->losses += part->losses;
    sum->events_lost += part->events_lost;

    sum->hits_out_of_range += part->hits_out_of_range;
    sum->hits_of_other_tags += part->hits_of_other_tags;
    sum->run_0_events += part->run_0_events;
    sum->unnumbered_events += part->unnumbered_events;
    sum->bad_raster_events += part->bad_raster_events;
    sum->unread_readout += part->unread_readout;

    sum->events_with_hits += part->events_with_hits;
    sum->events_lacking_start_time += part->events_lacking_start_time;
    sum->events_lacking_particles += part->events_lacking_particles;
    sum->events_with_many_hits += part->events_with_many_hits;
    sum->trackless_with_many_hits += part->trackless_with_many_hits;
    add_counters(sum->trackless_layer_hits, part->trackless_layer_hits, N_LAYERS);
    sum->hits_without_board_stamp += part->hits_without_board_stamp;
    sum->raster.events += part->raster.events;
    for (int axis = 0; axis < 2; axis++) {
        sum->raster.sum[axis] += part->raster.sum[axis];
        sum->raster.sum_of_squares[axis] += part->raster.sum_of_squares[axis];
    }
    add_off_target(&sum->upstream, part->upstream);
    add_off_target(&sum->downstream, part->downstream);

    add_counters(sum->cpu_ns, part->cpu_ns, N_ENGINES);
    add_counters(sum->counts, part->counts, N_COUNTS);
    sum->serial_ns += part->serial_ns;
}

bool pipeline_totals_check_runs(const pipeline_totals *totals, dc_error *error)
{
    return totals->counts[COUNT_HITS] || !(totals->run_0_events + totals->unnumbered_events) ||
           error_set(error, "no event could be reconstructed, because none of those with hits has a run number");
}
