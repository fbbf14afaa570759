/* dcreco compare: its options, and its steps in order. */
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cmd/compare/figures.h"
#include "cmd/compare/report.h"
#include "cmd/shared/options.h"
#include "data/hdf5/reader.h"
#include "data/output_file.h"
#include "data/text/json.h"
#include "geometry/frames.h"
#include "validation/compare/exact.h"
#include "validation/compare/sources.h"

typedef struct {
    bool is_given;
    double from, to;
} range;

typedef struct {
    track_source track_source, reference_source;
    bool ignore_runs, common_events;
    match_window window;
    range p_range, theta_range;
    bool brief, json, force, exact;
    const char *html;
    tolerance_list tolerances;
} choices;

static const command_spec command = {
    .name = "compare",
    .synopsis = "TRACKS REFERENCE [OPTION...]",
    .description = "Compare tracks with a reference or with the truth: efficiency, extra tracks, bias,\n"
                   "resolution and pulls. Either file may be dcreco's HDF5, HIPO, or CSV with the\n"
                   "columns event,q,px,py,pz. The exit code is 1 where a limit is broken.\n",
    .examples = "  dcreco compare tracks.h5 simulated.hipo --html report.html\n"
                "  dcreco compare tracks.h5 cooked.hipo --reference rec\n"
                "  dcreco compare new.h5 truth.csv --min efficiency_pct=97 --max dp_bias_pct=0.05\n"
                "  dcreco compare new.h5 old.h5 --exact\n",
    .min_operands = 2,
    .max_operands = 2,
};

static bool parse_range(const char *text, void *field, dc_error *error)
{
    range *parsed = field;
    char *end;
    *parsed = (range){true, strtod(text, &end), INFINITY};
    const bool ok = *end == ':' && (!end[1] || option_number(end + 1, &parsed->to)) && parsed->from < parsed->to;
    return ok || error_set(error, "expected FROM:TO with FROM below TO, such as 1:5 or 1:");
}

#define FIELD(name) offsetof(choices, name)

static const option_spec input_specs[] = {
    {"tracks", 0, OPTION_CHOICE, FIELD(track_source), TRACK_SOURCE_WORDS,
     .help = "which tracks of TRACKS: time-based, hit-based, constrained to the beam, REC::Particle or MC::Particle "
             "(default: the first of tb, rec and hb that is there)"},
    {"reference", 0, OPTION_CHOICE, FIELD(reference_source), TRACK_SOURCE_WORDS,
     .help = "the same for REFERENCE (default: mc where it is there, or else as for --tracks)"},
    {"ignore-runs", 0, OPTION_FLAG, FIELD(ignore_runs), .help = "pair events by their own number alone"},
    {"common-events", 0, OPTION_FLAG, FIELD(common_events),
     .help = "leave out the events that only one file has, whose tracks otherwise count as missing or extra"},
    {"p-range", 0, OPTION_CUSTOM, FIELD(p_range), "FROM:TO",
     .help = "only reference tracks of this momentum, in GeV, are findable", .parse = parse_range},
    {"theta-range", 0, OPTION_CUSTOM, FIELD(theta_range), "FROM:TO", .help = "the same for theta, in degrees",
     .parse = parse_range},
    {"match-p", 0, OPTION_NUMBER, FIELD(window.p_percent), "PERCENT",
     .help = "a pair's largest difference in momentum (default: 10)", .min = 1e-6, .max = 1000},
    {"match-theta", 0, OPTION_NUMBER, FIELD(window.theta_degrees), "DEG", .help = "the same in theta (default: 1)",
     .min = 1e-6, .max = 180},
    {"match-phi", 0, OPTION_NUMBER, FIELD(window.phi_degrees), "DEG", .help = "the same in phi (default: 5)",
     .min = 1e-6, .max = 180},
    {0},
};

