#include "calibration/table_folder.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/ccdb/folder.h"
#include "data/file_kind.h"

#define SIGNATURE "fitted by dcreco"

/* Makes each missing folder of `path` from its byte number `first` on. */
static bool make_folders(table_folder *output, char *path, size_t first, dc_error *error)
{
    for (char *slash = strchr(path + first, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const bool is_new = mkdir(path, 0777) == 0;
        if (!is_new && errno != EEXIST)
            return error_set(error, "cannot make the folder %s: %s", path, strerror(errno));
        if (is_new && output->n_new_folders < MAX_NEW_FOLDERS)
            output->new_folders[output->n_new_folders++] = strdup(path);
        *slash = '/';
    }
    return true;
}

static void read_old_tables(const char *folder, constants_table *tables[N_CONSTANTS])
{
    stray_files strays;
    dc_error ignored; /* a folder with no table is the usual case */
    constants_folder_read(folder, constants_shapes, N_CONSTANTS, tables, &strays, &ignored);
}

bool table_folder_has_foreign(const char *path, constants_id table)
{
    constants_table *tables[N_CONSTANTS] = {0};
    read_old_tables(path, tables);
    FILE *stream = tables[table] ? fopen(table_origin(tables[table]), "r") : NULL;
    char line[256];
    const bool is_ours = stream && fgets(line, sizeof line, stream) && strstr(line, SIGNATURE);
    const bool is_foreign = tables[table] && !is_ours;
    if (stream)
        fclose(stream);
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        table_destroy(tables[id]);
    return is_foreign;
}

static bool look_at_old_tables(table_folder *output, const char *folder, dc_error *error)
{
    constants_table *tables[N_CONSTANTS] = {0};
    read_old_tables(folder, tables);
    bool ok = true;
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        const constants_id family = constants_family(id);
        output->was_there[id] = tables[id];
        if (tables[id] && output->files[family] &&
            !file_is_same(table_origin(tables[id]), output_file_path(output->files[family])))
            ok = error_set(error, "%s would clash with the new %s; name another folder", table_origin(tables[id]),
                           constants_shapes[family].path);
        table_destroy(tables[id]);
    }
    return ok;
}

bool table_folder_open(table_folder *output, const char *path, const constants_id *tables, int count, bool force,
                       dc_error *error)
{
    *output = (table_folder){0};
    for (int i = 0; i < count; i++) {
        char file[PATH_MAX];
        if (snprintf(file, sizeof file, "%s%s.txt", path, constants_shapes[tables[i]].path) >= PATH_MAX)
            return error_set(error, "%.100s...: %s", path, strerror(ENAMETOOLONG));
        if (!make_folders(output, file, strlen(path), error) ||
            !(output->files[tables[i]] = output_file_create(file, force, NULL, 0, error)))
            return false;
    }
    return look_at_old_tables(output, path, error);
}

FILE *table_folder_begin(table_folder *output, constants_id table, const char *command)
{
    FILE *stream = output_file_stream(output->files[table]);
    fprintf(stream, "# %s, " SIGNATURE " %s " DCRECO_VERSION "\n", constants_shapes[table].path, command);
    output->is_begun[table] = true;
    return stream;
}

bool table_folder_commit(table_folder *output, dc_error *error)
{
    /* The tables belong together, so none gets its name before all are on the disk. */
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        FILE *stream = output->is_begun[id] ? output_file_stream(output->files[id]) : NULL;
        if (stream && (fflush(stream) || ferror(stream)))
            return output_file_fail(output->files[id], errno, error);
    }
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        if (!output->is_begun[id])
            continue;
        output_file *file = output->files[id];
        output->files[id] = NULL;
        if (!output_file_commit(file, error))
            return false;
    }
    return true;
}

void table_folder_close(table_folder *output)
{
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        output_file_discard(output->files[id]);
    while (output->n_new_folders > 0) {
        char *folder = output->new_folders[--output->n_new_folders];
        if (folder)
            rmdir(folder); /* fails, as it should, where a table was written */
        free(folder);
    }
}
