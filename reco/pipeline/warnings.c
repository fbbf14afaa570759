#include "reco/pipeline/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A share of fewer events or tracks than this could be chance. */
enum { LEAST_SAMPLE = 20 };

/* With the right conditions, most events with many hits have a track, even where the trigger did not ask for one. */
static const double POOR_SHARE_WITH_TRACKS = 0.1;
/* Timing cuts and dead wires normally remove a small part of the hits. */
static const double POOR_SHARE_OF_USABLE_HITS = 0.5;
/* The occupancy differs between the regions by a factor of about four. A layer far below that is not working. */
static const double SILENT_LAYER_SHARE = 0.05;
/* In ADC counts, of which about 1,000 make a cm. A beam that moves by less than 0.2 mm is as good as fixed. */
static const double MOVING_RASTER_RMS = 20;
/* Accidental tracks from other bunches are in far fewer events than this. */
static const double POOR_SHARE_OUT_OF_TIME = 0.25;
/* Decays and the windows put many vertices downstream of the target. Upstream, only another target does that. */
static const double POOR_SHARE_UPSTREAM = 0.2, POOR_SHARE_DOWNSTREAM = 0.5;

void input_log_end(input_log *log)
{
    const input_tally *input = &log->current;
    if (input->events && !input->hits && !input->events_passed_over && log->n_hitless++ < REPORTED_INPUTS)
        log->hitless[log->n_hitless - 1] = *input;
    log->current = (input_tally){0};
}

void input_log_add(input_log *log, const pipeline_parcel *parcel)
{
    const pipeline_totals *totals = &parcel->totals;
    input_tally *input = &log->current;
    if (parcel->input != input->index)
        input_log_end(log);
    input->index = parcel->input;
    input->path = parcel->path;
    input->describes_hits = parcel->describes_hits;
    input->events += totals->events;
    input->hits += totals->hits + totals->hits_out_of_range + totals->hits_of_other_tags;
    input->events_passed_over += totals->run_0_events + totals->unnumbered_events;
    if (parcel->describes_hits)
        input->events_passed_over += events_with_status(totals, EVENT_UNSYNCHRONISED);
    input->events_passed_over += events_with_status(totals, EVENT_DAMAGED);

    if (totals->run_0_events && !log->first_with_run_0)
        log->first_with_run_0 = parcel->path;
    if (totals->unnumbered_events && !log->first_unnumbered)
        log->first_unnumbered = parcel->path;
    for (size_t i = 0; i < totals->losses && log->n_losses < REPORTED_LOSSES; i++)
        log->losses[log->n_losses++] = parcel->losses[i];
}

static void warn_of_hitless_inputs(const input_log *log, warning_sink sink)
{
    for (const input_tally *input = log->hitless; input < log->hitless + REPORTED_INPUTS && input->path; input++)
        sink_warn(&sink, "%s: no DC hits in the %" PRIu64 " event%s read: %s", input->path, input->events,
                  plural(input->events),
                  input->describes_hits
                      ? "no event has rows in DC::tot or DC::tdc. If this is a DST, use the decoded file"
                      : "the file's dictionary has neither DC::tot nor DC::tdc, and tracking needs one of these banks");
    if (log->n_hitless > REPORTED_INPUTS)
        sink_warn(&sink, "no DC hits in %zu more of the inputs", log->n_hitless - REPORTED_INPUTS);
}

static void warn_of_skipped_events(const input_log *log, const pipeline_totals *totals, warning_sink sink)
{
    if (totals->run_0_events)
        sink_warn(&sink,
                  "%s: %" PRIu64 " event%s with DC hits had run 0 and so no constants, and got no tracks; give the run "
                  "number with --run N (11 for simulation)",
                  log->first_with_run_0, totals->run_0_events, plural(totals->run_0_events));
    if (totals->unnumbered_events)
        sink_warn(&sink,
                  "%s: %" PRIu64
                  " event%s with DC hits had no bank RUN::config, which gives the run number and the field "
                  "scales, and got no tracks",
                  log->first_unnumbered, totals->unnumbered_events, plural(totals->unnumbered_events));
    const uint64_t unsynchronised = events_with_status(totals, EVENT_UNSYNCHRONISED);
    if (unsynchronised)
        sink_warn(&sink,
                  "%" PRIu64
                  " unsynchronised event%s got no tracks, as in coatjava: a negative timestamp means that the "
                  "crates were out of sync. In HDF5 output, their status has the bit %d",
                  unsynchronised, plural(unsynchronised), EVENT_UNSYNCHRONISED);
}

static void warn_of_skipped_hits(const pipeline_totals *totals, warning_sink sink)
{
    if (!totals->hits && totals->hits_of_other_tags)
        sink_warn(&sink,
                  "every DC hit has an order tag that --order-tags, or rawBankGroup in the YAML file, leaves out");
    if (totals->hits_out_of_range)
        sink_warn(&sink, "skipped %" PRIu64 " hit%s with a sector, layer or wire out of range",
                  totals->hits_out_of_range, plural(totals->hits_out_of_range));
}

