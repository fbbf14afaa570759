#include "calibration/report.h"

#include <math.h>

#define MICRONS_PER_CM 1e4
#define UNKNOWN_T0_ERROR 10.0 /* ns, which moves a hit by about its resolution */

static void write_t0(FILE *stream, const calibration *result)
{
    fputs("#& sector superlayer slot cable T0Correction T0Error\n", stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                fprintf(stream, "%d %d %d %d %.3f %.3f\n", sector + 1, superlayer + 1, cable / N_CABLES + 1,
                        cable % N_CABLES + 1, result->timing.t0[sector][superlayer][cable],
                        result->corrections[superlayer].t0_errors[sector][cable]);
}

static void write_time2dist(FILE *stream, const calibration *result)
{
    fputs("#& sector superlayer component v0 deltanm tmax distbeta delta_bfield_coefficient b1 b2 b3 b4 delta_T0 c1 c2 "
          "c3\n",
          stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            const drift_cell *cell = &result->timing.cells[sector][superlayer];
            fprintf(stream, "%d %d 0 %.9g 0 %.9g %.9g %.9g %.9g %.9g %.9g %.9g 0 %.9g %.9g 0\n", sector + 1,
                    superlayer + 1, cell->v0, cell->t_max, cell->dist_beta, cell->delta_b, cell->b[0], cell->b[1],
                    cell->b[2], cell->b[3], cell->r, cell->v_mid);
        }
}

static void write_resolution(FILE *stream, const calibration *result)
{
    fputs("#& sector superlayer component parameter1 parameter2 parameter3 parameter4 scale\n", stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            const double *sigma = result->resolutions[superlayer].sigma;
            fprintf(stream, "%d %d 0 %.6g %.6g %.6g %.6g 1\n", sector + 1, superlayer + 1, sigma[0], sigma[1], sigma[2],
                    sigma[3]);
        }
}

static void write_wire_status(FILE *stream, const calibration *result)
{
    fprintf(stream,
            "# The status is %d for a good wire, %d for a dead one, %d for a hot one, and %d for one that an earlier "
            "table flagged.\n",
            WIRE_GOOD, WIRE_DEAD, WIRE_HOT, WIRE_FLAGGED);
    fputs("#& sector layer component status\n", stream);
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++)
                fprintf(stream, "%d %d %d %d\n", sector + 1, layer + 1, wire + 1,
                        result->wires.of[sector][layer][wire]);
}

static void write_start_time(FILE *stream, const calibration *result)
{
    fprintf(stream, "#& sector layer component mean sigma\n0 0 0 %.2f %.2f\n", result->start_time.mean,
            result->start_time.sigma);
}

static const struct {
    constants_id id;
    void (*write)(FILE *stream, const calibration *result);
} tables[N_FITS] = {
    [FIT_T0] = {CONSTANTS_T0, write_t0},
    [FIT_DRIFT] = {CONSTANTS_TIME2DIST, write_time2dist},
    [FIT_RESOLUTION] = {CONSTANTS_RESOLUTION, write_resolution},
    [FIT_WIRES] = {CONSTANTS_WIRE_STATUS, write_wire_status},
    [FIT_START_TIME] = {CONSTANTS_START_TIME, write_start_time},
};

constants_id calibration_table(calibration_fit fit)
{
    return tables[fit].id;
}

bool calibration_open_folder(table_folder *output, const char *path, const calibration_plan *plan, bool force,
                             dc_error *error)
{
    constants_id wanted[N_FITS];
    int count = 0;
    for (calibration_fit fit = 0; fit < N_FITS; fit++)
        if (plan->fits[fit])
            wanted[count++] = tables[fit].id;
    return table_folder_open(output, path, wanted, count, force, error);
}

bool calibration_write(const calibration *result, table_folder *output, dc_error *error)
{
    for (calibration_fit fit = 0; fit < N_FITS; fit++)
        if (result->is_fitted[fit])
            tables[fit].write(table_folder_begin(output, tables[fit].id, "calibrate"), result);
    return table_folder_commit(output, error);
}

static void print_residuals(const superlayer_sums *sums, FILE *stream)
{
    const double hits = fmax(sums->hits, 1);
    fprintf(stream, "  %8.0f %5.0f %5.0f", sums->hits, MICRONS_PER_CM * sums->sum / hits,
            MICRONS_PER_CM * sqrt(sums->sum_of_squares / hits));
}

