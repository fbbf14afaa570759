#include "cmd/info/events.h"

#include <inttypes.h>
#include <stdio.h>

#include "cmd/commands.h"
#include "cmd/info/facts.h"
#include "data/hipo/writer_attributes.h"
#include "data/input/survey.h"

static void print_count(const char *label, int64_t count, const char *what)
{
    if (count)
        print_fact(label, "%" PRId64 " %s", count, what);
}

static void print_events(const event_survey *survey, bool has_scales)
{
    print_fact("events", "%" PRId64, survey->n_events);
    for (const run_survey *run = survey->runs; run < survey->runs + survey->n_runs; run++) {
        char label[32], scales[64] = "";
        snprintf(label, sizeof label, "run %d", run->run);
        if (has_scales)
            snprintf(scales, sizeof scales, "; torus %+g, solenoid %+g", run->torus, run->solenoid);
        print_fact(label, "%" PRId64 " event%s, numbered %d to %d%s", run->n_events, plural(run->n_events),
                   run->lowest_event, run->highest_event, scales);
    }
    print_count("other runs", survey->n_in_other_runs, "events");
    print_count("not physics", survey->n_not_physics, "with run 0, without RUN::config, or tagged as scalers");
    print_count("run 0", (int64_t)survey->left_out.run_0_events,
                "of these have DC hits; reconstruct them with --run N");
    print_count("no RUN::config", (int64_t)survey->left_out.unnumbered_events, "of these have DC hits");
    print_count("unsynchronised", survey->n_unsynchronised, "with a negative timestamp; these are not reconstructed");
    print_count("damaged events", survey->n_damaged, "that cannot be decoded");
}

static void print_hits(const event_survey *survey, bool has_times)
{
    char times[64] = "they have no TDCs, so they need --hit-based-only";
    if (has_times)
        snprintf(times, sizeof times, "their TDCs sum to %" PRId64, survey->tdc_sum);
    const decoding_counts *left_out = &survey->left_out;
    if (survey->n_hits)
        print_fact("DC hits", "%" PRId64 " in %" PRId64 " event%s, at most %d in one; %s", survey->n_hits,
                   survey->n_with_hits, plural(survey->n_with_hits), survey->most_hits, times);
    else if (!left_out->run_0_events && !left_out->unnumbered_events && !survey->n_damaged)
        print_fact("DC hits", "none: there are no DC hits to reconstruct");
    print_count("from DC::tot", survey->n_with_tot, "of these events");
    print_count("out of range", (int64_t)left_out->hits_out_of_range, "more rows, with no such sector, layer or wire");
    print_count("other order tags", (int64_t)left_out->hits_of_other_tags,
                "more rows, removed by merging or by the denoiser");
}

static void print_readout(const event_survey *survey)
{
    print_count("board timestamps", survey->n_with_boards, "events have DC::jitter");
    print_count("raster position", survey->n_with_raster_position, "events have RASTER::position");
    if (survey->n_with_raster_adc)
        print_fact("raster ADC", "%" PRId64 " events have RASTER::adc, with x from %d to %d and y from %d to %d",
                   survey->n_with_raster_adc, survey->lowest_raster_adc[0], survey->highest_raster_adc[0],
                   survey->lowest_raster_adc[1], survey->highest_raster_adc[1]);
    print_count("unusable raster", (int64_t)survey->left_out.bad_raster_events,
                "events have a RASTER::adc that is not one row for x and one for y");
    print_count("unreadable banks", (int64_t)survey->left_out.unread_readout,
                "events have a raster bank or DC::jitter that is missing from the dictionary");
}

static void print_damage(const hipo_survey *survey)
{
    if (survey->events.n_damaged)
        print_fact("first damaged event", "%s", survey->first_damage.message);
    for (int i = 0; i < survey->n_losses && i < SURVEY_MAX_LISTED; i++)
        print_fact("damage", "%s", survey->losses[i].message);
    if (survey->n_losses > SURVEY_MAX_LISTED)
        print_count("damage", survey->n_losses - SURVEY_MAX_LISTED, "more places");
}

static void print_banks(const hipo_survey *survey)
{
    printf("Banks with data, of %d in the dictionary:\n", survey->n_banks);
    for (const bank_survey *bank = survey->banks; bank < survey->banks + survey->n_banks; bank++)
        if (bank->n_events) {
            char label[64];
            snprintf(label, sizeof label, "%-36s", bank->schema->name);
            print_fact(label, "%9" PRId64 " events %12" PRId64 " rows", bank->n_events, bank->n_rows);
        }
}

int describe_hipo(const char *path, dc_error *error)
{
    hipo_survey *survey = hipo_survey_create(path, error);
    if (!survey)
        return EXIT_FAILED;
    printf("%s: a HIPO file of %" PRId64 " bytes\n", path, hipo_reader_file_size(survey->reader));
    print_fact("records", "%" PRId64 ", %s a trailer", survey->n_records,
               hipo_reader_listed_events(survey->reader) < 0 ? "without" : "and");
    print_events(&survey->events, true);
    print_hits(&survey->events, true);
    print_readout(&survey->events);
    print_damage(survey);
    print_banks(survey);
    const bool is_damaged = survey->n_losses || survey->events.n_damaged;
    hipo_survey_destroy(survey);

    /* Only a file that dcreco has written has attributes. */
    attribute_list attributes = {0};
    if (hipo_read_attributes(path, &attributes, error))
        print_attributes(&attributes);
    attributes_free(&attributes);
    return is_damaged ? EXIT_DAMAGED : EXIT_OK;
}

int describe_text_events(const char *path, dc_error *error)
{
    text_survey survey;
    if (!survey_text(path, &survey, error))
        return EXIT_FAILED;
    printf("%s: %s\n", path, survey.is_lund ? "generated events in the LUND format" : "a table of hits");
    print_events(&survey.events, false);
    if (!survey.is_lund) {
        print_hits(&survey.events, survey.has_times);
        return EXIT_OK;
    }
    print_fact("particles", "%" PRId64 ", of which %" PRId64 " enter the detector", survey.n_particles,
               survey.n_final_state);
    if (survey.n_final_state)
        print_fact("their mean momentum", "%.4f GeV", survey.momentum_sum / (double)survey.n_final_state);
    return EXIT_OK;
}
