#include "calibration/tables.h"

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

bool calibration_open_folder(table_folder *output, const char *path, const calibration_plan *plan, bool force,
                             dc_error *error)
{
    (void)plan;
    return table_folder_open(output, path, (constants_id[]){CONSTANTS_T0, CONSTANTS_TIME2DIST}, 2, force, error);
}

bool calibration_write(const calibration *result, table_folder *output, dc_error *error)
{
    write_t0(table_folder_begin(output, CONSTANTS_T0, "calibrate"), &result->timing, result->corrections);
    write_time2dist(table_folder_begin(output, CONSTANTS_TIME2DIST, "calibrate"), &result->timing);
    return table_folder_commit(output, error);
}
