#include "calibration/timing/tables.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "data/ccdb/folder.h"
#include "data/file_kind.h"

static const constants_id table_ids[N_OUTPUT_TABLES] = {CONSTANTS_T0, CONSTANTS_TIME2DIST};

/* Makes each missing folder of `path` from its byte number `first` on. */
static bool make_folders(table_folder *output, char *path, size_t first, dc_error *error)
{
    for (char *slash = strchr(path + first, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) == 0)
            output->new_folders[output->n_new_folders++] = strdup(path);
        else if (errno != EEXIST)
            return error_set(error, "cannot make the folder %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return true;
}

static bool check_for_rivals(const table_folder *output, const char *folder, dc_error *error)
{
    constants_table *tables[N_CONSTANTS] = {0};
    stray_files strays;
    dc_error ignored; /* a folder with no table is the usual case */
    constants_folder_read(folder, constants_shapes, N_CONSTANTS, tables, &strays, &ignored);
    bool ok = true;
    for (constants_id id = 0; id < N_CONSTANTS; id++) {
        for (int i = 0; i < N_OUTPUT_TABLES; i++)
            if (tables[id] && constants_family(id) == table_ids[i] &&
                !file_is_same(table_origin(tables[id]), output_file_path(output->files[i])))
                ok = error_set(error, "%s would clash with the new %s; name another folder", table_origin(tables[id]),
                               constants_shapes[table_ids[i]].path);
        table_destroy(tables[id]);
    }
    return ok;
}

bool table_folder_open(table_folder *output, const char *path, bool force, dc_error *error)
{
    *output = (table_folder){0};
    for (int i = 0; i < N_OUTPUT_TABLES; i++) {
        char file[PATH_MAX];
        if (snprintf(file, sizeof file, "%s%s.txt", path, constants_shapes[table_ids[i]].path) >= PATH_MAX)
            return error_set(error, "%.100s...: %s", path, strerror(ENAMETOOLONG));
        if (!make_folders(output, file, strlen(path), error) ||
            !(output->files[i] = output_file_create(file, force, NULL, 0, error)))
            return false;
    }
    return check_for_rivals(output, path, error);
}

static void write_t0(FILE *stream, const timing_constants *timing, const superlayer_correction *corrections)
{
    fputs("#& sector superlayer slot cable T0Correction T0Error\n", stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                fprintf(stream, "%d %d %d %d %.3f %.3f\n", sector + 1, superlayer + 1, cable / N_CABLES + 1,
                        cable % N_CABLES + 1, timing->t0[sector][superlayer][cable],
                        corrections[superlayer].t0_errors[sector][cable]);
}

static void write_time2dist(FILE *stream, const timing_constants *timing)
{
    fputs("#& sector superlayer component v0 deltanm tmax distbeta delta_bfield_coefficient b1 b2 b3 b4 delta_T0 c1 c2 "
          "c3\n",
          stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            const drift_cell *cell = &timing->cells[sector][superlayer];
            fprintf(stream, "%d %d 0 %.9g 0 %.9g %.9g %.9g %.9g %.9g %.9g %.9g 0 %.9g %.9g 0\n", sector + 1,
                    superlayer + 1, cell->v0, cell->t_max, cell->dist_beta, cell->delta_b, cell->b[0], cell->b[1],
                    cell->b[2], cell->b[3], cell->r, cell->v_mid);
        }
}

bool table_folder_write(table_folder *output, const timing_constants *timing,
                        const superlayer_correction corrections[N_SUPERLAYERS], dc_error *error)
{
    /* The tables belong together, so neither gets its name before both are on the disk. */
    for (int i = 0; i < N_OUTPUT_TABLES; i++) {
        FILE *stream = output_file_stream(output->files[i]);
        fprintf(stream, "# %s, fitted by dcreco calibrate " DCRECO_VERSION "\n", constants_shapes[table_ids[i]].path);
        if (i == OUTPUT_T0)
            write_t0(stream, timing, corrections);
        else
            write_time2dist(stream, timing);
        if (fflush(stream) || ferror(stream))
            return output_file_fail(output->files[i], errno, error);
    }
    for (int i = 0; i < N_OUTPUT_TABLES; i++) {
        output_file *file = output->files[i];
        output->files[i] = NULL;
        if (!output_file_commit(file, error))
            return false;
    }
    return true;
}

void table_folder_close(table_folder *output)
{
    for (int i = 0; i < N_OUTPUT_TABLES; i++)
        output_file_discard(output->files[i]);
    while (output->n_new_folders > 0) {
        char *folder = output->new_folders[--output->n_new_folders];
        if (folder)
            rmdir(folder); /* fails, as it should, where a table was written */
        free(folder);
    }
}
