/* Runge-Kutta against Adams-Bashforth-Moulton, by time at equal error. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_fit.h>
#include <gsl/gsl_odeiv2.h>

#include "geometry/material.h"
#include "geometry/vector.h"
#include "reco/engines/settings.h"
#include "tests/bench/benchmarks.h"
#include "tests/bench/flights.h"

/* The Lorentz force, for GSL. */
static int equations(double z, const double state[], double slope[], void *grid)
{
    const vec3 along = {state[TX], state[TY], 1};
    const vec3 force = vec3_cross(along, field_grid_at(grid, 0, (vec3){state[X], state[Y], z}));
    const double scale = CURVATURE_PER_TESLA * state[QP] * vec3_length(along);
    slope[X] = along.x;
    slope[Y] = along.y;
    slope[TX] = scale * (force.x - along.x * force.z);
    slope[TY] = scale * (force.y - along.y * force.z);
    slope[QP] = 0;
    return GSL_SUCCESS;
}

/* Where the tracks land in the grid, so that the errors are the integrators' alone. The caller frees the result. */
static double *land_with_gsl(const flights *tracks, field_grid *grid)
{
    enum { N_STEPS = 578 }; /* of 0.5 cm */
    const double h = (LAST_Z - FIRST_Z) / N_STEPS;
    const gsl_odeiv2_system system = {equations, NULL, N_STATE, grid};
    gsl_odeiv2_step *method = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk2, N_STATE);
    double *ends = allocate(N_FLIGHTS, 2 * sizeof *ends);
    for (int item = 0; item < N_FLIGHTS; item++) {
        double state[N_STATE], errors[N_STATE];
        for (int i = 0; i < N_STATE; i++)
            state[i] = tracks->starts[item][i];
        for (int step = 0; step < N_STEPS; step++)
            gsl_odeiv2_step_apply(method, FIRST_Z + step * h, h, state, errors, NULL, NULL, &system);
        ends[2 * item + X] = state[X];
        ends[2 * item + Y] = state[Y];
    }
    gsl_odeiv2_step_free(method);
    return ends;
}

static const int step_counts[] = {5, 7, 10, 14, 20, 28, 40, 56, 80};
enum { N_COUNTS = COUNT(step_counts) };

/* The error jumps with where the steps fall among the grid's cells, so this fits a power law to the whole series. */
static double cycles_at_error(const contender series[N_COUNTS], double error, bool by_median)
{
    double log_errors[N_COUNTS], log_cycles[N_COUNTS], intercept, slope, unused[4];
    for (int i = 0; i < N_COUNTS; i++) {
        log_errors[i] = log(by_median ? series[i].median_error : series[i].rms_error);
        log_cycles[i] = log(best_cycles(&series[i]));
    }
    gsl_fit_linear(log_cycles, 1, log_errors, 1, N_COUNTS, &intercept, &slope, &unused[0], &unused[1], &unused[2],
                   &unused[3]);
    return exp((log(error) - intercept) / slope);
}

static void print_at_equal_error(const contender rk4[N_COUNTS], const contender abm4[N_COUNTS])
{
    static const struct {
        double error;
        bool by_median;
    } levels[] = {{300, true}, {100, true}, {30, true}, {3000, false}, {1000, false}, {300, false}, {100, false}};
    printf("\nCycles at equal error, from a power law fitted to each series, on the best instruction set.\n"
           "%-14s %9s %9s %11s\n",
           "error", "RK4 *", "ABM4", "ABM4 / RK4");
    for (int i = 0; i < COUNT(levels); i++) {
        const double single = cycles_at_error(rk4, levels[i].error, levels[i].by_median);
        const double multiple = cycles_at_error(abm4, levels[i].error, levels[i].by_median);
        printf("%-6s %4.0f um %9.0f %9.0f %11.2f\n", levels[i].by_median ? "median" : "rms", levels[i].error, single,
               multiple, multiple / single);
    }
}

void bench_integrators(gsl_rng *rng)
{
    flights *tracks = flights_create(rng);
    field_grid grid = flights_grid(tracks, reco_default_settings().cuts.grid_step);
    double *ends = land_with_gsl(tracks, &grid);
    const problem task = landing_problem(tracks, ends);

    stepping plans[N_COUNTS];
    contender methods[2 * N_COUNTS], *rk4 = methods, *abm4 = methods + N_COUNTS;
    for (int i = 0; i < N_COUNTS; i++) {
        const double h = (LAST_Z - FIRST_Z) / step_counts[i], tolerance = 2000 + 300 * h * h;
        plans[i] = (stepping){&grid, step_counts[i]};
        rk4[i] = (contender){EACH_ISA(integrate_by_rk4), .context = &plans[i], .own_tolerance = tolerance};
        abm4[i] = (contender){EACH_ISA(integrate_by_abm4), .context = &plans[i], .own_tolerance = tolerance};
        snprintf(rk4[i].name, sizeof rk4[i].name, "RK4, %d steps of %.1f cm", step_counts[i], h);
        snprintf(abm4[i].name, sizeof abm4[i].name, "ABM4, %d steps of %.1f cm", step_counts[i], h);
    }
    puts("Cycles to take a state, without its Jacobian, from the first superlayer to the last in the default grid.\n"
         "ABM4 starts with three steps of RK4. Errors are against GSL's integrator with steps of 0.5 cm.");
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    print_at_equal_error(rk4, abm4);
    free(ends);
    field_grid_free(&grid);
    flights_destroy(tracks);
}

void race_estimated_stepper(gsl_rng *rng)
{
    flights *tracks = flights_create(rng);
    field_grid grid = flights_grid(tracks, reco_default_settings().cuts.grid_step);
    double *ends = land_with_gsl(tracks, &grid);
    const stepping plan = {&grid, 14};
    problem task = landing_problem(tracks, ends);
    task.operations = plan.n_steps;
    contender methods[] = {
        {"exact square roots *", EACH_ISA(run_stepper), .context = &plan},
        {"estimates and Newton", EACH_ISA(run_stepper_estimated), .context = &plan},
    };
    printf("\nCycles per track for a step of dcreco's stepper, with its Jacobian. Errors are after %d steps.\n",
           plan.n_steps);
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    free(ends);
    field_grid_free(&grid);
    flights_destroy(tracks);
}
