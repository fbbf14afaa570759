/* The batched Cholesky solve against the libraries. */
#include "tests/bench/systems.h"

#include <dlfcn.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "kalman/packed.h"
#include "tests/bench/benchmarks.h"
#include "tests/bench/contest.h"
#include "tests/bench/matrices.h"

enum { N_SYSTEMS = 512 };

typedef struct {
    problem task;
    float *packed_rows, *whole_rows;
    double *solutions;
} systems;

typedef struct {
    int n;
    void (*sposv)(const char *triangle, const int *n, const int *n_right, float *a, const int *a_stride, float *b,
                  const int *b_stride, int *info, size_t triangle_length);
} lapack_call;

/* The expected solution comes by another method, in doubles. */
static void solve_by_lu(int n, const float *row, double *solution)
{
    double values[MAX_SIZE * MAX_SIZE];
    size_t order[MAX_SIZE];
    gsl_matrix_view a = gsl_matrix_view_array(values, n, n);
    gsl_vector_view x = gsl_vector_view_array(solution, n);
    gsl_permutation pivots = {n, order};
    int sign;
    unpack_matrix(row, &a.matrix);
    widen_vector(row + PACKED_SIZE(n), &x.vector);
    gsl_linalg_LU_decomp(&a.matrix, &pivots, &sign);
    gsl_linalg_LU_svx(&a.matrix, &pivots, &x.vector);
}

static systems draw_systems(gsl_rng *rng, int n)
{
    const size_t packed_width = PACKED_SIZE(n) + n, whole_width = n * n + n;
    systems made = {
        .packed_rows = allocate(N_SYSTEMS * packed_width, sizeof(float)),
        .whole_rows = allocate(N_SYSTEMS * whole_width, sizeof(float)),
        .solutions = allocate(N_SYSTEMS * n, sizeof(double)),
    };
    for (int item = 0; item < N_SYSTEMS; item++) {
        float *row = made.packed_rows + item * packed_width, *whole = made.whole_rows + item * whole_width;
        draw_positive_matrix(rng, n, row);
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++)
                whole[i * n + j] = row[packed(i, j)];
            whole[n * n + i] = row[PACKED_SIZE(n) + i] = (float)gsl_ran_ugaussian(rng);
        }
        solve_by_lu(n, row, made.solutions + item * n);
    }
    made.task = (problem){N_SYSTEMS, {made.packed_rows, packed_width}, n, 1, made.solutions, error_in_ulp, "ulp", 50};
    return made;
}

static void free_systems(systems *made)
{
    free(made->packed_rows);
    free(made->whole_rows);
    free(made->solutions);
}

/* GSL has this in double precision only. */
static void solve_with_gsl(const workload *work)
{
    const int n = *(const int *)work->context, width = n * n + n;
    const float *in = work->in;
    float *out = work->out;
    double values[MAX_SIZE * MAX_SIZE + MAX_SIZE];
    gsl_matrix_view a = gsl_matrix_view_array(values, n, n);
    gsl_vector_view x = gsl_vector_view_array(values + n * n, n);
    for (int item = 0; item < work->count; item++, in += width, out += n) {
        for (int i = 0; i < width; i++)
            values[i] = in[i];
        gsl_linalg_cholesky_decomp1(&a.matrix);
        gsl_linalg_cholesky_svx(&a.matrix, &x.vector);
        narrow_vector(&x.vector, out);
    }
}

static void solve_with_lapack(const workload *work)
{
    const lapack_call *call = work->context;
    const int n = call->n, one = 1;
    const float *in = work->in;
    float *out = work->out;
    for (int item = 0; item < work->count; item++, in += n * n + n, out += n) {
        float a[MAX_SIZE * MAX_SIZE];
        int info;
        memcpy(a, in, n * n * sizeof(float));
        memcpy(out, in + n * n, n * sizeof(float));
        call->sposv("L", &n, &one, a, &n, out, &n, &info, 1);
    }
}

