#include "reco/engines/finding/seed.h"

#include <math.h>
#include <stddef.h>

#include "geometry/material.h"

static const float largest_qp = 6; /* 1/GeV; slower tracks do not reach region 3 */

static float region_z(const superlayer_plane *planes, int region)
{
    const int k = 2 * region;
    return (planes[k].z + planes[k + 1].z) / 2;
}

static bool is_lone(const cross *point)
{
    return (point->segments[0] | point->segments[1]) < 0;
}

cross point_of_lone_segment(const sector_view *view, int region, const int8_t segments[2])
{
    const int k = 2 * region + (segments[0] < 0);
    const segment *line = &view->sector->segments[k][segments[k % 2]];
    const float z = view->bends->z[region];
    return (cross){
        .segments = {segments[0], segments[1]},
        .x = line->u + line->slope * (z - view->planes[k].z),
        .z = z,
        .slope = line->slope,
        .slope_var = line->slope_var,
        .x_var = line->u_var,
        .y_var = 1e9F,
        .evidence = line->evidence - view->missing_segment,
    };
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
static float bend_through(track_seed *seed, const sector_view *view, const cross *const points[N_REGIONS])
{
    const bend_shape *shape = bend_shape_at(view->bends, seed->x[1] / points[1]->z);
    const float gap = view->planes[3].z - view->planes[2].z;
    const float before = sine_of((seed->x[1] - seed->x[0]) / (points[1]->z - points[0]->z));
    const float after = sine_of((seed->x[2] - seed->x[1]) / (points[2]->z - points[1]->z));
    const float bend = (after - before) * shape->per_spread, first = before - bend * shape->mean_before;
    seed->tx[0] = slope_of(first);
    seed->tx[1] = slope_of(first + bend * shape->share[1]);
    seed->tx[2] = slope_of(first + bend);
    seed->tx_change = bend * shape->rate * gap / 2 * (1 + 1.5F * seed->tx[1] * seed->tx[1]);
    seed->qp = limited(bend * shape->qp_per_bend, -largest_qp, largest_qp);
    seed->miss = seed->x[0] - seed->tx[0] * (points[0]->z - view->target->z) - view->target->x;
    return bend;
}

static float slope_in_superlayer(const track_seed *seed, int k)
{
    return seed->tx[k / 2] + (k == 2 ? -seed->tx_change : k == 3 ? seed->tx_change : 0);
}

bool seed_track(track_seed *seed, const sector_view *view, const cross *const points[N_REGIONS])
{
    const superlayer_plane *planes = view->planes;
    float radius[N_REGIONS], y_var[N_REGIONS], azimuth_chi2;
    for (int r = 0; r < N_REGIONS; r++) {
        seed->x[r] = points[r]->x;
        seed->y[r] = points[r]->y;
        radius[r] = RADIUS_OF(points[r]->x, points[r]->z);
        y_var[r] = points[r]->y_var;
    }
    float azimuth = common_azimuth(radius, seed->y, y_var, &azimuth_chi2);
    for (int r = 0; r < N_REGIONS; r++)
        if (is_lone(points[r]))
            seed->x[r] += planes[2 * r + (points[r]->segments[0] < 0)].dx_dy * azimuth * radius[r];
    const float bend = bend_through(seed, view, points);

    if (fabsf(seed->miss) > view->max_miss)
        return false;

    seed->chi2 = 0;
    for (int r = 0; r < N_REGIONS; r++) {
        const float tx = seed->tx[r], slope_error = SINE_LEEWAY(fabsf(bend)) * (1 + tx * tx);
        const float ty = azimuth * RADIUS_OF(tx, 1);
        const segment *pair[2] = {NULL, NULL};
        for (int k = 2 * r; k < 2 * r + 2; k++) {
            if (points[r]->segments[k % 2] < 0)
                continue;
            const segment *line = pair[k % 2] = &view->sector->segments[k][points[r]->segments[k % 2]];
            const float off = line->slope - (slope_in_superlayer(seed, k) - planes[k].dx_dy * ty);
            seed->chi2 += off * off / (line->slope_var + slope_error * slope_error);
        }
        if (seed->chi2 > view->max_chi2)
            return false;
        if (pair[0] && pair[1]) {
            const superlayer_plane *both = &planes[r + r];
            const float stereo = both[0].dx_dy - both[1].dx_dy, lever = (both[1].z - both[0].z) * slope_error;
            const float turn = SIDEWAYS_LEEWAY(fabsf(bend));
            seed->y[r] = STEREO_Y(both, pair[0]->u, pair[1]->u, tx);
            y_var[r] = (pair[0]->u_var + pair[1]->u_var + lever * lever) / (stereo * stereo) + turn * turn;
        }
    }
    azimuth = common_azimuth(radius, seed->y, y_var, &azimuth_chi2);
    for (int r = 0; r < N_REGIONS; r++)
        seed->y[r] = azimuth * radius[r];
    seed->chi2 += azimuth_chi2;
    return seed->chi2 <= view->max_chi2;
}

void start_fit(track_estimate *estimate, const track_seed *seed, const superlayer_plane planes[N_SUPERLAYERS],
               const sector_clusters *sector, const int8_t segments[N_SUPERLAYERS])
{
    const float azimuth = seed->y[0] / RADIUS_OF(seed->x[0], region_z(planes, 0));
    *estimate = (track_estimate){.mass = (float)PION_MASS, .mean_squared_mass = (float)(PION_MASS * PION_MASS)};
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const int r = k / 2;
        const float dz = planes[k].z - region_z(planes, r), tx = slope_in_superlayer(seed, k);
        float *state = estimate->states[k];
        state[TX] = tx;
        state[TY] = azimuth * RADIUS_OF(tx, 1);
        state[X] = seed->x[r] + seed->tx[r] * dz;
        state[Y] = seed->y[r] + state[TY] * dz;
        state[QP] = seed->qp;
        if (segments[k] < 0)
            continue;
        const segment *line = &sector->segments[k][segments[k]];
        estimate->sites[k].u = line->u;
        estimate->sites[k].dz = superlayer_dz(&planes[k], line->u, state[Y]);
        estimate->sites[k].u_weight = 1 / (SEGMENT_ERROR_SCALE * SEGMENT_ERROR_SCALE * line->u_var);
        estimate->sites[k].slope = line->slope;
        estimate->sites[k].slope_weight = 1 / (SEGMENT_ERROR_SCALE * SEGMENT_ERROR_SCALE * line->slope_var);
    }
}
