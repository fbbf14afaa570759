/* dcreco merge: joins the outputs of several runs into the one that a single run would have written. */
#include <inttypes.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/run_report.h"
#include "cmd/shared/versions.h"
#include "reco/farm/merge.h"

typedef struct {
    const char *output;
    bool force, quiet;
} merge_options;

static const command_spec command = {
    .name = "merge",
    .synopsis = "PART... -o OUT.h5 [OPTION...]",
    .description = "Join HDF5 outputs of 'dcreco run' into the file that a single run would have written.\n\n"
                   "Shards of the same inputs may be given in any order. Parts made from different inputs are joined\n"
                   "in the order given. The merge is refused if parts overlap, are missing or partial, or were made\n"
                   "with different options, cuts, maps or constants. The exit code is 3 if the run of any part\n"
                   "skipped damaged input.",
    .examples = "  dcreco run big.hipo --shard 0/2 -o part0.h5\n"
                "  dcreco run big.hipo --shard 1/2 -o part1.h5\n"
                "  dcreco merge part*.h5 -o tracks.h5",
    .min_operands = 1,
    .max_operands = ANY_OPERANDS,
};

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(merge_options, output), "FILE", .help = "the HDF5 file to write"},
    {"force", 'f', OPTION_FLAG, offsetof(merge_options, force), .help = "replace FILE if it exists"},
    {"quiet", 'q', OPTION_FLAG, offsetof(merge_options, quiet), .help = "print warnings only, and no summary"},
    {0},
};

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
    dc_error filled;
    if (h5_output_warning(output, &filled))
        command_warning(&command, "%s", filled.message);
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
    bool ok = merge_parts(&output, file, line.operands, line.n_operands, interrupt_requested, &error);
    if (ok)
        ok = output_file_commit(file, &error);
    else
        output_file_discard(file);
    const int code = ok ? conclude(&output, &chosen, line.n_operands) : command_failure(&command, &error);
    h5_output_close(&output);
    return code;
}
