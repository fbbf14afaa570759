#include "calibration/alignment/solver.h"

#include <gsl/gsl_eigen.h>
#include <string.h>

#include "geometry/vector.h"

enum { N = SECTOR_PARAMETERS };

/* Here every parameter is in units of its prior width. The prior's information is then 1 in every direction, and a mode
 * is weak where the tracks give less. */
#define WEAK_INFORMATION 1.0
/* A rotation of the sector is named as a weak mode if this share of it lies among the weak modes. */
#define NAMING_SHARE 0.8

/* The eigenvectors of the tracks' matrix, as columns, and their eigenvalues. */
typedef struct {
    double vectors[N][N], information[N];
} mode_set;

static double prior_width(const sector_setup *setup, int parameter)
{
    return setup->prior_widths[parameter % REGION_PARAMETERS];
}

static bool find_modes(const sector_equations *equations, const sector_setup *setup, mode_set *modes)
{
    double scaled[N][N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            scaled[i][j] = prior_width(setup, i) * equations->matrix[i][j] * prior_width(setup, j);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(N);
    if (!workspace)
        return false;
    gsl_matrix_view matrix = gsl_matrix_view_array(scaled[0], N, N);
    gsl_matrix_view vectors = gsl_matrix_view_array(modes->vectors[0], N, N);
    gsl_vector_view values = gsl_vector_view_array(modes->information, N);
    gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, workspace);
    gsl_eigen_symmv_free(workspace);
    return true;
}

static double component(const mode_set *modes, int mode, const double vector[N])
{
    double sum = 0;
    for (int i = 0; i < N; i++)
        sum += modes->vectors[i][mode] * vector[i];
    return sum;
}

static bool is_weak(const mode_set *modes, int mode)
{
    return modes->information[mode] < WEAK_INFORMATION;
}

/* Of the posterior. */
static double mode_variance(const mode_set *modes, int mode)
{
    return 1 / (1 + fmax(modes->information[mode], 0));
}

static double take_step(sector_alignment *alignment, const mode_set *modes, const sector_equations *equations,
                        const sector_setup *setup)
{
    double gradient[N], chi2 = 0;
    for (int i = 0; i < N; i++)
        gradient[i] = prior_width(setup, i) * equations->vector[i] -
                      (alignment->values[i] - setup->prior_values[i]) / prior_width(setup, i);
    for (int mode = 0; mode < N; mode++) {
        const double step = component(modes, mode, gradient) * mode_variance(modes, mode);
        chi2 += step * step / mode_variance(modes, mode);
        for (int i = 0; i < N; i++)
            alignment->values[i] += prior_width(setup, i) * modes->vectors[i][mode] * step;
    }
    return sqrt(chi2 / N);
}

static void set_errors(sector_alignment *alignment, const mode_set *modes, const sector_setup *setup)
{
    for (int i = 0; i < N; i++) {
        double strong = 0, weak = 0;
        for (int mode = 0; mode < N; mode++)
            *(is_weak(modes, mode) ? &weak : &strong) +=
                modes->vectors[i][mode] * modes->vectors[i][mode] * mode_variance(modes, mode);
        alignment->errors[i] = prior_width(setup, i) * sqrt(strong + weak);
        alignment->track_errors[i] = prior_width(setup, i) * sqrt(strong);
    }
}

/* Sets `direction` to the unit vector along which a rotation of the whole sector moves the parameters. Returns the
 * angle, in radians, that this unit stands for. */
static double sector_rotation(weak_mode_kind kind, const sector_setup *setup, double direction[N])
{
    static const vec3 axes[] = {
        [WEAK_AZIMUTH] = {0, 0, 1}, [WEAK_POLAR_ANGLE] = {0, 1, 0}, [WEAK_ROLL] = {SIN_TILT, 0, COS_TILT}};
    const vec3 axis = sector_to_tilted(axes[kind]), pivot = lab_to_tilted(setup->target, setup->sector);
    chamber_layout turned;
    for (int region = 0; region < N_REGIONS; region++)
        turned.placements[setup->sector][region] = (chamber_placement){
            .shift = tilted_to_lab(vec3_cross(axis, vec3_subtract(setup->centres[region], pivot)), setup->sector),
            .turn = vec3_scale(axis, 1 / DEGREE),
        };
    parameters_from_layout(&turned, setup->sector, direction);
    double length = 0;
    for (int i = 0; i < N; i++) {
        direction[i] /= prior_width(setup, i);
        length = hypot(length, direction[i]);
    }
    for (int i = 0; i < N; i++)
        direction[i] /= length;
    return 1 / length;
}

/* Takes out of the projector `unnamed` the one dimension that is nearest to `direction`. */
static void remove_dimension(double unnamed[N][N], const double direction[N])
{
    double image[N] = {0}, length_squared = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++)
            image[i] += unnamed[i][j] * direction[j];
        length_squared += image[i] * image[i];
    }
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            unnamed[i][j] -= image[i] * image[j] / length_squared;
}

static void name_weak_modes(sector_alignment *alignment, const mode_set *modes, const sector_setup *setup)
{
    double unnamed[N][N] = {{0}}; /* projects on the weak modes that have no name yet */
    int count = 0;
    for (int mode = 0; mode < N; mode++) {
        count += is_weak(modes, mode);
        for (int i = 0; is_weak(modes, mode) && i < N; i++)
            for (int j = 0; j < N; j++)
                unnamed[i][j] += modes->vectors[i][mode] * modes->vectors[j][mode];
    }

    alignment->n_weak_modes = 0;
    for (weak_mode_kind kind = 0; kind < WEAK_OTHER && alignment->n_weak_modes < count; kind++) {
        double direction[N], share = 0, variance = 0;
        const double angle = sector_rotation(kind, setup, direction);
        for (int mode = 0; mode < N; mode++) {
            const double overlap = pow(component(modes, mode, direction), 2);
            share += is_weak(modes, mode) * overlap;
            variance += overlap * mode_variance(modes, mode);
        }
        if (share < NAMING_SHARE)
            continue;
        alignment->weak_modes[alignment->n_weak_modes++] = (weak_mode){kind, .error = angle * sqrt(variance)};
        remove_dimension(unnamed, direction);
    }
    while (alignment->n_weak_modes < count) {
        int most = 0;
        for (int i = 0; i < N; i++)
            most = unnamed[i][i] > unnamed[most][most] ? i : most;
        alignment->weak_modes[alignment->n_weak_modes++] = (weak_mode){WEAK_OTHER, most, alignment->errors[most]};
        double direction[N] = {0};
        direction[most] = 1;
        remove_dimension(unnamed, direction);
    }
}

bool solve_sector(sector_alignment *alignment, const sector_equations *equations, const sector_setup *setup,
                  double *change)
{
    mode_set modes;
    if (!find_modes(equations, setup, &modes))
        return false;
    *change = take_step(alignment, &modes, equations, setup);
    set_errors(alignment, &modes, setup);
    name_weak_modes(alignment, &modes, setup);
    return true;
}
