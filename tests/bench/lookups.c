/* The maps against grids of several steps, and quad loads against gather instructions. */
#include <string.h>

#include "bfield/map.h"
#include "data/event.h"
#include "geometry/vector.h"
#include "reco/engines/settings.h"
#include "tests/bench/benchmarks.h"
#include "tests/bench/flights.h"

static void look_up_all(const workload *work, bool in_maps)
{
    const track_crossings *track = work->in;
    float(*out)[3] = work->out;
    for (int item = 0; item < work->count; item++, track++)
        for (int plane = 0; plane < N_PLANES; plane++, out++) {
            const int sector = (int)track->sector;
            const vec3 at = {track->x[plane], track->y[plane], plane_z(plane)};
            const vec3 b = in_maps ? lab_to_tilted(magnetic_field_at(work->context, tilted_to_lab(at, sector)), sector)
                                   : field_grid_at(work->context, sector, at);
            memcpy(out, (float[]){(float)b.x, (float)b.y, (float)b.z}, sizeof *out);
        }
}

static void look_up_in_maps(const workload *work)
{
    look_up_all(work, true);
}

static void look_up_in_grid(const workload *work)
{
    look_up_all(work, false);
}

/* The rms along one track. */
static double error_in_millitesla(const float *result, const double *expected, int width)
{
    double squares = 0;
    for (int i = 0; i < width; i++)
        squares += pow(result[i] - expected[i], 2);
    return 1e3 * sqrt(squares / N_PLANES);
}

static problem lookup_problem(const flights *tracks, double tolerance)
{
    return (problem){
        N_FLIGHTS, {tracks->crossings, WIDTH(track_crossings)}, 3 * N_PLANES, N_PLANES, NULL, error_in_millitesla, "mT",
        tolerance};
}

static size_t nodes_in_sector(const field_grid *grid)
{
    const field_box *last = &grid->boxes[FIELD_BOXES - 1];
    return last->first + (size_t)last->n[0] * last->n[1] * last->n[2];
}

/* A grid as large as that of a full map. */
static field_grid copy_for_each_sector(const field_grid *grid)
{
    const size_t count = nodes_in_sector(grid);
    field_grid copy = *grid;
    copy.sector_stride = (int32_t)count;
    copy.nodes = allocate(N_SECTORS * count, sizeof *copy.nodes);
    for (int sector = 0; sector < N_SECTORS; sector++)
        memcpy(copy.nodes + sector * count, grid->nodes, count * sizeof *copy.nodes);
    return copy;
}

/* Its errors say how far the grid moves tracks from where the maps take them: its steps are too short to matter. */
static contender swim_in_grid(const flights *tracks, const field_grid *grid, double step)
{
    const problem task = landing_problem(tracks, tracks->ends[0]);
    const stepping steps = {grid, 200};
    contender swimmer = {"RK4 in a grid", EACH_ISA(integrate_by_rk4), .context = &steps,
                         .own_tolerance = 2000 * step * step};
    contest_check(&task, &swimmer);
    swimmer.context = NULL;
    return swimmer;
}

static contender grid_contender(const flights *tracks, double step, field_grid *grid)
{
    const double begin = cpu_seconds();
    *grid = flights_grid(tracks, step);
    const double seconds = cpu_seconds() - begin;
    const contender swimmer = swim_in_grid(tracks, grid, step);
    contender made = {EACH_ISA(look_up_by_quads), .context = grid, .own_tolerance = 10 + step * step};
    snprintf(made.name, sizeof made.name, "grid of %g cm%s", step,
             step == reco_default_settings().cuts.grid_step ? " *" : "");
    snprintf(made.note, sizeof made.note, "%5.1f MB %6.1f ms %4.0f/%.0f um",
             1e-6 * (double)(nodes_in_sector(grid) * sizeof(field_node)), 1e3 * seconds, swimmer.median_error,
             swimmer.rms_error);
    return made;
}

void bench_field(gsl_rng *rng)
{
    static const double steps[] = {2, 3, 4, 5, 6, 7, 10, 20};
    enum { N_GRIDS = COUNT(steps) };
    flights *tracks = flights_create(rng);
    problem task = lookup_problem(tracks, 1e-3);
    double *expected = results_of(&task, look_up_in_maps, &tracks->field);
    task.expected = expected;

    field_grid grids[N_GRIDS];
    contender methods[1 + N_GRIDS] = {{"the built-in maps", .scalar = look_up_in_maps, &tracks->field}};
    const size_t map_nodes = map_node_count(&BUILT_IN_TORUS_GRID) + map_node_count(&BUILT_IN_SOLENOID_GRID);
    snprintf(methods[0].note, sizeof methods[0].note, "%5.1f MB", 1e-6 * (double)(map_nodes * 3 * sizeof(float)));
    for (int i = 0; i < N_GRIDS; i++)
        methods[1 + i] = grid_contender(tracks, steps[i], &grids[i]);

    printf("Cycles for a look-up, at %d planes along each of %d tracks. Errors are the rms along a track, against the\n"
           "maps. Then memory, time to build, and the median/rms shift of tracks swum through the chambers.\n",
           N_PLANES, N_FLIGHTS);
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    for (int i = 0; i < N_GRIDS; i++)
        field_grid_free(&grids[i]);
    free(expected);
    flights_destroy(tracks);
}

void bench_gather(gsl_rng *rng)
{
    flights *tracks = flights_create(rng);
    field_grid grid = flights_grid(tracks, reco_default_settings().cuts.grid_step), large = copy_for_each_sector(&grid);
    problem task = lookup_problem(tracks, 0.01);
    double *expected = results_of(&task, look_up_in_grid, &grid);
    task.expected = expected;
    contender methods[] = {
        {"quad loads and a transpose *", EACH_ISA(look_up_by_quads), .context = &grid},
        {"gather instructions", EACH_ISA_WITH_GATHER(look_up_by_gathers), .context = &grid},
        {"one point at a time, doubles", .scalar = look_up_in_grid, &grid},
        {"quad loads, a grid for each sector *", EACH_ISA(look_up_by_quads), .context = &large},
        {"gathers, a grid for each sector", EACH_ISA_WITH_GATHER(look_up_by_gathers), .context = &large},
    };
    puts("Cycles for a look-up in the default grid, along tracks. A full torus map needs a grid for each sector.");
    contest_run(&task, methods, COUNT(methods));
    contest_print(&task, methods, COUNT(methods));
    free(large.nodes);
    field_grid_free(&grid);
    free(expected);
    flights_destroy(tracks);
}
