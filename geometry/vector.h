/* Arithmetic on the three-vectors of geometry/frames.h. */
#pragma once

#include <math.h>

#include "geometry/frames.h"

static inline vec3 vec3_scale(vec3 v, double factor)
{
    return (vec3){factor * v.x, factor * v.y, factor * v.z};
}

/* a + factor b */
static inline vec3 vec3_add_scaled(vec3 a, double factor, vec3 b)
{
    return (vec3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline vec3 vec3_subtract(vec3 a, vec3 b)
{
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline double vec3_dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec3_cross(vec3 a, vec3 b)
{
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec3_length(vec3 v)
{
    return sqrt(vec3_dot(v, v));
}

static inline vec3 vec3_unit(vec3 v)
{
    return vec3_scale(v, 1 / vec3_length(v));
}

/* The unit vector with these polar angles, in radians. */
static inline vec3 vec3_from_angles(double theta, double phi)
{
    return (vec3){sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)};
}

/* The sector whose 60 degrees of azimuth hold a point of the lab frame. */
static inline int sector_of_point(vec3 lab)
{
    if (fabs(lab.y) * 1.7320508075688772 <= fabs(lab.x))
        return lab.x >= 0 ? 0 : 3;
    if (lab.y > 0)
        return lab.x >= 0 ? 1 : 2;
    return lab.x >= 0 ? 5 : 4;
}