static double raster_rms(const uncalibrated_raster *raster, int axis)
{
    const double mean = raster->sum[axis] / (double)raster->events;
    return sqrt(fmax(0, raster->sum_of_squares[axis] / (double)raster->events - mean * mean));
}

static void warn_of_readout(const pipeline_totals *totals, warning_sink sink)
{
    const uncalibrated_raster *raster = &totals->raster;
    if (raster->events && fmax(raster_rms(raster, 0), raster_rms(raster, 1)) > MOVING_RASTER_RMS)
        sink_warn(
            &sink,
            "the raster moves the beam (RASTER::adc varies by %.0f counts in x and %.0f in y, rms), but the run has "
            "no table /calibration/raster/adc_to_position, or its gains are 0. The beam was taken as fixed, which "
            "smears the vertices; give the table with --ccdb or --constants",
            raster_rms(raster, 0), raster_rms(raster, 1));
    if (totals->bad_raster_events)
        sink_warn(&sink,
                  "in %" PRIu64
                  " event%s, RASTER::adc did not have exactly one row for x and one for y with the column "
                  "'ped', so the raster was left out of the beam position",
                  totals->bad_raster_events, plural(totals->bad_raster_events));
    if (totals->unread_readout)
        sink_warn(&sink,
                  "%" PRIu64 " event%s had a raster bank or DC::jitter that is missing from the file's dictionary, and "
                  "so could not be read; the vertices or the drift times may be smeared",
                  totals->unread_readout, plural(totals->unread_readout));
    if (totals->hits_without_board_stamp)
        sink_warn(&sink,
                  "%" PRIu64
                  " hit%s had no usable timestamp of the read-out board in DC::jitter, and got the trigger's "
                  "jitter instead; check dcrbJitter and swapDCRBBits in the YAML file, or --board-jitter",
                  totals->hits_without_board_stamp, plural(totals->hits_without_board_stamp));
}

/* Lists the layers that have next to no hits, as "13, 14, 15". Returns how many there are. */
static int list_silent_layers(const uint64_t hits[N_LAYERS], char text[4 * N_LAYERS])
{
    double mean = 0;
    for (int layer = 0; layer < N_LAYERS; layer++)
        mean += (double)hits[layer] / N_LAYERS;
    int count = 0;
    for (int layer = 0, used = 0; layer < N_LAYERS; layer++)
        if (mean >= LEAST_SAMPLE && (double)hits[layer] < SILENT_LAYER_SHARE * mean)
            used += sprintf(text + used, "%s%d", count++ ? ", " : "", layer + 1);
    return count;
}

/* Follows the hits through the engines, and names the first step at which most of them are lost. */
static void explain_missing_tracks(const pipeline_totals *totals, dc_error *cause)
{
    const double usable = (double)totals->counts[COUNT_USABLE_HITS] / (double)totals->hits;
    const uint64_t rejected = events_with_status(totals, EVENT_NO_TRACKS);
    char layers[4 * N_LAYERS] = "";
    const int n_silent = list_silent_layers(totals->trackless_layer_hits, layers);
    if (usable < POOR_SHARE_OF_USABLE_HITS)
        error_set(cause,
                  "%.0f %% of the hits are outside the timing cuts or on wires that the wire status marks as bad. "
                  "Check those tables, and that the TDCs are in ns; --hit-based-only ignores the times",
                  100 * (1 - usable));
    else if (2 * rejected > totals->trackless_with_many_hits)
        error_set(cause,
                  "the fits rejected every candidate in %" PRIu64 " events; check the field, the constants and the "
                  "cuts%s",
                  rejected,
                  totals->tracks_are_hit_based ? "" : ". If the times are not calibrated, use --hit-based-only");
    else if (n_silent)
        error_set(cause,
                  "there are next to no hits in layer%s %s. If those wires are dead, list them in the table "
                  "/calibration/dc/tracking/wire_status, so that the tracking does not ask for their hits",
                  plural((uint64_t)n_silent), layers);
    else
        error_set(cause, "the hits do not line up in five superlayers of a sector. They may be only background; "
                         "otherwise check the field scales, --target, the cuts and the numbering of the wires");
}

