/* dcreco merge: joins the outputs of several runs into the one that a single run would have written. */
#include <inttypes.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/run_report.h"
#include "cmd/shared/versions.h"
#include "data/output_file.h"
#include "reco/farm/merge_plan.h"
#include "reco/pipeline/h5_output.h"

typedef struct {
    const char *output;
    bool force, quiet;
} merge_options;

static const command_spec command = {
    "merge",
    "PART... -o OUT.h5 [OPTION...]",
    "Join HDF5 outputs of 'dcreco run' into the file that one run would have written.\n\n"
    "Shards of the same inputs may come in any order. Parts made from different inputs are joined in\n"
    "the order given. Parts that overlap, are missing or partial, or have other settings are refused.\n"
    "The exit code is 3 where a part's run skipped damaged input.",
    "  dcreco run big.hipo --shard 0/2 -o part0.h5\n"
    "  dcreco run big.hipo --shard 1/2 -o part1.h5\n"
    "  dcreco merge part*.h5 -o tracks.h5",
    1,
    ANY_OPERANDS,
};

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(merge_options, output), "FILE", .help = "where to write"},
    {"force", 'f', OPTION_FLAG, offsetof(merge_options, force), .help = "replace FILE if it exists"},
    {"quiet", 'q', OPTION_FLAG, offsetof(merge_options, quiet), .help = "no summary; only warnings"},
    {0},
};

static bool copy_part(h5_output *output, const char *path, dc_error *error)
{
    h5_reader *reader = h5_reader_open(path, error);
    const bool ok = reader && h5_output_copy(output, reader, interrupt_requested, error);
    h5_reader_close(reader);
    return ok;
}

static bool write_merged(h5_output *output, const output_file *file, const command_line *line, dc_error *error)
{
    merge_plan plan;
    bool ok = merge_plan_make(&plan, line->operands, line->n_operands, &output->attributes, error) &&
              h5_output_open(output, output_file_temporary_path(file), output_file_path(file),
                             attributes_integer(&output->attributes, "detail", 0), error);
    for (int i = 0; ok && i < plan.n_parts; i++)
        ok = copy_part(output, plan.parts[i].path, error);
    merge_plan_free(&plan);
    if (!ok)
        return false;
    part_end(&output->attributes, false, 0);
    return h5_output_finish(output, &(pipeline_totals){0}, error);
}

static int conclude(const h5_output *output, const merge_options *chosen, int n_parts)
{
    size_t listed = 0;
    char *const *losses = attributes_texts(&output->attributes, "losses", &listed);
    for (size_t i = 0; i < listed && i < REPORTED_LOSSES; i++)
        command_warning(&command, "%s", losses[i]);
    const int64_t n_losses = attributes_integer(&output->attributes, "n_losses", 0);
    if (n_losses)
        command_warning(&command, "the parts' runs skipped damaged input in %" PRId64 " place%s", n_losses,
                        plural((uint64_t)n_losses));
    warn_of_mixed_versions(&output->attributes, "dcreco merge: warning: ", chosen->output, stderr);
    if (!chosen->quiet)
        fprintf(stderr, "Parts:     %d\nEvents:    %" PRId64 "\nTracks:    %" PRId64 "\nOutput:    %s\n", n_parts,
                output->counts[ENGINE_WRITE], output->counts[ENGINE_VERTEX], chosen->output);
    return n_losses ? EXIT_DAMAGED : EXIT_OK;
}

int merge_command(int argc, char **argv)
{
    merge_options chosen = {0};
    const option_group groups[] = {{"Options", specs, &chosen}, {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    if (!chosen.output)
        return usage_error(&command, "no output file; name one with -o OUT.h5");

    dc_error error;
    interrupt_catch();
    output_file *file =
        output_file_create(chosen.output, chosen.force, (const char *const *)line.operands, line.n_operands, &error);
    if (!file)
        return command_failure(&command, &error);
    command_check_ending(&command, chosen.output, "HDF5");
    h5_output output = {0};
    bool ok = write_merged(&output, file, &line, &error);
    if (ok)
        ok = output_file_commit(file, &error);
    else
        output_file_discard(file);
    const int code = ok ? conclude(&output, &chosen, line.n_operands) : command_failure(&command, &error);
    h5_output_close(&output);
    return code;
}
