#include "tests/bench/flights.h"

#include <gsl/gsl_randist.h>

#include "bfield/swim.h"
#include "data/event.h"
#include "geometry/vector.h"

static const double SWIM_STEP = 1;

/* Between the end plates of the chambers, which lie some 7 cm from the middle planes of the coils. */
static bool is_accepted(vec3 tilted)
{
    const vec3 at = tilted_to_sector(tilted);
    const double theta = atan2(at.x, at.z), to_coil = at.x * sin(30 * DEGREE) - fabs(at.y) * cos(30 * DEGREE);
    return theta > 5 * DEGREE && theta < 42 * DEGREE && to_coil > 7;
}

static bool swim_to_z(const flights *tracks, swim_state *particle, double z, vec3 *at)
{
    const bool arrived = swim_to_plane(&tracks->field, particle, swim_plane_tilted(0, z), SWIM_STEP);
    *at = lab_to_tilted(particle->position, 0);
    return arrived && (z < FIRST_Z || is_accepted(*at));
}

/* False where the particle misses the chambers. */
static bool try_flight(gsl_rng *rng, flights *tracks, int item)
{
    const double theta = gsl_ran_flat(rng, 8, 38) * DEGREE, phi = gsl_ran_flat(rng, -60, 60) * DEGREE;
    const double charge = gsl_rng_uniform_int(rng, 2) ? 1 : -1, p = 0.5 * pow(18, gsl_rng_uniform(rng));
    swim_state particle = {{0, 0, -3}, vec3_from_angles(theta, phi), charge / p, 0};
    track_crossings *crossings = &tracks->crossings[item];
    crossings->sector = (float)gsl_rng_uniform_int(rng, N_SECTORS);
    vec3 at;
    for (int plane = 0; plane < N_PLANES; plane++) {
        if (plane_z(plane - 1) < FIRST_Z && FIRST_Z <= plane_z(plane)) {
            if (!swim_to_z(tracks, &particle, FIRST_Z, &at))
                return false;
            const vec3 along = lab_to_tilted(particle.direction, 0);
            const double state[N_STATE] = {at.x, at.y, along.x / along.z, along.y / along.z, particle.q_over_p};
            for (int i = 0; i < N_STATE; i++)
                tracks->starts[item][i] = (float)state[i];
        }
        if (!swim_to_z(tracks, &particle, plane_z(plane), &at))
            return false;
        crossings->x[plane] = (float)at.x;
        crossings->y[plane] = (float)at.y;
    }
    tracks->ends[item][X] = at.x;
    tracks->ends[item][Y] = at.y;
    return true;
}

flights *flights_create(gsl_rng *rng)
{
    flights *tracks = allocate(1, sizeof *tracks);
    dc_error error;
    tracks->maps = magnets_create(NULL, NULL, &error);
    if (!tracks->maps) {
        fprintf(stderr, "benchmark: %s\n", error.message);
        exit(EXIT_FAILURE);
    }
    tracks->field = (magnetic_field){tracks->maps, -1, -1, 0};
    for (int item = 0; item < N_FLIGHTS;)
        item += try_flight(rng, tracks, item);
    return tracks;
}

void flights_destroy(flights *tracks)
{
    magnets_destroy(tracks->maps);
    free(tracks);
}

field_grid flights_grid(const flights *tracks, double step)
{
    field_grid grid;
    if (!field_grid_init(&grid, &tracks->field, step)) {
        fputs("benchmark: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return grid;
}

static double miss_in_micrometres(const float *result, const double *expected, int width)
{
    (void)width;
    return 1e4 * hypot(result[X] - expected[X], result[Y] - expected[Y]);
}

problem landing_problem(const flights *tracks, const double *ends)
{
    return (problem){N_FLIGHTS, {tracks->starts, N_STATE}, 2, 1, ends, miss_in_micrometres, "um", 3e4};
}
