#include "bfield/swim.h"

#include "geometry/material.h"
#include "geometry/vector.h"

static const double PLANE_TOLERANCE = 1e-6, MAX_PATH = 2000;

swim_plane swim_plane_tilted(int sector, double z)
{
    return (swim_plane){tilted_to_lab((vec3){0, 0, 1}, sector), z};
}

/* The field scaled so that the direction changes by (direction x bending) per cm. */
static vec3 bending_at(const magnetic_field *field, vec3 point, double q_over_p)
{
    return vec3_scale(magnetic_field_at(field, point), CURVATURE_PER_TESLA * q_over_p);
}

/* Nystrom's form, in which the two middle stages share one look-up of the field. */
void swim_step(const magnetic_field *field, swim_state *state, double length)
{
    const vec3 r = state->position, u = state->direction;
    const double h = length;

    const vec3 k1 = vec3_cross(u, bending_at(field, r, state->q_over_p));
    const vec3 middle =
        bending_at(field, vec3_add_scaled(vec3_add_scaled(r, h / 2, u), h * h / 8, k1), state->q_over_p);
    const vec3 k2 = vec3_cross(vec3_add_scaled(u, h / 2, k1), middle);
    const vec3 k3 = vec3_cross(vec3_add_scaled(u, h / 2, k2), middle);
    const vec3 straight = vec3_add_scaled(r, h, u);
    const vec3 end = bending_at(field, vec3_add_scaled(straight, h * h / 2, k3), state->q_over_p);
    const vec3 k4 = vec3_cross(vec3_add_scaled(u, h, k3), end);

    const vec3 k23 = vec3_add_scaled(k2, 1, k3);
    state->position = vec3_add_scaled(straight, h * h / 6, vec3_add_scaled(k1, 1, k23));
    state->direction = vec3_unit(vec3_add_scaled(u, h / 6, vec3_add_scaled(vec3_add_scaled(k1, 1, k4), 2, k23)));
    state->path += h;
}

double swim_path_to_plane(const swim_state *state, swim_plane plane)
{
    const double approach = vec3_dot(state->direction, plane.normal);
    return approach > 0 ? (plane.distance - vec3_dot(state->position, plane.normal)) / approach : INFINITY;
}

bool swim_to_plane(const magnetic_field *field, swim_state *state, swim_plane plane, double max_step)
{
    const int max_steps = (int)(MAX_PATH / max_step) + 10;
    for (int step = 0; step < max_steps; step++) {
        const double remaining = swim_path_to_plane(state, plane);
        if (!isfinite(remaining))
            return false;
        if (fabs(remaining) < PLANE_TOLERANCE)
            return true;
        swim_step(field, state, copysign(fmin(fabs(remaining), max_step), remaining));
    }
    return false;
}

static double field_across(const magnetic_field *field, const swim_state *particle)
{
    return vec3_length(vec3_cross(magnetic_field_at(field, particle->position), particle->direction));
}

bending_power swim_bending_power(const magnetic_field *field, swim_state particle, double length)
{
    const double step = 0.5, step_in_metres = step / 100;
    magnetic_field torus = *field, solenoid = *field;
    torus.solenoid_scale = solenoid.torus_scale = 0;
    bending_power sums = {0};
    /* The first half step makes this the midpoint rule. */
    for (swim_step(field, &particle, step / 2); particle.path < length; swim_step(field, &particle, step)) {
        sums.torus += field_across(&torus, &particle) * step_in_metres;
        sums.solenoid += field_across(&solenoid, &particle) * step_in_metres;
        sums.total += field_across(field, &particle) * step_in_metres;
    }
    return sums;
}
