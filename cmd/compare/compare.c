/* dcreco compare: its options, and where its reports go. */
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdlib.h>

#include "cmd/shared/options.h"
#include "data/output_file.h"
#include "validation/compare/procedure.h"
#include "validation/compare/report/report.h"

typedef struct {
    compare_plan plan;
    bool brief, json, force, exact;
    const char *html;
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
    value_range *parsed = field;
    char *end;
    *parsed = (value_range){true, strtod(text, &end), INFINITY};
    const bool ok = *end == ':' && (!end[1] || option_number(end + 1, &parsed->to)) && parsed->from < parsed->to;
    return ok || error_set(error, "expected FROM:TO with FROM below TO, such as 1:5 or 1:");
}

#define FIELD(name) offsetof(choices, name)

static const option_spec input_specs[] = {
    {"tracks", 0, OPTION_CHOICE, FIELD(plan.track_source), TRACK_SOURCE_WORDS,
     .help = "which tracks of TRACKS: time-based, hit-based, constrained to the beam, REC::Particle or MC::Particle "
             "(default: the first of tb, rec and hb that is there)"},
    {"reference", 0, OPTION_CHOICE, FIELD(plan.reference_source), TRACK_SOURCE_WORDS,
     .help = "the same for REFERENCE (default: mc where it is there, or else as for --tracks)"},
    {"ignore-runs", 0, OPTION_FLAG, FIELD(plan.ignore_runs), .help = "pair events by their own number alone"},
    {"common-events", 0, OPTION_FLAG, FIELD(plan.common_events),
     .help = "leave out the events that only one file has, whose tracks otherwise count as missing or extra"},
    {"p-range", 0, OPTION_CUSTOM, FIELD(plan.p_range), "FROM:TO",
     .help = "only reference tracks of this momentum, in GeV, are findable", .parse = parse_range},
    {"theta-range", 0, OPTION_CUSTOM, FIELD(plan.theta_range), "FROM:TO", .help = "the same for theta, in degrees",
     .parse = parse_range},
    {"match-p", 0, OPTION_NUMBER, FIELD(plan.window.p_percent), "PERCENT",
     .help = "a pair's largest difference in momentum (default: 10)", .min = 1e-6, .max = 1000},
    {"match-theta", 0, OPTION_NUMBER, FIELD(plan.window.theta_degrees), "DEG", .help = "the same in theta (default: 1)",
     .min = 1e-6, .max = 180},
    {"match-phi", 0, OPTION_NUMBER, FIELD(plan.window.phi_degrees), "DEG", .help = "the same in phi (default: 5)",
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
    {"min", 0, OPTION_CUSTOM, FIELD(plan.tolerances), "FIGURE=LIMIT",
     .help = "fail where a figure is below a limit; may be repeated. The figures are the top-level numbers of --json, "
             "such as efficiency_pct, fakes_pct, dp_pct, dp_bias_pct and p_pull",
     .parse = tolerance_parse_minimum},
    {"max", 0, OPTION_CUSTOM, FIELD(plan.tolerances), "FIGURE=LIMIT",
     .help = "fail where a figure's absolute value is above a limit", .parse = tolerance_parse_maximum},
    {"exact", 0, OPTION_FLAG, FIELD(exact),
     .help = "only check that two outputs are the same bit for bit, and name the first difference"},
    {0},
};

static int exit_code_of(const compared_files *files, bool has_passed)
{
    const size_t n_losses = files->tracks.n_losses + files->reference.n_losses;
    if (n_losses > 0)
        command_warning(&command, "%zu damaged stretches of %s were skipped", n_losses,
                        files->tracks.n_losses ? files->tracks.path : files->reference.path);
    if (!has_passed)
        return EXIT_FAILED;
    return n_losses > 0 ? EXIT_DAMAGED : EXIT_OK;
}

static int run_matching(const choices *chosen, compared_files *files)
{
    const char *const inputs[] = {chosen->plan.tracks_path, chosen->plan.reference_path};
    dc_error error;
    output_file *page = NULL;
    if (chosen->html && !(page = output_file_create(chosen->html, chosen->force, inputs, 2, &error)))
        return command_failure(&command, &error);
    comparison result;
    if (!compare_by_matching(&chosen->plan, files, &result, &error)) {
        output_file_discard(page);
        return command_failure(&command, &error);
    }
    if (chosen->json)
        report_json(stdout, &result);
    else
        report_table(stdout, &result, !chosen->brief);
    if (page) {
        report_page(output_file_stream(page), &result);
        if (!output_file_commit(page, &error))
            return command_failure(&command, &error);
    }
    return exit_code_of(files, result.all_tolerances_hold);
}

static int run_exact(const choices *chosen, compared_files *files)
{
    dc_error error;
    exact_verdict verdict;
    if (!compare_exactly(&chosen->plan, files, &verdict, &error))
        return command_failure(&command, &error);
    (chosen->json ? report_exact_json : report_exact_text)(stdout, &verdict);
    return exit_code_of(files, !verdict.differs);
}

int compare_command(int argc, char **argv)
{
    choices chosen = {.plan = compare_default_plan()};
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
    chosen.plan.tracks_path = line.operands[0];
    chosen.plan.reference_path = line.operands[1];
    compared_files files = {0};
    const int code = chosen.exact ? run_exact(&chosen, &files) : run_matching(&chosen, &files);
    compared_files_free(&files);
    return code;
}
