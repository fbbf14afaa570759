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
    fprintf(stderr, "\r%" PRIu64 " events, %.0f per second", report->events, (double)report->events / seconds);
    if (share > 0)
        fprintf(stderr, ", %.0f %%, %.0f s left", 100 * share, seconds * (1 - share) / share);
    fputs("\033[K", stderr);
}

static bool commit(void *state, const pipeline_parcel *parcel, dc_error *error)
{
    run_report *report = state;
    input_log_add(&report->inputs, parcel);
    report->events += parcel->totals.events;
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

static bool take_rows(void *state, results *rows, dc_error *error)
{
    const pipeline_sink *inner = &((run_report *)state)->inner;
    return inner->take_rows(inner->state, rows, error);
}

static bool drain(void *state, dc_error *error)
{
    const pipeline_sink *inner = &((run_report *)state)->inner;
    return inner->drain(inner->state, error);
}

pipeline_sink run_report_begin(run_report *report, const command_spec *command, bool quiet, pipeline_sink inner)
{
    const uint64_t now = clock_ns();
    *report = (run_report){.command = command,
                           .inner = inner,
                           .shows_progress = !quiet && isatty(STDERR_FILENO),
                           .begin_ns = now,
                           .shown_ns = now};
    return (pipeline_sink){.state = report,
                           .discards_rows = inner.discards_rows,
                           .take_batch = inner.take_batch ? take_batch : NULL,
                           .seal = inner.seal ? seal : NULL,
                           .commit = commit,
                           .take_rows = inner.take_rows ? take_rows : NULL,
                           .drain = inner.drain ? drain : NULL};
}

void run_report_end(run_report *report)
{
    input_log_end(&report->inputs);
    if (report->line_is_open)
        fputs("\r\033[K", stderr);
    report->line_is_open = false;
}

static void print_warning(const void *command, const char *text)
{
    command_warning(command, "%s", text);
}

warning_sink printed_warnings(const command_spec *command)
{
    return (warning_sink){.state = command, .receive = print_warning};
}

void run_report_warn(const run_report *report, const pipeline_totals *totals)
{
    warn_of_events(&report->inputs, totals, printed_warnings(report->command));
}

static void print_event_count(uint64_t count, const char *meaning)
{
    if (count)
        fprintf(stderr, "           %" PRIu64 " %s\n", count, meaning);
}

static void print_statuses(const pipeline_totals *totals)
{
    static const struct {
        uint32_t bit;
        const char *meaning;
    } statuses[] = {
        {EVENT_UNSYNCHRONISED, "unsynchronised, and so not reconstructed"},
        {EVENT_NO_HITS, "without DC hits"},
        {EVENT_NO_CANDIDATES, "without a track candidate"},
        {EVENT_NO_TRACKS, "with every candidate rejected"},
        {EVENT_BUSY, "too busy to search in full"},
        {EVENT_NO_START_TIME, "without a start time in RECHB::Event, so it was fitted"},
        {EVENT_OUT_OF_TIME, "with a track that does not fit the start time, and has its own"},
        {EVENT_DAMAGED, "damaged"},
    };
    const uint64_t with_hits = totals->run_0_events + totals->unnumbered_events;
    print_event_count(events_with_status(totals, EVENT_NOT_PHYSICS) - with_hits,
                      "not physics events (scalers and the like)");
    print_event_count(with_hits, "with DC hits but no run number, and so not reconstructed");
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        print_event_count(events_with_status(totals, statuses[i].bit), statuses[i].meaning);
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
    fprintf(stderr, "\nTracks:    %" PRIu64 "%s, %.2f per event\n", totals->tracks,
            totals->tracks_are_hit_based ? " hit-based" : "", (double)totals->tracks / events);
    fprintf(stderr, "Time:      %.2f s on %d thread%s (%s), %.0f events per second\n", seconds, threads,
            plural((uint64_t)threads), isa_name(isa), events / seconds);
}