/* Loaded now and privately, so that the build does not need it and GSL keeps its own BLAS. */
static lapack_call load_lapack(void)
{
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    void *library = dlopen("libopenblas.so.0", RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        printf("LAPACK is left out: %s\n", dlerror());
        return (lapack_call){0};
    }
    const char *(*configuration)(void) = dlsym(library, "openblas_get_config");
    printf("LAPACK is sposv of %s.\n", configuration ? configuration() : "OpenBLAS");
    return (lapack_call){.sposv = dlsym(library, "sposv_")};
}

enum { DCRECO, GSL, LAPACK, EIGEN, N_SOLVERS };

static void print_cell(double value, int decimals)
{
    if (value > 0)
        printf(" %8.*f", decimals, value);
    else
        printf(" %8s", "-");
}

/* Returns how many times faster than the best library dcreco is. */
static double race_at_size(gsl_rng *rng, int n, lapack_call lapack)
{
    systems made = draw_systems(rng, n);
    const rows whole = {made.whole_rows, n * n + n};
    lapack.n = n;
    contender solvers[N_SOLVERS] = {
        {"dcreco", EACH_ISA(solve_systems), .context = &n},
        {"GSL", .scalar = solve_with_gsl, &n, whole},
        {"LAPACK", .scalar = lapack.sposv ? solve_with_lapack : NULL, &lapack, whole},
        {"Eigen", .scalar = solve_with_eigen, &n, whole},
    };
    contest_run(&made.task, solvers, N_SOLVERS);
    free_systems(&made);

    printf("%2d", n);
    for (int isa = 0; isa < N_ISAS; isa++)
        print_cell(solvers[DCRECO].cycles[isa], 1);
    double best_library = INFINITY;
    for (int i = GSL; i < N_SOLVERS; i++) {
        print_cell(best_cycles(&solvers[i]), 0);
        if (solvers[i].scalar)
            best_library = fmin(best_library, best_cycles(&solvers[i]));
    }
    const double ratio = best_library / best_cycles(&solvers[DCRECO]);
    print_cell(ratio, 1);
    for (int i = 0; i < N_SOLVERS; i++)
        if (best_cycles(&solvers[i]) > 0)
            printf("  %4.1f/%4.1f", solvers[i].rms_error, solvers[i].max_error);
        else
            printf("  %9s", "-");
    putchar('\n');
    return ratio;
}

void bench_cholesky(gsl_rng *rng)
{
    printf(
        "Cycles to factor and solve one of %d systems, each contender in the layout that it prefers. All use floats\n"
        "but GSL, which has doubles only. Errors are rms/largest, in ulp of the solution's largest element.\n",
        N_SYSTEMS);
    const lapack_call lapack = load_lapack();
    puts(solve_with_eigen ? "Eigen has fixed sizes, and is compiled for this processor."
                          : "Eigen is left out: this build does not have it.");
    printf("%2s %8s %8s %8s %8s %8s %8s %8s  %9s  %9s  %9s  %9s\n", "n", "baseline", "avx2", "avx512", "GSL", "LAPACK",
           "Eigen", "ratio", "dcreco", "GSL", "LAPACK", "Eigen");
    double ratios[MAX_SIZE + 1];
    for (int n = MIN_SIZE; n <= MAX_SIZE; n++)
        ratios[n] = race_at_size(rng, n, lapack);
    print_target("times the best library at n = 5", ratios[N_STATE], true, 10);
}

void race_estimated_cholesky(gsl_rng *rng)
{
    const int n = N_STATE;
    systems made = draw_systems(rng, n);
    contender solvers[] = {
        {"L D L', exact division *", EACH_ISA(solve_systems), .context = &n},
        {"L L', estimate of 1/sqrt and Newton", EACH_ISA(solve_by_estimates)},
    };
    puts("\nCycles for a Cholesky solve at n = 5.");
    contest_run(&made.task, solvers, COUNT(solvers));
    contest_print(&made.task, solvers, COUNT(solvers));
    free_systems(&made);
}
