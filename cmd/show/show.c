/* dcreco show: finds one event, reconstructs it, and draws it. */
#include "cmd/shared/interrupt.h"
#include "cmd/shared/reco_job.h"
#include "geometry/readout.h"
#include "validation/display/display.h"
#include "validation/display/search.h"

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

typedef struct {
    const char *output;
    bool force;
    event_choice event;
    int64_t sector, track;
} choices;

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(choices, output), "FILE", .help = "the picture to write"},
    {"force", 'f', OPTION_FLAG, offsetof(choices, force), NULL, .help = "replace the picture if it exists"},
    {"event", 0, OPTION_INTEGER, offsetof(choices, event.event), "N",
     .help = "the event's number, as in RUN::config and the output tables (default: the first event with hits)",
     .min = INT32_MIN, .max = UINT32_MAX},
    {"entry", 0, OPTION_INTEGER, offsetof(choices, event.entry), "N",
     .help = "the event's place in the file, from 0, for a file that repeats event numbers", .min = 0, .max = 1e15},
    {"run", 0, OPTION_INTEGER, offsetof(choices, event.run), "N",
     .help =
         "the event's run, if the file has several (default: any); or the run to assume if all its events have run 0",
     .min = 1, .max = INT32_MAX},
    {"sector", 0, OPTION_INTEGER, offsetof(choices, sector), "N",
     .help = "the sector to draw (default: the one with the most tracks)", .min = 1, .max = N_SECTORS},
    {"track", 0, OPTION_INTEGER, offsetof(choices, track), "ID",
     .help = "the track that the close views follow (default: the sector's first)", .min = 1, .max = INT16_MAX},
    {0},
};

static bool find_event(event_search *search, reco_job *job, dc_error *error)
{
    const char *path = job->plan.paths[0];
    const read_status status = event_search_run(search, job->pipeline.source, path, interrupt_requested, error);
    if (status != READ_END || search->choice.run == ANY_EVENT || !event_search_saw_only_run_zero(search))
        return status == READ_OK;
    event_search_reset(search);
    job->plan.run = (int32_t)search->choice.run;
    return reco_job_rewind(job, error) &&
           event_search_run(search, job->pipeline.source, path, interrupt_requested, error) == READ_OK;
}

static bool draw_event(const dc_event *event, const reco_job *job, const choices *chosen, FILE *stream, dc_error *error)
{
    const display_request request = {
        .path = job->plan.paths[0],
        .sector = chosen->sector ? (int)chosen->sector - 1 : ANY_SECTOR,
        .track = (int)chosen->track,
        .hit_based_only = job->settings.hit_based_only,
    };
    const context_provider contexts = job->pipeline.contexts;
    const pipeline_context *context;
    if (contexts.acquire(contexts.state, event, &context, error) != READ_OK)
        return error_prefix(error, "%s, event %d", request.path, event->event);
    display_summary drawn;
    const bool ok = display_event(stream, context, event, &request, &drawn, error);
    if (ok) {
        fprintf(stderr, "run %d, event %d, sector %d; hits in all sectors: %d, tracks: %zu\n", event->run, event->event,
                drawn.sector + 1, event->n_hits, drawn.n_tracks);
        if (raster_lacks_table(context->dc, event))
            command_warning(&command, "the event has RASTER::adc, but the constants lack "
                                      "/calibration/raster/adc_to_position, so the raster is ignored");
        if (hits_without_board_stamp(context->dc, event) > 0)
            command_warning(
                &command,
                "DC::jitter has no usable timestamp for the boards of some hits, so their jitter may be wrong");
    }
    if (contexts.release)
        contexts.release(contexts.state, context);
    return ok;
}

static int show(reco_job *job, const job_options *options, const choices *chosen)
{
    dc_error error;
    interrupt_catch();
    output_file *output = reco_job_create_output(job, options, chosen->output, chosen->force, &error);
    if (!output)
        return command_failure(&command, &error);
    command_check_ending(&command, chosen->output, "SVG");
    event_search search = {.choice = chosen->event};
    const bool drawn =
        find_event(&search, job, &error) && draw_event(search.found, job, chosen, output_file_stream(output), &error);
    const bool skipped_damage = search.losses > 0;
    event_search_reset(&search);
    if (skipped_damage)
        command_warning(&command, "%s: damaged input was skipped; 'dcreco info' says where", job->plan.paths[0]);
    if (!drawn)
        output_file_discard(output);
    if (!drawn || !output_file_commit(output, &error))
        return command_failure(&command, &error);
    return skipped_damage ? EXIT_DAMAGED : EXIT_OK;
}

int show_command(int argc, char **argv)
{
    choices chosen = {.event = {.run = ANY_EVENT, .event = ANY_EVENT, .entry = ANY_EVENT}, .track = ANY_TRACK};
    job_options options = job_default_options();
    options.settings.detail = true;
    const option_group groups[] = {
        {"Picture", specs, &chosen}, {NULL, job_hit_based_options, &options}, JOB_SETTINGS_GROUPS(&options), {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    if (!chosen.output)
        return usage_error(&command, "no output file; name one with -o OUT.svg");
    /* RUN::config has 32 signed bits for the number, so a larger one was stored as a negative number. */
    if (chosen.event.event > INT32_MAX)
        chosen.event.event = (int32_t)(uint32_t)chosen.event.event;

    reco_job job;
    int code = reco_job_open(&job, &command, &options, line.operands, 1);
    if (code == EXIT_OK)
        code = show(&job, &options, &chosen);
    reco_job_close(&job);
    return code;
}