static const option_spec report_specs[] = {
    {"brief", 0, OPTION_FLAG, FIELD(brief), .help = "print the overall figures only"},
    {"json", 0, OPTION_FLAG, FIELD(json), .help = "print JSON instead of a table"},
    {"html", 0, OPTION_TEXT, FIELD(html), "FILE", .help = "also write a self-contained page with plots"},
    {"force", 'f', OPTION_FLAG, FIELD(force), .help = "replace that page if it exists"},
    {0},
};

static const option_spec verdict_specs[] = {
    {"min", 0, OPTION_CUSTOM, FIELD(tolerances), "FIGURE=LIMIT",
     .help = "fail where a figure is below a limit; may be repeated. The figures are the top-level numbers of --json, "
             "such as efficiency_pct, fakes_pct, dp_pct, dp_bias_pct and p_pull",
     .parse = parse_minimum},
    {"max", 0, OPTION_CUSTOM, FIELD(tolerances), "FIGURE=LIMIT",
     .help = "fail where a figure's absolute value is above a limit", .parse = parse_maximum},
    {"exact", 0, OPTION_FLAG, FIELD(exact),
     .help = "only check that two outputs are the same bit for bit, and name the first difference"},
    {0},
};

typedef struct {
    track_set tracks, reference;
    comparison result;
} job;

static bool read_sides(job *work, const choices *chosen, char *const *paths, dc_error *error)
{
    /* --exact is for two outputs, so it never prefers the truth. */
    if (!read_track_set(&work->tracks, paths[0], chosen->track_source, false, error) ||
        !read_track_set(&work->reference, paths[1], chosen->reference_source, !chosen->exact, error))
        return false;
    if (chosen->ignore_runs || !work->tracks.has_runs || !work->reference.has_runs) {
        track_set_forget_runs(&work->tracks);
        track_set_forget_runs(&work->reference);
    }
    return true;
}

static bool is_within(range limits, double value)
{
    return !limits.is_given || (value >= limits.from && value < limits.to);
}

static void describe_range(comparison *result, range limits, const char *name, const char *unit)
{
    const size_t used = strlen(result->acceptance);
    if (limits.is_given)
        snprintf(result->acceptance + used, sizeof result->acceptance - used, "; %s from %g to %g %s", name,
                 limits.from, limits.to, unit);
}

static void apply_ranges(job *work, const choices *chosen)
{
    comparison *result = &work->result;
    snprintf(result->acceptance, sizeof result->acceptance, "%s",
             work->reference.acceptance ? work->reference.acceptance : "all reference tracks");
    describe_range(result, chosen->p_range, "p", "GeV");
    describe_range(result, chosen->theta_range, "theta", "deg");
    for (size_t i = 0; i < work->reference.n_tracks; i++) {
        compared_track *track = &work->reference.tracks[i];
        const quantities own = track_quantities(track);
        track->findable &= is_within(chosen->p_range, own.of[QUANTITY_P]) &&
                           is_within(chosen->theta_range, own.of[QUANTITY_THETA] / DEGREE);
    }
}

static bool pair_events(job *work, const choices *chosen, dc_error *error)
{
    track_set *tracks = &work->tracks, *reference = &work->reference;
    track_set_sort(tracks);
    track_set_sort(reference);
    work->result.events = overlap_of(tracks, reference);
    if (work->result.events.n_common == 0 && tracks->n_events > 0 && reference->n_events > 0) {
        char own[32], other[32];
        return error_set(error, "%s and %s have no event in common: they start at %s and at %s%s", tracks->path,
                         reference->path, event_name(&work->result, tracks->events[0], own),
                         event_name(&work->result, reference->events[0], other),
                         tracks->has_runs ? " (run:event); --ignore-runs pairs events by their own number alone" : "");
    }
    if (chosen->common_events) {
        track_set_keep_common(tracks, reference);
        track_set_keep_common(reference, tracks);
    }
    return true;
}

