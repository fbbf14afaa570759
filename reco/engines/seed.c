#include "reco/engines/seed.h"

#include <math.h>
#include <stddef.h>

#include "geometry/material.h"

static const float first_ray = -0.38F, last_ray = 0.42F; /* x/z at 4 and at 48 degrees from the beam */
static const float steepest_sine = 0.92F, largest_qp = 6;

static float region_z(const superlayer_plane *planes, int region)
{
    const int k = 2 * region;
    return (planes[k].z + planes[k + 1].z) / 2;
}

static bend_shape integrate_ray(const magnetic_field *field, const superlayer_plane *planes, double slope)
{
    enum { STEPS = 16 };
    double integral = 0, reached[2], mean[2] = {0, 0}, rate = 0;
    for (int half = 0; half < 2; half++) {
        const double from = region_z(planes, half), step = (region_z(planes, half + 1) - from) / STEPS;
        for (int i = 0; i < STEPS; i++) {
            const double z = from + (i + 0.5) * step;
            const double by = magnets_torus_at(field->maps, tilted_to_sector((vec3){slope * z, 0, z})).y;
            mean[half] += (integral + by * step / 2) / STEPS;
            integral += by * step;
            rate = half == 0 ? by : rate;
        }
        reached[half] = integral;
    }
    /* Where a map has next to no field along a ray, any shape will do. */
    if (fabs(integral) < 1 || fabs(mean[1] - mean[0]) < 0.1 * fabs(integral))
        return (bend_shape){0, 0.5F, 0.2F, 1.6F, 0};
    const double per_qp = -CURVATURE_PER_TESLA * field->torus_scale * integral;
    return (bend_shape){per_qp != 0 ? (float)(1 / per_qp) : 0, (float)(reached[0] / integral),
                        (float)(mean[0] / integral), (float)(integral / (mean[1] - mean[0])), (float)(rate / integral)};
}

void bend_table_init(bend_table *table, const magnetic_field *field, const superlayer_plane planes[N_SUPERLAYERS])
{
    for (int i = 0; i < BEND_BINS; i++)
        table->bins[i] = integrate_ray(field, planes, first_ray + (last_ray - first_ray) * (i + 0.5) / BEND_BINS);
}

static float limited(float value, float low, float high)
{
    return value > low ? (value < high ? value : high) : low;
}

static float sine_of(float slope)
{
    return slope / sqrtf(1 + slope * slope);
}

static float slope_of(float sine)
{
    sine = limited(sine, -steepest_sine, steepest_sine);
    return sine / sqrtf(1 - sine * sine);
}

cross lone_point(const superlayer_plane planes[N_SUPERLAYERS], const sector_clusters *sector, int k, int index)
{
    const segment *line = &sector->segments[k][index];
    const float z = region_z(planes, k / 2);
    cross point = {{-1, -1}, line->u + line->slope * (z - planes[k].z), 0, z, line->slope, line->slope_var, line->u_var,
                   1e9F};
    point.segments[k % 2] = (int8_t)index;
    return point;
}

/* The y / radius that fits the regions best. Returns the chi2 in *chi2. */
static inline float common_azimuth(const float radius[N_REGIONS], const float y[N_REGIONS],
                                   const float y_var[N_REGIONS], float *chi2)
{
    float rr = 1e-9F, ry = 0, yy = 0;
    for (int r = 0; r < N_REGIONS; r++) {
        const float weight = 1 / y_var[r];
        rr += weight * radius[r] * radius[r];
        ry += weight * radius[r] * y[r];
        yy += weight * y[r] * y[r];
    }
    const float azimuth = ry / rr;
    *chi2 = yy - ry * azimuth;
    return azimuth;
}

/* Sets the slopes and q/p from the three x. Returns the bend, as a change in the sine. */
static float bend_through(track_seed *seed, const bend_table *table, const cross *const points[N_REGIONS], float gap)
{
    const float bin = (seed->x[1] / points[1]->z - first_ray) * (BEND_BINS / (last_ray - first_ray));
    const bend_shape *shape = &table->bins[(int)limited(bin, 0, BEND_BINS - 1)];
    const float before = sine_of((seed->x[1] - seed->x[0]) / (points[1]->z - points[0]->z));
    const float after = sine_of((seed->x[2] - seed->x[1]) / (points[2]->z - points[1]->z));
    const float bend = (after - before) * shape->per_spread, first = before - bend * shape->mean_before;
    seed->tx[0] = slope_of(first);
    seed->tx[1] = slope_of(first + bend * shape->at_region_2);
    seed->tx[2] = slope_of(first + bend);
    seed->tx_change = bend * shape->rate * gap / 2 * (1 + 1.5F * seed->tx[1] * seed->tx[1]);
    seed->qp = limited(bend * shape->qp_per_bend, -largest_qp, largest_qp);
    seed->miss = seed->x[0] - seed->tx[0] * points[0]->z;
    return bend;
}

