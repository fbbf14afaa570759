/* dcreco export: one table of an HDF5 output as CSV. */
#include <string.h>

#include "cmd/shared/interrupt.h"
#include "cmd/shared/options.h"
#include "data/export/csv.h"
#include "data/output_file.h"
#include "reco/pipeline/parts.h"

typedef struct {
    const char *output, *table;
    bool force, quiet;
} export_options;

static const command_spec command = {
    .name = "export",
    .synopsis = "FILE -o OUT.csv [OPTION...]",
    .description = "Write one table of an HDF5 output as CSV, for pandas, ROOT or a spreadsheet.\n\n"
                   "The first line names the columns. Every number has enough digits to give back the stored\n"
                   "value exactly. 'dcreco info FILE' lists the tables that a file holds.",
    .examples = "  dcreco export tracks.h5 -o tracks.csv\n"
                "  dcreco export tracks.h5 --table events -o events.csv\n"
                "  dcreco export tracks.h5 --table hits -o - | gzip > hits.csv.gz",
    .min_operands = 1,
    .max_operands = 1,
};

static const option_spec specs[] = {
    {"output", 'o', OPTION_TEXT, offsetof(export_options, output), "FILE",
     .help = "the CSV file to write, or - for standard output"},
    {"table", 0, OPTION_TEXT, offsetof(export_options, table), "NAME", .help = "the table to write (default: tracks)"},
    {"force", 'f', OPTION_FLAG, offsetof(export_options, force), .help = "replace FILE if it exists"},
    {"quiet", 'q', OPTION_FLAG, offsetof(export_options, quiet), .help = "print warnings only, and no summary"},
    {0},
};

static const h5_table *find_table(const h5_reader *reader, const char *path, const char *name, dc_error *error)
{
    name += name[0] == '/';
    const h5_table *table = h5_reader_table(reader, name);
    if (table)
        return table;
    char names[512] = "";
    size_t count;
    const h5_table *tables = h5_reader_tables(reader, &count);
    for (size_t i = 0, used = 0; i < count && used < sizeof names; i++)
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", tables[i].name);
    error_set(error, "%s has no table '%s'; its tables are %s", path, name, names);
    return NULL;
}

/* CSV has no place for the attributes that say so. */
static void warn_of_missing_events(const h5_reader *reader, const char *path)
{
    const part_state state = part_state_from(h5_reader_attributes(reader));
    if (state == PART_PARTIAL)
        command_warning(&command, "%s is from an interrupted run, so it holds only a part of the events", path);
    if (state == PART_DAMAGED)
        command_warning(&command, "the run that wrote %s skipped damaged input, so events may be missing", path);
}

static bool export_table(h5_reader *reader, const char *path, const export_options *chosen, dc_error *error)
{
    const h5_table *table = find_table(reader, path, chosen->table, error);
    output_file *file = table ? output_file_create(chosen->output, chosen->force, &path, 1, error) : NULL;
    if (!file)
        return false;
    command_check_ending(&command, chosen->output, "CSV");
    if (!export_csv(reader, table, output_file_stream(file), interrupt_requested, error)) {
        output_file_discard(file);
        return false;
    }
    if (!output_file_commit(file, error))
        return false;
    warn_of_missing_events(reader, path);
    if (!chosen->quiet)
        fprintf(stderr, "Table:     /%s, %zu row%s of %zu column%s\nOutput:    %s\n", table->name, table->n_rows,
                plural(table->n_rows), table->n_columns, plural(table->n_columns), chosen->output);
    return true;
}

int export_command(int argc, char **argv)
{
    export_options chosen = {.table = "tracks"};
    const option_group groups[] = {{"Options", specs, &chosen}, {0}};
    command_line line;
    if (!options_parse(&command, groups, argc, argv, &line))
        return line.exit_code;
    if (!chosen.output)
        return usage_error(&command, "no output file; name one with -o OUT.csv, or give -o - for standard output");

    dc_error error;
    interrupt_catch();
    h5_reader *reader = h5_reader_open(line.operands[0], &error);
    const bool ok = reader && export_table(reader, line.operands[0], &chosen, &error);
    h5_reader_close(reader);
    return ok ? EXIT_OK : command_failure(&command, &error);
}
