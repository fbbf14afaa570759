/* dcreco show: finds one event, reconstructs it, and draws it. */
#include <inttypes.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "validation/display/views.h"

static const command_spec command = {
    "show",
    "INPUT --event N -o OUT.svg [OPTION...]",
    "Reconstruct one event of a HIPO or CSV file, and draw a sector of it as SVG: a side view with hits,\n"
    "segments, crosses and tracks, and a close view of each superlayer with the drift circles.\n",
    "  dcreco show events.hipo --event 7 -o event.svg\n"
    "  dcreco show events.hipo --event 7 --track 2 -o event.svg --force\n"
    "  dcreco show hits.csv --torus -1 --solenoid 0 --sector 1 -o event.svg\n",
    1,
    1,
};

enum { ANY_NUMBER = -1 };

typedef struct {
    const char *output;
    bool force;
    int64_t event, run, sector, track;
} choices;

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(choices, output), "FILE", .help = "the picture to write"},
    {"force", 'f', OPTION_FLAG, offsetof(choices, force), NULL, .help = "replace a file that exists"},
    {"event", 0, OPTION_INTEGER, offsetof(choices, event), "N",
     .help = "the event's number, as in RUN::config and the output tables (default: the first with hits)", .min = 0,
     .max = INT32_MAX},
    {"run", 0, OPTION_INTEGER, offsetof(choices, run), "N",
     .help = "its run, where the file has several (default: any)", .min = 1, .max = INT32_MAX},
    {"sector", 0, OPTION_INTEGER, offsetof(choices, sector), "N",
     .help = "the sector in view (default: that with the most tracks)", .min = 1, .max = N_SECTORS},
    {"track", 0, OPTION_INTEGER, offsetof(choices, track), "ID",
     .help = "the track that the close views follow (default: the sector's first)", .min = 1, .max = INT16_MAX},
    {0},
};

typedef struct {
    const choices *chosen;
    event_parcel parcel;
    const dc_event *found; /* in the parcel */
    /* Of what was passed over. */
    int64_t events, losses;
    int32_t lowest, highest;
} event_search;

static void consider(event_search *search, const dc_event *event)
{
    const choices *chosen = search->chosen;
    search->losses += (event->status & EVENT_DAMAGED) != 0;
    if (event->status & (EVENT_NOT_PHYSICS | EVENT_DAMAGED) || (chosen->run != ANY_NUMBER && event->run != chosen->run))
        return;
    if (chosen->event == ANY_NUMBER ? event->n_hits > 0 : event->event == chosen->event)
        search->found = event;
    if (search->events == 0 || event->event < search->lowest)
        search->lowest = event->event;
    if (search->events == 0 || event->event > search->highest)
        search->highest = event->event;
    search->events++;
}

static bool search_parcel(event_search *search, dc_error *error)
{
    if (!event_parcel_load(&search->parcel, error))
        return false;
    search->losses += search->parcel.record.has_loss;
    for (int32_t i = 0; i < search->parcel.n_events && !search->found; i++) {
        const dc_event *event = event_parcel_decode(&search->parcel, i, 1, error);
        if (!event)
            return false;
        consider(search, event);
    }
    return true;
}

static bool report_missing(const event_search *search, const char *path, dc_error *error)
{
    const choices *chosen = search->chosen;
    if (search->events == 0 && chosen->run != ANY_NUMBER)
        return error_set(error, "%s: no event of run %" PRId64, path, chosen->run);
    if (search->events == 0 || chosen->event == ANY_NUMBER)
        return error_set(error, "%s: no event with drift-chamber hits", path);
    return error_set(error, "%s: no event %" PRId64 " among the %" PRId64 " that are numbered from %d to %d", path,
                     chosen->event, search->events, search->lowest, search->highest);
}

static bool find_event(event_search *search, const reco_job *job, dc_error *error)
{
    while (!search->found) {
        if (interrupt_requested()) {
            error_set(error, "interrupted: %s is not written", search->chosen->output);
            return false;
        }
        const read_status status = event_source_next(job->pipeline.source, &search->parcel, error);
        if (status == READ_END)
            return report_missing(search, job->plan.paths[0], error);
        if (status != READ_OK || !search_parcel(search, error))
            return false;
    }
    return true;
}

static bool draw_results(const event_search *search, const pipeline_context *context, const results *rows,
                         output_file *output, dc_error *error)
{
    const choices *chosen = search->chosen;
    scene shown = scene_of(search->parcel.path, context->dc, &context->field, rows);
    if (!scene_focus(&shown, chosen->sector ? (int)chosen->sector - 1 : ANY_SECTOR, (int)chosen->track, error))
        return error_prefix(error, "%s", shown.path);
    draw_page(output_file_stream(output), &shown);
    fprintf(stderr, "run %d, event %d, sector %d; hits in all sectors: %d, tracks: %zu\n", shown.event->run,
            shown.event->event, shown.sector + 1, shown.event->n_hits, shown.n_tracks);
    return true;
}

static bool draw_event(const event_search *search, const reco_job *job, output_file *output, dc_error *error)
{
    const context_provider contexts = job->pipeline.contexts;
    const pipeline_context *context;
    if (contexts.acquire(contexts.state, search->found, &context, error) != READ_OK)
        return error_prefix(error, "%s, event %d", search->parcel.path, search->found->event);

    reco_worker *worker = reco_worker_create();
    results rows = {0};
    batch_timing timing = {0};
    const bool ok = worker && reco_process(worker, context->reco, search->found, 1, &rows, &timing, NULL)
                        ? draw_results(search, context, &rows, output, error)
                        : error_set(error, "out of memory");
    results_free(&rows);
    if (worker)
        reco_worker_destroy(worker);
    if (contexts.release)
        contexts.release(contexts.state, context);
    return ok;
}

static int show(const reco_job *job, const job_options *options, const choices *chosen)
{
    dc_error error;
    interrupt_catch();
    output_file *output = reco_job_create_output(job, options, chosen->output, chosen->force, &error);
    if (!output)
        return command_failure(&command, &error);
    command_check_ending(&command, chosen->output, "SVG");
    event_search search = {.chosen = chosen};
    const bool drawn = find_event(&search, job, &error) && draw_event(&search, job, output, &error);
    event_parcel_free(&search.parcel);
    if (search.losses > 0)
        command_warning(&command, "%s: damaged input was skipped; 'dcreco info' says where", job->plan.paths[0]);
    if (!drawn)
        output_file_discard(output);
    if (!drawn || !output_file_commit(output, &error))
        return command_failure(&command, &error);
    return search.losses > 0 ? EXIT_DAMAGED : EXIT_OK;
}

int show_command(int argc, char **argv)
{
    choices chosen = {.event = ANY_NUMBER, .run = ANY_NUMBER, .track = ANY_TRACK};
    job_options options = job_default_options();
    options.settings.detail = true;
    const option_group groups[] = {{"Picture", specs, &chosen}, JOB_SETTINGS_GROUPS(&options), {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    if (!chosen.output)
        return usage_error(&command, "no output file; name one with -o OUT.svg");

    reco_job job;
    int code = reco_job_open(&job, &command, &options, line.operands, 1);
    if (code == EXIT_OK)
        code = show(&job, &options, &chosen);
    reco_job_close(&job);
    return code;
}
