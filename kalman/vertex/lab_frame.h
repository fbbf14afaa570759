/* A vector of tracks seen from the lab frame, in which vertices are defined. Units: cm, GeV and tesla. */
#pragma once

#include "geometry/frames.h"
#include "geometry/material.h"
#include "kalman/fit.h"
#include "kalman/transport/stepper.h"

typedef struct {
    vfloat x, y, z;
} lane_vec3;

SIMD_INLINE lane_vec3 scaled(lane_vec3 a, vfloat factor)
{
    return (lane_vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor b */
SIMD_INLINE lane_vec3 plus_scaled(lane_vec3 a, vfloat factor, lane_vec3 b)
{
    return (lane_vec3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

/* The scalar product of the components across the beam. */
SIMD_INLINE vfloat transverse_dot(lane_vec3 a, lane_vec3 b)
{
    return a.x * b.x + a.y * b.y;
}

SIMD_INLINE vfloat dot(lane_vec3 a, lane_vec3 b)
{
    return transverse_dot(a, b) + a.z * b.z;
}

SIMD_INLINE lane_vec3 cross_product(lane_vec3 a, lane_vec3 b)
{
    return (lane_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

SIMD_INLINE void set_components(vfloat out[3], lane_vec3 a)
{
    out[0] = a.x;
    out[1] = a.y;
    out[2] = a.z;
}

/* The axes of each track's tilted frame, as vectors in the lab frame. */
typedef struct {
    lane_vec3 x, y, z;
} tilted_axes;

SIMD_INLINE tilted_axes axes_of(const vertex_fit *const tracks[LANES])
{
    vfloat c, s;
    EACH_LANE(lane) {
        c[lane] = (float)sector_cos(tracks[lane]->fit->sector);
        s[lane] = (float)sector_sin(tracks[lane]->fit->sector);
    }
    const vfloat cos_tilt = splat((float)COS_TILT), sin_tilt = splat((float)SIN_TILT);
    return (tilted_axes){.x = {c * cos_tilt, s * cos_tilt, -sin_tilt},
                         .y = {-s, c, splat(0)},
                         .z = {c * sin_tilt, s * sin_tilt, cos_tilt}};
}

SIMD_INLINE lane_vec3 to_lab(const tilted_axes *axes, vfloat x, vfloat y, vfloat z)
{
    return plus_scaled(plus_scaled(scaled(axes->x, x), y, axes->y), z, axes->z);
}

/* A point on each track's beam line. */
SIMD_INLINE lane_vec3 beam_line_of(const vertex_fit *const tracks[LANES], const tilted_axes *axes)
{
    vfloat x, y;
    EACH_LANE(lane) {
        x[lane] = tracks[lane]->beam_x;
        y[lane] = tracks[lane]->beam_y;
    }
    return to_lab(axes, (float)COS_TILT * x, y, (float)SIN_TILT * x);
}

/* A short stretch of a track: after a path s, it is at position + s direction + s^2 turn / 2. */
typedef struct {
    lane_vec3 position, direction, turn;
} arc;

SIMD_INLINE arc arc_of(const tilted_axes *axes, const vfloat state[N_STATE], vfloat z, const vfloat b[3])
{
    const lane_vec3 direction =
        scaled(to_lab(axes, state[TX], state[TY], splat(1)), 1 / path_per_z(state[TX], state[TY]));
    const lane_vec3 force = cross_product(direction, to_lab(axes, b[0], b[1], b[2]));
    return (arc){.position = to_lab(axes, state[X], state[Y], z),
                 .direction = direction,
                 .turn = scaled(force, (float)CURVATURE_PER_TESLA * state[QP])};
}

SIMD_INLINE lane_vec3 position_after(const arc *track, vfloat path)
{
    return plus_scaled(track->position, path, plus_scaled(track->direction, 0.5F * path, track->turn));
}

SIMD_INLINE lane_vec3 direction_after(const arc *track, vfloat path)
{
    const lane_vec3 turned = plus_scaled(track->direction, path, track->turn);
    return scaled(turned, 1 / vsqrt(dot(turned, turned)));
}

/* The step in the tilted frame's z that takes a track along a path. The chord cannot follow a long path round a bend,
 * so the correction for the bend is limited to half of the step. */
SIMD_INLINE vfloat step_for_path(const tilted_axes *axes, const arc *track, vfloat path)
{
    const vfloat z_per_path = dot(track->direction, axes->z);
    return path * z_per_path * (1 + clamp(0.5F * path * dot(track->turn, axes->z) / z_per_path, -0.5F, 0.5F));
}

/* The magnitude of the momentum. A fit may give a q/p of nearly 0, and the result must stay finite. */
SIMD_INLINE vfloat momentum_of(vfloat qp)
{
    const float largest = 1e4F;
    return 1 / vmax(vabs(qp), splat(1 / largest));
}
