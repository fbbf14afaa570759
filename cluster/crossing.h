/* Making crosses, for LANES pairs of segments at once. Tilted frame, cm. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "cluster/crosses.h"
#include "geometry/simd/simd.h"

typedef struct {
    vfloat u, slope, u_var, slope_var, evidence;
} lane_segments;

/* The segments from number `first` on, of the `count` in a list. Lanes beyond the list get an evidence of minus
 * infinity. They are read from the memory after it, which must have room for SEGMENT_PADDING more. */
SIMD_INLINE lane_segments load_segments(const segment *list, int first, int count)
{
    const char *from[LANES];
    UNROLLED(lane, 0, LANES)
        from[lane] = (const char *)&list[first + lane];
    vfloat line[4], rest[4];
    gather_quads(line, from, offsetof(segment, u));
    gather_quads(rest, from, offsetof(segment, slope));
    const vmask listed = lane_numbers() < count - first;
    return (lane_segments){only_if(listed, line[0]), only_if(listed, line[1]), pick(listed, line[2], splat(1)),
                           pick(listed, line[3], splat(1)), pick(listed, rest[3], splat(-INFINITY))};
}

SIMD_INLINE lane_segments splat_segment(const segment *line)
{
    return (lane_segments){splat(line->u), splat(line->slope), splat(line->u_var), splat(line->slope_var),
                           splat(line->evidence)};
}

typedef struct {
    CROSS_FIELDS(vfloat);
} lane_crosses;

/* `a` lies in the first superlayer of a pair, and `b` in the second. */
SIMD_INLINE lane_crosses crosses_of(const superlayer_plane pair[2], const lane_segments *a, const lane_segments *b)
{
    const float gap = pair[1].z - pair[0].z, per_stereo = 1 / (pair[0].dx_dy - pair[1].dx_dy);
    const vfloat slope = 0.5F * (a->slope + b->slope), slope_var = 0.25F * (a->slope_var + b->slope_var);
    return (lane_crosses){
        .x = 0.5F * (a->u + b->u),
        .y = STEREO_Y(pair, a->u, b->u, slope),
        .z = splat(0.5F * (pair[0].z + pair[1].z)),
        .slope = slope,
        .slope_var = slope_var,
        .x_var = 0.25F * (a->u_var + b->u_var),
        .y_var = (a->u_var + b->u_var + slope_var * (gap * gap)) * (per_stereo * per_stereo),
        .evidence = a->evidence + b->evidence,
    };
}

/* The cross in one lane, which was made of segments i and j. */
SIMD_INLINE cross cross_in_lane(const lane_crosses *points, int lane, int i, int j)
{
    return (cross){
        .segments = {(int8_t)i, (int8_t)j},
        .x = points->x[lane],
        .y = points->y[lane],
        .z = points->z[lane],
        .slope = points->slope[lane],
        .slope_var = points->slope_var[lane],
        .x_var = points->x_var[lane],
        .y_var = points->y_var[lane],
        .evidence = points->evidence[lane],
    };
}

SIMD_INLINE lane_crosses load_crosses(const cross *const points[LANES])
{
    lane_crosses loaded;
    load_lanes((vfloat *)&loaded, (const char *const *)points, offsetof(cross, x), sizeof loaded / sizeof(vfloat));
    return loaded;
}

/* See cluster_kernels. */
#define find_crosses SIMD_NAME(find_crosses)
int find_crosses(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES]);