static void warn_of_missing_tracks(const pipeline_totals *totals, warning_sink sink)
{
    const uint64_t events = totals->events_with_many_hits, with_tracks = events - totals->trackless_with_many_hits;
    const uint64_t rejected = events_with_status(totals, EVENT_NO_TRACKS);
    /* A handful of events is enough if not one of them has a track. */
    const bool are_enough = events >= (with_tracks ? LEAST_SAMPLE : LEAST_SAMPLE / 4);
    if (are_enough && (double)with_tracks < POOR_SHARE_WITH_TRACKS * (double)events) {
        dc_error cause;
        explain_missing_tracks(totals, &cause);
        sink_warn(&sink, "many hits but hardly any tracks (%" PRIu64 " hits, %" PRIu64 " track%s): %s", totals->hits,
                  totals->tracks, plural(totals->tracks), cause.message);
    } else if (rejected >= LEAST_SAMPLE && rejected > totals->tracks) {
        /* With the right field and constants, this happens in well under 1 % of simulated events. */
        sink_warn(&sink,
                  "the fits rejected every candidate in %" PRIu64 " events, and kept only %" PRIu64
                  " track%s; check the field, the constants and the cuts",
                  rejected, totals->tracks, plural(totals->tracks));
    }
}

static void warn_of_distant_vertices(off_target_tracks side, uint64_t tracks, double poor_share, warning_sink sink)
{
    if (side.count >= LEAST_SAMPLE && (double)side.count > poor_share * (double)tracks)
        sink_warn(&sink,
                  "%.0f %% of the tracks start near z = %.0f cm, more than %d cm from the target, and tracks that do "
                  "not point at the target may be lost; say where it is with --target Z[:Z]",
                  100 * (double)side.count / (double)tracks, side.vz_sum / (double)side.count, OFF_TARGET_DISTANCE);
}

static void warn_of_odd_tracks(const pipeline_totals *totals, warning_sink sink)
{
    const uint64_t out_of_time = events_with_status(totals, EVENT_OUT_OF_TIME);
    if (out_of_time > LEAST_SAMPLE / 4 && (double)out_of_time > POOR_SHARE_OUT_OF_TIME * (double)totals->events)
        sink_warn(&sink,
                  "%" PRIu64 " events have tracks that do not fit their start time. They may come from other beam "
                  "bunches; if not, check --start-time and the T0s",
                  out_of_time);
    warn_of_distant_vertices(totals->upstream, totals->tracks, POOR_SHARE_UPSTREAM, sink);
    warn_of_distant_vertices(totals->downstream, totals->tracks, POOR_SHARE_DOWNSTREAM, sink);
}

/* A few events without the event builder's results are normal, but a file without any has not been through it. */
static void warn_of_missing_first_pass(const pipeline_totals *totals, warning_sink sink)
{
    if (totals->events_with_hits && totals->events_lacking_start_time == totals->events_with_hits)
        sink_warn(&sink, "--start-time bank: no event has a start time in RECHB::Event, so all of them were fitted");
    if (totals->events_with_hits && totals->events_lacking_particles == totals->events_with_hits)
        sink_warn(&sink,
                  "--particles bank: no event has tracks in RECHB::Track and RECHB::Particle, so all masses were "
                  "chosen from the hits");
}

static void warn_of_losses(const input_log *log, const pipeline_totals *totals, warning_sink sink)
{
    for (size_t i = 0; i < log->n_losses; i++)
        sink_warn(&sink, "%s", log->losses[i].message);
    if (totals->losses)
        sink_warn(&sink,
                  "damaged input was skipped in %" PRIu64 " place%s%s, with %" PRIu64 " event%s known to be lost",
                  totals->losses, plural(totals->losses),
                  totals->losses > log->n_losses ? " (the first are named above)" : "", totals->events_lost,
                  plural(totals->events_lost));
}

void warn_of_events(const input_log *log, const pipeline_totals *totals, warning_sink sink)
{
    warn_of_hitless_inputs(log, sink);
    warn_of_skipped_events(log, totals, sink);
    warn_of_skipped_hits(totals, sink);
    warn_of_readout(totals, sink);
    warn_of_missing_first_pass(totals, sink);
    warn_of_missing_tracks(totals, sink);
    warn_of_odd_tracks(totals, sink);
    warn_of_losses(log, totals, sink);
}

void warn_of_repeated_inputs(const source_plan *plan, const attribute_list *attributes, warning_sink sink)
{
    size_t count = 0;
    char *const *ids = attributes_texts(attributes, "input_ids", &count);
    for (size_t i = 1; i < count && i < (size_t)plan->n_paths; i++)
        for (size_t earlier = 0; *ids[i] && earlier < i; earlier++)
            if (!strcmp(ids[i], ids[earlier])) {
                sink_warn(&sink, "%s and %s are the same input, so its events are reconstructed again",
                          plan->paths[earlier], plan->paths[i]);
                return;
            }
}

void warn_of_no_events(const source_plan *plan, warning_sink sink)
{
    if (plan->shard.count > 1)
        sink_warn(&sink,
                  "no event was read: shards are whole records, and there are fewer records than shards; merge needs "
                  "this part too");
    else if (plan->skip)
        sink_warn(&sink, "no event was read after the %" PRId64 " that --skip passes over", plan->skip);
    else
        sink_warn(&sink, "no event was read");
}