static void print_superlayers(const calibration *result, FILE *stream)
{
    static const char *const grains[] = {"kept", "superlayer", "sector", "cable"};
    fprintf(stream, "%10s  %-20s  %-20s  %9s  %s\n", "", "    residuals before", "     residuals after", "T0 change",
            "fitted by");
    fprintf(stream, "%10s  %8s %5s %5s  %8s %5s %5s  %9s  %-10s  %s\n", "superlayer", "hits", "mean", "rms", "hits",
            "mean", "rms", "ns", "T0", "drift");
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const superlayer_correction *correction = &result->corrections[superlayer];
        fprintf(stream, "%10d", superlayer + 1);
        print_residuals(&result->before.superlayers[superlayer], stream);
        print_residuals(&result->after.superlayers[superlayer], stream);
        fprintf(stream, "  %+9.1f  %-10s  %s\n", mean_t0_change(result, superlayer), grains[correction->t0_grain],
                grains[correction->drift_grain]);
    }
    fprintf(stream, "Residuals are in microns, from %.0f tracks before and %.0f after.\n", result->before.tracks,
            result->after.tracks);
    if (result->start_time_is_fitted)
        fprintf(stream, "The start time was fitted (mean %.1f ns), so the T0 changes were made to average 0.\n",
                result->after.start_time_sum / result->after.timed_events);
}

static void print_cables(const calibration *result, FILE *stream)
{
    int unknown = 0;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        for (int sector = 0; sector < N_SECTORS; sector++)
            for (int cable = 0; cable < N_CELL_CABLES; cable++)
                unknown += result->corrections[superlayer].t0_errors[sector][cable] > UNKNOWN_T0_ERROR;
    if (result->cables_from_edges)
        fprintf(stream, "Cables so far off that their fit started from the leading edge of their times: %d.\n",
                result->cables_from_edges);
    for (int sector = 0; sector < N_SECTORS; sector++)
        if (result->sector_shifts[sector] != 0)
            fprintf(stream, "The tracks of sector %d were %.1f ns %s than the others, so all its T0s were moved.\n",
                    sector + 1, fabs(result->sector_shifts[sector]),
                    result->sector_shifts[sector] > 0 ? "later" : "earlier");
    if (unknown)
        fprintf(stream, "Cables with too few hits for a T0 of their own: %d. T0Error shows which they are.\n", unknown);
}

static void print_resolution(const timing_constants *timing, FILE *stream)
{
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        const drift_cell *cell = &timing->cells[0][superlayer];
        fprintf(stream, " %.0f", MICRONS_PER_CM * drift_resolution(cell, cell->d_max / 2));
    }
}

void calibration_print(const calibration *result, FILE *stream)
{
    print_superlayers(result, stream);
    print_cables(result, stream);
    if (result->is_fitted[FIT_RESOLUTION]) {
        fputs("Resolution in the middle of a cell, by superlayer:", stream);
        print_resolution(&result->timing, stream);
        fputs(" microns; it was", stream);
        print_resolution(&result->start, stream);
        fputs(".\n", stream);
    } else if (result->plan.fits[FIT_RESOLUTION]) {
        fputs("The resolution was not fitted: that needs about 300 tracks, and T0s that have settled.\n", stream);
    }
    if (result->is_fitted[FIT_WIRES])
        fprintf(stream, "Wires: %d dead, %d hot, and %d more that the constants already flagged.\n",
                wire_status_count(&result->wires, WIRE_DEAD), wire_status_count(&result->wires, WIRE_HOT),
                wire_status_count(&result->wires, WIRE_FLAGGED));
    if (result->is_fitted[FIT_START_TIME])
        fprintf(stream,
                "Typical start time: %.1f ns, with a spread of %.1f ns; %.1f %% of the events are in that peak.\n",
                result->start_time.mean, result->start_time.sigma, 100 * result->start_time.share);
    else if (result->plan.fits[FIT_START_TIME])
        fputs("The typical start time was not fitted: that needs 50 events with a start time of their own, and T0s "
              "that have settled.\n",
              stream);
}
