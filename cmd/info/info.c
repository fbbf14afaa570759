/* `dcreco info`: says what a file holds. Files of events are in events.c. */
#include <stdio.h>
#include <string.h>

#include "cmd/commands.h"
#include "cmd/info/events.h"
#include "cmd/info/facts.h"
#include "cmd/shared/map_summary.h"
#include "cmd/shared/options.h"
#include "data/ccdb/folder.h"
#include "data/ccdb/snapshot.h"
#include "data/file_kind.h"
#include "data/hdf5/reader.h"
#include "geometry/constants/constants.h"
#include "reco/pipeline/parts.h"

static const command_spec command = {
    .name = "info",
    .synopsis = "FILE...",
    .description = "Say what a file holds: HIPO or CSV hits, LUND events, an HDF5 output of dcreco, a field map, a\n"
                   "table of constants, or a CCDB snapshot. A file of events is read to its end, so this also checks\n"
                   "it: the exit code is 3 if it is damaged.\n",
    .examples = "  dcreco info events.hipo\n  dcreco info tracks.h5\n",
    .min_operands = 1,
    .max_operands = ANY_OPERANDS,
};

static int describe_hdf5(const char *path, dc_error *error)
{
    h5_reader *reader = h5_reader_open(path, error);
    if (!reader)
        return EXIT_FAILED;
    const attribute_list *attributes = h5_reader_attributes(reader);
    const part_state state = part_state_from(attributes);
    printf("%s: an HDF5 output of dcreco%s\n", path,
           state == PART_PARTIAL   ? ", partial: its run was interrupted, and --resume completes it"
           : state == PART_DAMAGED ? ", whose run skipped damaged input"
                                   : "");
    size_t n_tables = 0;
    const h5_table *tables = h5_reader_tables(reader, &n_tables);
    for (const h5_table *table = tables; table < tables + n_tables; table++) {
        const h5_column *entry = h5_table_column(table, entry_column.name);
        print_fact(table->name, "%zu rows, %zu columns", table->n_rows,
                   table->n_columns - (entry && entry->is_rebuilt));
    }
    print_attributes(attributes);
    h5_reader_close(reader);
    return EXIT_OK;
}

static int describe_map(const char *path, dc_error *error)
{
    return print_map_summary(path, error) ? EXIT_OK : EXIT_FAILED;
}

static int describe_ccdb(const char *path, dc_error *error)
{
    ccdb *snapshot = ccdb_open(path, "default", "", error);
    if (!snapshot)
        return EXIT_FAILED;
    printf("%s: a CCDB snapshot, for --ccdb\n", path);
    char variations[CCDB_LIST_SIZE];
    ccdb_list_variations(snapshot, variations);
    print_fact("variations", "%s", variations);
    ccdb_close(snapshot);
    return EXIT_OK;
}

/* A table of constants is recognised by its file name, as it is for --constants. */
static int describe_text(const char *path, dc_error *error)
{
    const int id = constants_shape_of_name(basename(path), constants_shapes, N_CONSTANTS);
    if (id < 0)
        return describe_text_events(path, error);
    constants_table *table = table_read_text(&constants_shapes[id], path, error);
    if (!table)
        return EXIT_FAILED;
    printf("%s: a table of constants, for --constants\n", path);
    print_fact("table", "%s", constants_shapes[id].path);
    print_fact("rows", "%zu", table_rows(table));
    table_destroy(table);
    return EXIT_OK;
}

static int describe(const char *path)
{
    static int (*const describers[])(const char *, dc_error *) = {
        [FILE_HIPO] = describe_hipo,   [FILE_HDF5] = describe_hdf5, [FILE_FIELD_MAP] = describe_map,
        [FILE_SQLITE] = describe_ccdb, [FILE_TEXT] = describe_text,
    };
    dc_error error;
    file_kind kind = FILE_TEXT;
    const int code = file_kind_of(path, &kind, &error) ? describers[kind](path, &error) : EXIT_FAILED;
    fflush(stdout);
    if (code == EXIT_DAMAGED)
        command_warning(&command, "%s is damaged", path);
    return code == EXIT_FAILED ? command_failure(&command, &error) : code;
}

int info_command(int argc, char **argv)
{
    const option_group no_options[] = {{0}};
    command_line line;
    if (!options_parse(&command, no_options, argc, argv, &line))
        return line.exit_code;
    int worst = EXIT_OK;
    for (int i = 0; i < line.n_operands; i++) {
        const int code = describe(line.operands[i]);
        if (code != EXIT_OK && worst != EXIT_FAILED)
            worst = code;
    }
    return worst;
}
