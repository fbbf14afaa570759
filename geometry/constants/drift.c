#include "geometry/constants/drift.h"

#include <math.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
    const char *name;          /* in time2dist */
    const char *pressure_name; /* in t2d_pressure, before _a0, _a1 and _a2 */
    size_t offset;             /* in drift_cell */
    double min, max;
    bool of_field; /* it is used only in region 2; elsewhere the tables may hold anything */
} drift_parameter;

enum { MAX_DIST_BETA = 2 }; /* cm */

static const drift_parameter parameters[] = {
    {"v0", "v0", offsetof(drift_cell, v0), 2e-4, 0.05, false},
    {"c2", "vmid", offsetof(drift_cell, v_mid), 2e-4, 0.05, false},
    {"c1", "c1", offsetof(drift_cell, r), 0.1, 1, false},
    {"tmax", "tmax", offsetof(drift_cell, t_max), 20, 3000, false},
    {"distbeta", "distbeta", offsetof(drift_cell, dist_beta), 0, MAX_DIST_BETA, false},
    {"delta_bfield_coefficient", "delta_bfield", offsetof(drift_cell, delta_b), 0, 5, true},
    {"b1", "b1", offsetof(drift_cell, b[0]), -200, 200, true},
    {"b2", "b2", offsetof(drift_cell, b[1]), -200, 200, true},
    {"b3", "b3", offsetof(drift_cell, b[2]), -200, 200, true},
    {"b4", "b4", offsetof(drift_cell, b[3]), -200, 200, true},
};

enum { N_PARAMETERS = sizeof parameters / sizeof *parameters };

static double *parameter_in(drift_cell *cell, const drift_parameter *parameter)
{
    return (double *)((char *)cell + parameter->offset);
}

void clamp_drift_parameters(drift_cell *cell)
{
    for (const drift_parameter *own = parameters; own < parameters + N_PARAMETERS; own++)
        *parameter_in(cell, own) = fmin(fmax(*parameter_in(cell, own), own->min), own->max);
}

static double at_pressure(table_cursor *row, const drift_parameter *parameter, double excess_pressure, int degree)
{
    double value = 0;
    for (int power = 0; power <= degree; power++) {
        char name[32];
        snprintf(name, sizeof name, "%s_a%d", parameter->pressure_name, power);
        if (row_has(row, name))
            value += row_number(row, name, -INFINITY, INFINITY) * pow(excess_pressure, power);
    }
    if (!(value >= parameter->min && value <= parameter->max))
        row_fail(row, "%s comes to %g at a pressure of %g relative to the reference, and must be from %g to %g",
                 parameter->pressure_name, value, excess_pressure, parameter->min, parameter->max);
    return value;
}

/* The hall's pressure minus the reference pressure. It is 0 unless both tables are there. */
static bool read_excess_pressure(const detector_constants *constants, double *excess, dc_error *error)
{
    enum { HALL_SENSOR = 3 };
    table_cursor hall = table_begin(constants->tables[CONSTANTS_PRESSURE], error);
    table_cursor reference = table_begin(chosen_table(constants, CONSTANTS_REFERENCE_PRESSURE), error);
    *excess = 0;
    if (find_global_row(&hall, HALL_SENSOR) && find_global_row(&reference, 0))
        *excess = row_number(&hall, "value", 0, 1e6) - row_number(&reference, "pressure", 0, 1e6);
    return !hall.failed && !reference.failed;
}

static bool read_time_to_distance(const detector_constants *constants, detector *dc, dc_error *error)
{
    const constants_table *table = chosen_table(constants, CONSTANTS_TIME2DIST);
    const bool by_pressure = table != constants->tables[CONSTANTS_TIME2DIST];
    double excess_pressure = 0;
    if (by_pressure && !read_excess_pressure(constants, &excess_pressure, error))
        return false;

    /* The releases of coatjava that read the v2 table ignore its quadratic terms. */
    const int degree = table == constants->tables[CONSTANTS_T2D_PRESSURE_V2] ? 1 : 2;
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS);
        const int superlayer = row_index(&row, "superlayer", N_SUPERLAYERS);
        drift_cell *cell = &dc->cells[sector][superlayer];
        for (int i = 0; i < N_PARAMETERS; i++) {
            const drift_parameter *own = &parameters[i];
            if (!own->of_field || superlayer / 2 == 1)
                *parameter_in(cell, own) = by_pressure ? at_pressure(&row, own, excess_pressure, degree)
                                                       : row_number(&row, own->name, own->min, own->max);
        }
    }
    return !row.failed;
}

/* The releases of coatjava that read the older t2d_pressure still take distbeta from time2dist. */
static bool read_time_walk(const detector_constants *constants, detector *dc, dc_error *error)
{
    const constants_table *const *tables = constants->tables;
    table_cursor row = table_begin(tables[CONSTANTS_T2D_PRESSURE] ? tables[CONSTANTS_TIME2DIST] : NULL, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS);
        drift_cell *cell = &dc->cells[sector][row_index(&row, "superlayer", N_SUPERLAYERS)];
        cell->dist_beta = row_number(&row, "distbeta", 0, MAX_DIST_BETA);
    }
    return !row.failed;
}

static void check_resolution(table_cursor *row, const drift_cell *cell)
{
    enum { STEPS = 50 };
    for (int i = 0; i <= STEPS; i++) {
        const double distance = cell->d_max * i / STEPS, sigma = drift_resolution(cell, distance);
        if (!(sigma >= 1e-4 && sigma <= 10))
            row_fail(row, "the resolution comes to %g cm at %.3g cm from the wire", sigma, distance);
    }
}

static bool read_resolution(const constants_table *table, detector *dc, dc_error *error)
{
    const double cm_per_mm = 0.1;
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS);
        drift_cell *cell = &dc->cells[sector][row_index(&row, "superlayer", N_SUPERLAYERS)];
        cell->sigma[0] = row_number(&row, "parameter1", -100, 100);
        cell->sigma[1] = row_number(&row, "parameter2", -100, 100);
        cell->sigma[2] = row_number(&row, "parameter3", 1e-6, 100);
        cell->sigma[3] = row_number(&row, "parameter4", -100, 100);
        cell->sigma_beam = 0;
        cell->sigma_scale = cm_per_mm * row_number(&row, "scale", 1e-3, 100);
        check_resolution(&row, cell);
    }
    return !row.failed;
}

bool apply_drift(const detector_constants *constants, detector *dc, dc_error *error)
{
    for (int sector = 0; constants->beam_resolution && sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            drift_use_beam_resolution(&dc->cells[sector][superlayer]);
    return read_time_to_distance(constants, dc, error) && read_time_walk(constants, dc, error) &&
           read_resolution(constants->tables[CONSTANTS_RESOLUTION], dc, error);
}
