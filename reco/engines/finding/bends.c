#include "reco/engines/finding/bends.h"

#include "geometry/material.h"

/* The shape along the ray from the target that has a given x/z in region 2. */
static bend_shape integrate_ray(const magnetic_field *field, const float z[N_REGIONS], const target_place *target,
                                double x_over_z)
{
    enum { STEPS = 16 };
    const double slope = (x_over_z * z[1] - target->x) / (z[1] - target->z);
    double integral = 0, at_region_2 = 0, mean[2] = {0, 0}, rate = 0;
    for (int half = 0; half < 2; half++) {
        const double step = (z[half + 1] - z[half]) / STEPS;
        at_region_2 = integral;
        for (int i = 0; i < STEPS; i++) {
            const double here = z[half] + (i + 0.5) * step;
            const vec3 at = {target->x + slope * (here - target->z), 0, here};
            const double by = magnets_torus_at(field->maps, tilted_to_sector(at)).y;
            mean[half] += (integral + by * step / 2) / STEPS;
            integral += by * step;
            rate = half == 0 ? by : rate;
        }
    }
    const double per_qp = -CURVATURE_PER_TESLA * field->torus_scale * integral;
    bend_shape shape = {.share = {0, 0.5F, 1}, .mean_before = 0.2F, .per_spread = 1.6F};
    /* Where a map has next to no field along a ray, that typical shape will do. */
    if (fabs(integral) >= 1 && fabs(mean[1] - mean[0]) >= 0.1 * fabs(integral))
        shape = (bend_shape){
            .qp_per_bend = per_qp != 0 ? (float)(1 / per_qp) : 0,
            .share = {0, (float)(at_region_2 / integral), 1},
            .mean_before = (float)(mean[0] / integral),
            .per_spread = (float)(integral / (mean[1] - mean[0])),
            .rate = (float)(rate / integral),
        };
    shape.moment[1] = shape.mean_before * (z[1] - z[0]);
    shape.moment[2] = shape.moment[1] + (shape.mean_before + 1 / shape.per_spread) * (z[2] - z[1]);
    return shape;
}

void bend_table_init(bend_table *table, const magnetic_field *field, const wire_tables *wires)
{
    const superlayer_plane *planes = wires->superlayers[0];
    for (int k = 0; k < N_SUPERLAYERS; k += 2)
        table->z[k / 2] = (planes[k].z + planes[k + 1].z) / 2;
    for (int i = 0; i < BEND_BINS; i++)
        table->bins[i] =
            integrate_ray(field, table->z, &wires->target, FIRST_RAY + (LAST_RAY - FIRST_RAY) * (i + 0.5) / BEND_BINS);
}