static float slope_in_superlayer(const track_seed *seed, int k)
{
    return seed->tx[k / 2] + (k == 2 ? -seed->tx_change : k == 3 ? seed->tx_change : 0);
}

bool seed_track(track_seed *seed, const bend_table *table, const superlayer_plane planes[N_SUPERLAYERS],
                const sector_clusters *sector, const cross *const points[N_REGIONS], float max_chi2, float max_miss)
{
    float radius[N_REGIONS], y_var[N_REGIONS], azimuth_chi2;
    for (int r = 0; r < N_REGIONS; r++) {
        seed->x[r] = points[r]->x;
        seed->y[r] = points[r]->y;
        radius[r] = radius_of(points[r]->x, points[r]->z);
        y_var[r] = points[r]->y_var;
    }
    float azimuth = common_azimuth(radius, seed->y, y_var, &azimuth_chi2);
    for (int r = 0; r < N_REGIONS; r++)
        if (is_lone(points[r]))
            seed->x[r] += planes[2 * r + (points[r]->segments[0] < 0)].dx_dy * azimuth * radius[r];
    const float bend = fabsf(bend_through(seed, table, points, planes[3].z - planes[2].z));

    if (fabsf(seed->miss) > max_miss)
        return false;

    /* The model's own errors grow with the bend, as slow tracks scatter and leave the ray that it was made for. */
    seed->chi2 = 0;
    for (int r = 0; r < N_REGIONS; r++) {
        const float tx = seed->tx[r], slope_error = (0.01F + 0.05F * bend) * (1 + tx * tx);
        const float ty = azimuth * radius_of(tx, 1);
        const segment *pair[2] = {NULL, NULL};
        for (int k = 2 * r; k < 2 * r + 2; k++) {
            if (points[r]->segments[k % 2] < 0)
                continue;
            const segment *line = pair[k % 2] = &sector->segments[k][points[r]->segments[k % 2]];
            const float off = line->slope - (slope_in_superlayer(seed, k) - planes[k].dx_dy * ty);
            seed->chi2 += off * off / (line->slope_var + slope_error * slope_error);
        }
        if (seed->chi2 > max_chi2)
            return false;
        if (pair[0] && pair[1]) {
            const superlayer_plane *both = &planes[r + r];
            const float stereo = both[0].dx_dy - both[1].dx_dy, lever = (both[1].z - both[0].z) * slope_error;
            const float turn = 1.0F + 8 * bend; /* cm: the coils' fringes push tracks sideways */
            seed->y[r] = stereo_y(both, pair[0]->u, pair[1]->u, tx);
            y_var[r] = (pair[0]->u_var + pair[1]->u_var + lever * lever) / (stereo * stereo) + turn * turn;
        }
    }
    azimuth = common_azimuth(radius, seed->y, y_var, &azimuth_chi2);
    for (int r = 0; r < N_REGIONS; r++)
        seed->y[r] = azimuth * radius[r];
    seed->chi2 += azimuth_chi2;
    return seed->chi2 <= max_chi2;
}

void start_fit(track_estimate *estimate, const track_seed *seed, const superlayer_plane planes[N_SUPERLAYERS],
               const sector_clusters *sector, const int8_t segments[N_SUPERLAYERS])
{
    const float azimuth = seed->y[0] / radius_of(seed->x[0], region_z(planes, 0));
    *estimate = (track_estimate){.mass = (float)PION_MASS, .mean_squared_mass = (float)(PION_MASS * PION_MASS)};
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const int r = k / 2;
        const float dz = planes[k].z - region_z(planes, r), tx = slope_in_superlayer(seed, k);
        float *state = estimate->states[k];
        state[TX] = tx;
        state[TY] = azimuth * radius_of(tx, 1);
        state[X] = seed->x[r] + seed->tx[r] * dz;
        state[Y] = seed->y[r] + state[TY] * dz;
        state[QP] = seed->qp;
        if (segments[k] < 0)
            continue;
        const segment *line = &sector->segments[k][segments[k]];
        estimate->sites[k].u = line->u;
        estimate->sites[k].dz = superlayer_dz(&planes[k], line->u, state[Y]);
        estimate->sites[k].u_weight = 1 / line->u_var;
        estimate->sites[k].slope = line->slope;
        estimate->sites[k].slope_weight = 1 / line->slope_var;
    }
}
