#include "cmd/shared/run_report.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum { PROGRESS_INTERVAL_NS = 200000000 };

static void show_progress(run_report *report, double share)
{
    const uint64_t now = clock_ns();
    if (now - report->shown_ns < PROGRESS_INTERVAL_NS)
        return;
    report->shown_ns = now;
    report->line_is_open = true;
    const double seconds = 1e-9 * (double)(now - report->begin_ns);
    fprintf(stderr, "\r%" PRIu64 " events, %.0f a second", report->events, (double)report->events / seconds);
    if (share > 0)
        fprintf(stderr, ", %.0f %%, %.0f s left", 100 * share, seconds * (1 - share) / share);
    fputs("\033[K", stderr);
}

static void end_input(run_report *report)
{
    if (report->input_events && !report->input_hits && report->n_hitless++ < REPORTED_INPUTS) {
        report->hitless[report->n_hitless - 1].path = report->input_path;
        report->hitless[report->n_hitless - 1].events = report->input_events;
    }
    report->input_events = report->input_hits = 0;
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    run_report *report = state;
    const pipeline_totals *totals = &parcel->totals;
    if (parcel->input != report->input)
        end_input(report);
    report->input = parcel->input;
    report->input_path = parcel->path;
    report->input_events += totals->events - totals->with_status[__builtin_ctz(EVENT_DAMAGED)];
    report->input_hits += totals->hits + totals->hits_out_of_range + totals->hits_of_other_tags;
    report->events += totals->events;
    for (size_t i = 0; i < totals->losses && report->n_losses < REPORTED_LOSSES; i++)
        report->losses[report->n_losses++] = parcel->losses[i];
    if (report->shows_progress)
        show_progress(report, parcel->progress);
    return !report->inner.commit || report->inner.commit(report->inner.state, parcel, error);
}

static bool take_batch(void *state, const pipeline_batch *batch, dc_error *error)
{
    const pipeline_sink *inner = &((run_report *)state)->inner;
    return inner->take_batch(inner->state, batch, error);
}

static bool seal(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    const pipeline_sink *inner = &((run_report *)state)->inner;
    return inner->seal(inner->state, parcel, error);
}

static bool drain(void *state, dc_error *error)
{
    const pipeline_sink *inner = &((run_report *)state)->inner;
    return inner->drain(inner->state, error);
}

pipeline_sink run_report_begin(run_report *report, const command_spec *command, bool quiet, pipeline_sink inner)
{
    const uint64_t now = clock_ns();
    *report = (run_report){command, inner, !quiet && isatty(STDERR_FILENO), .begin_ns = now, .shown_ns = now};
    return (pipeline_sink){report, inner.take_batch ? take_batch : NULL, inner.seal ? seal : NULL, commit,
                           inner.drain ? drain : NULL};
}

void run_report_end(run_report *report)
{
    end_input(report);
    if (report->line_is_open)
        fputs("\r\033[K", stderr);
    report->line_is_open = false;
}

void run_report_warn(const run_report *report, const pipeline_totals *totals)
{
    const command_spec *command = report->command;
    for (size_t i = 0; i < report->n_hitless && i < REPORTED_INPUTS; i++)
        command_warning(command, "%s: no DC hits in the %" PRIu64 " event%s read; tracking needs the bank DC::tdc",
                        report->hitless[i].path, report->hitless[i].events, plural(report->hitless[i].events));
    if (report->n_hitless > REPORTED_INPUTS)
        command_warning(command, "no DC hits in %zu more of the inputs", report->n_hitless - REPORTED_INPUTS);
    if (!totals->hits && totals->hits_of_other_tags)
        command_warning(command, "every DC hit has an order tag that --order-tags leaves out");
    if (totals->hits_out_of_range)
        command_warning(command, "skipped %" PRIu64 " hit%s with a sector, layer or wire out of range",
                        totals->hits_out_of_range, plural(totals->hits_out_of_range));
    const uint64_t out_of_time = totals->with_status[__builtin_ctz(EVENT_OUT_OF_TIME)];
    if (out_of_time > 5 && out_of_time > totals->events / 4)
        command_warning(
            command, "%" PRIu64 " events have tracks that do not fit their start time: check --start-time and the T0s",
            out_of_time);
    for (size_t i = 0; i < report->n_losses; i++)
        command_warning(command, "%s", report->losses[i].message);
    if (totals->losses)
        command_warning(command,
                        "damaged input was skipped in %" PRIu64 " place%s%s, with %" PRIu64 " event%s known to be lost",
                        totals->losses, plural(totals->losses),
                        totals->losses > report->n_losses ? " (the first are named above)" : "", totals->events_lost,
                        plural(totals->events_lost));
}

static void print_statuses(const pipeline_totals *totals)
{
    static const struct {
        uint32_t bit;
        const char *meaning;
    } statuses[] = {
        {EVENT_NOT_PHYSICS, "not physics events (scalers and the like)"},
        {EVENT_NO_HITS, "without DC hits"},
        {EVENT_NO_CANDIDATES, "without a track candidate"},
        {EVENT_NO_TRACKS, "with every candidate rejected"},
        {EVENT_BUSY, "too busy to search in full"},
        {EVENT_NO_START_TIME, "without a start time in RECHB::Event, so it was fitted"},
        {EVENT_OUT_OF_TIME, "with a track that does not fit the start time, and has its own"},
        {EVENT_DAMAGED, "damaged"},
    };
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) {
        const uint64_t count = totals->with_status[__builtin_ctz(statuses[i].bit)];
        if (count)
            fprintf(stderr, "           %" PRIu64 " %s\n", count, statuses[i].meaning);
    }
}

void run_report_summarise(const run_report *report, const pipeline_totals *totals, int threads, simd_isa isa)
{
    const double events = (double)totals->events, seconds = 1e-9 * (double)(clock_ns() - report->begin_ns);
    fprintf(stderr, "Events:    %" PRIu64 "\n", totals->events);
    if (!totals->events)
        return;
    print_statuses(totals);
    fprintf(stderr, "Hits:      %" PRIu64, totals->hits);
    if (totals->hits_of_other_tags)
        fprintf(stderr, ", and %" PRIu64 " left out for their order tag", totals->hits_of_other_tags);
    fprintf(stderr, "\nTracks:    %" PRIu64 ", %.2f an event\n", totals->tracks, (double)totals->tracks / events);
    fprintf(stderr, "Time:      %.2f s on %d thread%s (%s), %.0f events a second\n", seconds, threads,
            plural((uint64_t)threads), isa_name(isa), events / seconds);
}