static bool make_comparison(job *work, const choices *chosen, char *const *paths, dc_error *error)
{
    comparison *result = &work->result;
    result->tracks = &work->tracks;
    result->reference = &work->reference;
    result->window = chosen->window;
    result->is_of_common_events = chosen->common_events;
    result->tolerances = chosen->tolerances;
    if (!read_sides(work, chosen, paths, error) || !pair_events(work, chosen, error))
        return false;
    apply_ranges(work, chosen);
    if (!match_tracks(&work->tracks, &work->reference, chosen->window, &result->worst, error) ||
        !comparison_measure(result, error))
        return false;
    comparison_describe(result);
    return true;
}

static int exit_code_of(const job *work, bool has_passed)
{
    const size_t n_losses = work->tracks.n_losses + work->reference.n_losses;
    if (n_losses > 0)
        command_warning(&command, "%zu damaged stretches of %s were skipped", n_losses,
                        work->tracks.n_losses ? work->tracks.path : work->reference.path);
    if (!has_passed)
        return EXIT_FAILED;
    return n_losses > 0 ? EXIT_DAMAGED : EXIT_OK;
}

static int compare_by_matching(job *work, const choices *chosen, char *const *paths)
{
    dc_error error;
    output_file *page = NULL;
    if (chosen->html &&
        !(page = output_file_create(chosen->html, chosen->force, (const char *const *)paths, 2, &error)))
        return command_failure(&command, &error);
    if (!make_comparison(work, chosen, paths, &error)) {
        output_file_discard(page);
        return command_failure(&command, &error);
    }
    const bool all_hold = check_tolerances(&work->result);
    if (chosen->json)
        report_json(stdout, &work->result);
    else
        report_table(stdout, &work->result, !chosen->brief);
    if (page) {
        report_page(output_file_stream(page), &work->result);
        if (!output_file_commit(page, &error))
            return command_failure(&command, &error);
    }
    return exit_code_of(work, all_hold);
}

static int compare_exactly(job *work, const choices *chosen, char *const *paths)
{
    dc_error error;
    exact_verdict verdict;
    if (h5_is_hdf5(paths[0]) && h5_is_hdf5(paths[1]) && !chosen->track_source && !chosen->reference_source) {
        if (!compare_tables_exactly(paths[0], paths[1], &verdict, &error))
            return command_failure(&command, &error);
    } else {
        if (!read_sides(work, chosen, paths, &error))
            return command_failure(&command, &error);
        compare_tracks_exactly(&work->tracks, &work->reference, &verdict);
    }
    if (chosen->json) {
        json_writer json = {.stream = stdout};
        json_begin_object(&json, NULL);
        json_put_bool(&json, "identical", !verdict.differs);
        json_put_text(&json, "first_difference", verdict.differs ? verdict.sentence : NULL);
        json_end(&json);
    } else {
        printf("%s: %s\n", verdict.differs ? "Different" : "Identical", verdict.sentence);
    }
    return exit_code_of(work, !verdict.differs);
}

int compare_command(int argc, char **argv)
{
    choices chosen = {.window = {.p_percent = 10, .theta_degrees = 1, .phi_degrees = 5}};
    const option_group groups[] = {{"Inputs and matching", input_specs, &chosen},
                                   {"Reports", report_specs, &chosen},
                                   {"Verdict", verdict_specs, &chosen},
                                   {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    static const char *const matching_only[] = {"common-events", "p-range", "theta-range", "match-p", "match-theta",
                                                "match-phi",     "html",    "min",         "max"};
    for (size_t i = 0; chosen.exact && i < sizeof matching_only / sizeof *matching_only; i++)
        if (option_given(&line, matching_only[i]))
            return usage_error(&command, "--exact does no matching, so it does not go with --%s", matching_only[i]);

    /* GSL would abort on the underflows that wild values in a file give. */
    gsl_set_error_handler_off();
    job work = {0};
    const int code = (chosen.exact ? compare_exactly : compare_by_matching)(&work, &chosen, line.operands);
    track_set_free(&work.tracks);
    track_set_free(&work.reference);
    return code;
}
