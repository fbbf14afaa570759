/* dcreco compare: its options, and where its reports go. */
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdlib.h>

#include "cmd/shared/options.h"
#include "data/output_file.h"
#include "data/same_output.h"
#include "validation/compare/procedure.h"
#include "validation/compare/report/report.h"

typedef struct {
    compare_plan plan;
    bool brief, json, force, exact;
    const char *html, *matches;
} choices;

static const command_spec command = {
    .name = "compare",
    .synopsis = "TRACKS REFERENCE [OPTION...]",
    .description = "Compare tracks with a reference or with the truth: efficiency, extra tracks, bias,\n"
                   "resolution and pulls. Either file may be dcreco's HDF5, HIPO, or CSV with the\n"
                   "columns event,q,px,py,pz. The exit code is 1 if a limit is broken.\n",
    .examples = "  dcreco compare tracks.h5 simulated.hipo --html report.html\n"
                "  dcreco compare tracks.h5 cooked.hipo --reference rec --matches pairs.csv\n"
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
     .help = "which tracks to read from TRACKS: time-based, hit-based, constrained to the beam, REC::Particle or "
             "MC::Particle "
             "(default: the first of tb, rec and hb that the file has)"},
    {"reference", 0, OPTION_CHOICE, FIELD(plan.reference_source), TRACK_SOURCE_WORDS,
     .help = "which tracks to read from REFERENCE (default: mc if the file has it, otherwise as for --tracks)"},
    {"ignore-runs", 0, OPTION_FLAG, FIELD(plan.ignore_runs), .help = "pair the events by their event number alone"},
    {"common-events", 0, OPTION_FLAG, FIELD(plan.common_events),
     .help = "leave out the events that only one file has, whose tracks otherwise count as missing or extra"},
    {"p-range", 0, OPTION_CUSTOM, FIELD(plan.p_range), "FROM:TO",
     .help = "count only the reference tracks in this range of momentum, in GeV, as findable", .parse = parse_range},
    {"theta-range", 0, OPTION_CUSTOM, FIELD(plan.theta_range), "FROM:TO", .help = "the same for theta, in degrees",
     .parse = parse_range},
    {"match-p", 0, OPTION_NUMBER, FIELD(plan.window.p_percent), "PERCENT",
     .help = "the largest difference in momentum between two matched tracks (default: 10)", .min = 1e-6, .max = 1000},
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
    {"matches", 0, OPTION_TEXT, FIELD(matches), "FILE",
     .help = "also write the matched pairs as CSV, for joining the tracks of the two files"},
    {"force", 'f', OPTION_FLAG, FIELD(force), .help = "replace these files if they exist"},
    {0},
};

static const option_spec verdict_specs[] = {
    {"min", 0, OPTION_CUSTOM, FIELD(plan.tolerances), "FIGURE=LIMIT",
     .help =
         "fail if a figure is below a limit; this may be repeated. The figures are the top-level numbers of --json, "
         "such as efficiency_pct, fakes_pct, dp_pct, dp_bias_pct and p_pull",
     .parse = tolerance_parse_minimum},
    {"max", 0, OPTION_CUSTOM, FIELD(plan.tolerances), "FIGURE=LIMIT",
     .help = "fail if the absolute value of a figure is above a limit", .parse = tolerance_parse_maximum},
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

/* A report that goes into a file, if its option was given. */
typedef struct {
    const char *path;
    void (*write)(FILE *stream, const comparison *result);
    output_file *file;
} report_file;

enum { N_REPORT_FILES = 2 };

static bool compare_and_report(const choices *chosen, report_file *reports, compared_files *files, comparison *result,
                               dc_error *error)
{
    const char *const inputs[] = {chosen->plan.tracks_path, chosen->plan.reference_path};
    for (report_file *report = reports; report < reports + N_REPORT_FILES; report++)
        if (report->path && !(report->file = output_file_create(report->path, chosen->force, inputs, 2, error)))
            return false;
    if (!compare_by_matching(&chosen->plan, files, result, error))
        return false;
    if (chosen->json)
        report_json(stdout, result);
    else
        report_table(stdout, result, !chosen->brief);
    for (report_file *report = reports; report < reports + N_REPORT_FILES; report++) {
        output_file *file = report->file;
        if (!file)
            continue;
        report->file = NULL;
        report->write(output_file_stream(file), result);
        if (!output_file_commit(file, error))
            return false;
    }
    return true;
}

static int run_matching(const choices *chosen, compared_files *files)
{
    report_file reports[N_REPORT_FILES] = {{.path = chosen->html, .write = report_page},
                                           {.path = chosen->matches, .write = report_matches}};
    comparison result;
    dc_error error;
    const bool ok = compare_and_report(chosen, reports, files, &result, &error);
    for (int i = 0; i < N_REPORT_FILES; i++)
        output_file_discard(reports[i].file);
    return ok ? exit_code_of(files, result.all_tolerances_hold) : command_failure(&command, &error);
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
                                                "match-phi",     "html",    "matches",     "min",     "max"};
    for (size_t i = 0; chosen.exact && i < sizeof matching_only / sizeof *matching_only; i++)
        if (option_given(&line, matching_only[i]))
            return usage_error(&command, "--exact does no matching, so it does not go with --%s", matching_only[i]);

    if (chosen.html && chosen.matches && same_output_target(chosen.html, chosen.matches))
        return usage_error(&command, "--html and --matches name the same file");

    /* GSL would abort on the underflows that wild values in a file give. */
    gsl_set_error_handler_off();
    chosen.plan.tracks_path = line.operands[0];
    chosen.plan.reference_path = line.operands[1];
    compared_files files = {0};
    const int code = chosen.exact ? run_exact(&chosen, &files) : run_matching(&chosen, &files);
    compared_files_free(&files);
    return code;
}
