/* The common vertex of two tracks, for LANES pairs at once. Lab frame; cm, GeV and tesla.
 *
 * Both tracks run forwards, so they are compared on planes of the lab's z. Two spirals may come close more than once.
 * They are therefore scanned along the whole way back, the closest place is refined by Newton's method, and there
 * the vertex is fitted by least squares. */
#include <stddef.h>

#include "kalman/cholesky.h"
#include "kalman/vertex/approach.h"
#include "kalman/vertex/kernels.h"
#include "kalman/vertex/way_back.h"

typedef PAIR_VERTEX_OF(vfloat) lane_pair_vertex;

enum { MAX_SCAN_STEPS = 40, MAX_NEWTON_STEPS = 8 };

/* Two tracks that leave in the same direction, as in a photon conversion, say next to nothing about z. The fit then
 * stays at their closest approach, which it takes to be good to this many cm. */
static const float largest_z_error = 20;

/* A track, or the difference of two, as a function of z near a plane. The members' own z components are not used. */
typedef struct {
    lane_vec3 position, slope, bend; /* the last two are the first and the second derivative */
} parabola;

SIMD_INLINE lane_vec3 position_at(const parabola *curve, vfloat dz)
{
    return plus_scaled(curve->position, dz, plus_scaled(curve->slope, 0.5F * dz, curve->bend));
}

SIMD_INLINE parabola parabola_at(const arc *track, vfloat z)
{
    const vfloat path_per_dz = 1 / track->direction.z, dz = z - track->position.z;
    const lane_vec3 slope = scaled(track->direction, path_per_dz);
    const lane_vec3 bend = scaled(plus_scaled(track->turn, -track->turn.z, slope), path_per_dz * path_per_dz);
    const parabola here = {.position = track->position, .slope = slope, .bend = bend};
    return (parabola){.position = position_at(&here, dz), .slope = plus_scaled(slope, dz, bend), .bend = bend};
}

SIMD_INLINE parabola separation_at(const arc tracks[2], vfloat z)
{
    const parabola a = parabola_at(&tracks[0], z), b = parabola_at(&tracks[1], z);
    return (parabola){.position = plus_scaled(a.position, splat(-1), b.position),
                      .slope = plus_scaled(a.slope, splat(-1), b.slope),
                      .bend = plus_scaled(a.bend, splat(-1), b.bend)};
}

/* Newton's step towards the least separation, of at most `reach`. */
SIMD_INLINE vfloat dz_to_closest(const parabola *gap, vfloat reach)
{
    const vfloat opening = transverse_dot(gap->slope, gap->slope) + 1e-8F;
    const vfloat curvature = vmax(opening + transverse_dot(gap->position, gap->bend), 0.5F * opening);
    return vmin(vmax(-transverse_dot(gap->position, gap->slope) / curvature, -reach), reach);
}

typedef struct {
    way_back ways[2];
    arc arcs[2];       /* where they are now */
    vfloat longest[2]; /* the longest steps from there, in the tilted frame's z */
} track_pair;

static void look_around(track_pair *pair)
{
    UNROLLED(i, 0, 2) {
        pair->arcs[i] = way_back_arc(&pair->ways[i]);
        pair->longest[i] = way_back_longest_step(&pair->ways[i]);
    }
}

/* How far along the lab's z a track gets with its longest step. */
SIMD_INLINE vfloat reach_of(const track_pair *pair, int i)
{
    const lane_vec3 direction = pair->arcs[i].direction;
    return pair->longest[i] * direction.z / dot(direction, pair->ways[i].axes.z);
}

/* The step that takes a track to a plane of the lab's z, before any limit. */
SIMD_INLINE vfloat step_to_plane(const track_pair *pair, int i, vfloat z)
{
    const arc *track = &pair->arcs[i];
    return step_for_path(&pair->ways[i].axes, track, (z - track->position.z) / track->direction.z);
}

static void move_towards(track_pair *pair, vfloat z, vmask moves)
{
    UNROLLED(i, 0, 2) {
        const vfloat step = way_back_limit(&pair->ways[i], step_to_plane(pair, i, z), pair->longest[i]);
        way_back_step(&pair->ways[i], only_if(moves, step));
    }
    look_around(pair);
}

/* Goes back as far as `upstream_z`, then returns the tracks to the step near which they came closest. */
static void scan(track_pair *pair, float upstream_z)
{
    stepper best[2] = {pair->ways[0].moving, pair->ways[1].moving};
    vfloat least = splat(INFINITY);
    vmask scanning = ~(vmask){0};
    for (int steps = 0; steps < MAX_SCAN_STEPS && lanes_where(scanning); steps++) {
        const vfloat reaches[2] = {reach_of(pair, 0), reach_of(pair, 1)};
        const vfloat z = vmax(pair->arcs[0].position.z - reaches[0], pair->arcs[1].position.z - reaches[1]);
        move_towards(pair, z, scanning);

        const parabola gap = separation_at(pair->arcs, z);
        const vfloat reach = 0.6F * vmin(reaches[0], reaches[1]); /* so that neighbouring steps overlap a little */
        const lane_vec3 miss = position_at(&gap, dz_to_closest(&gap, reach));
        const vmask is_closer = scanning & (transverse_dot(miss, miss) < least);
        least = pick(is_closer, transverse_dot(miss, miss), least);
        UNROLLED(i, 0, 2)
            copy_progress(&best[i], &pair->ways[i].moving, is_closer);
        scanning &= z - reach > upstream_z;
    }
    UNROLLED(i, 0, 2)
        pair->ways[i].moving = best[i];
    look_around(pair);
}

/* Takes the tracks to their closest approach, and returns its z. Clears `found` where there is none within range. */
static vfloat close_in(track_pair *pair, lane_approach ends[2], vmask *found)
{
    for (int steps = 0;; steps++) {
        const vfloat here = 0.5F * (pair->arcs[0].position.z + pair->arcs[1].position.z);
        const parabola gap = separation_at(pair->arcs, here);
        const vfloat z = here + dz_to_closest(&gap, vmin(reach_of(pair, 0), reach_of(pair, 1)));
        const vfloat rests[2] = {step_to_plane(pair, 0, z), step_to_plane(pair, 1, z)};
        *found = is_last_step(rests[0], pair->longest[0]) & is_last_step(rests[1], pair->longest[1]);
        if (lanes_where(~*found) && steps < MAX_NEWTON_STEPS) {
            move_towards(pair, z, ~*found);
            continue;
        }
        UNROLLED(i, 0, 2)
            way_back_finish(&pair->ways[i], only_if(*found, rests[i]), &ends[i]);
        return z;
    }
}

/* A track as a measurement of the vertex v: its crossing of the plane should be at (v.x, v.y) - slope dz, where dz is
 * the distance from the plane to the vertex. */
typedef struct {
    vfloat position[2], slope[2];
    vfloat by_state[2][2]; /* the derivatives of the position by X and Y */
    vfloat weight[3];      /* the inverse of its covariance, packed */
} plane_crossing;

SIMD_INLINE plane_crossing crossing_of(const tilted_axes *axes, const lane_approach *end, vfloat z)
{
    const arc track = arc_of(axes, end->state, end->z, end->b);
    const parabola curve = parabola_at(&track, z);
    const lane_vec3 by_x = plus_scaled(axes->x, -axes->x.z, curve.slope), by_y = axes->y;
    plane_crossing at = {.position = {curve.position.x, curve.position.y},
                         .slope = {curve.slope.x, curve.slope.y},
                         .by_state = {{by_x.x, by_y.x}, {by_x.y, by_y.y}}};
    vfloat cov[3] = {0}, factor[3];
    UNROLLED(i, 0, 2)
        UNROLLED(j, 0, i + 1)
            UNROLLED(k, 0, 4)
                cov[packed(i, j)] += at.by_state[i][k / 2] * end->cov[packed(k / 2, k % 2)] * at.by_state[j][k % 2];
    cholesky_factor(2, cov, factor);
    cholesky_invert(2, factor, at.weight);
    return at;
}

SIMD_INLINE void weigh(const plane_crossing *at, const vfloat v[2], vfloat out[2])
{
    UNROLLED(i, 0, 2)
        out[i] = at->weight[packed(i, 0)] * v[0] + at->weight[packed(i, 1)] * v[1];
}

/* Adds a track to the normal equations for the vertex, which is measured from `origin` in x and y. */
SIMD_INLINE void add_crossing(vfloat matrix[6], vfloat vector[3], const plane_crossing *at, const vfloat origin[2])
{
    const vfloat offset[2] = {at->position[0] - origin[0], at->position[1] - origin[1]};
    vfloat weighted_slope[2], weighted_offset[2];
    weigh(at, at->slope, weighted_slope);
    weigh(at, offset, weighted_offset);
    UNROLLED(i, 0, 3)
        matrix[i] += at->weight[i];
    UNROLLED(i, 0, 2) {
        matrix[packed(2, i)] -= weighted_slope[i];
        matrix[packed(2, 2)] += at->slope[i] * weighted_slope[i];
        vector[i] += weighted_offset[i];
        vector[2] -= at->slope[i] * weighted_offset[i];
    }
}

/* Makes a track pass through the vertex. Its direction and momentum follow through their correlations with its
 * position. Returns the chi2. */
SIMD_INLINE vfloat pull_to_vertex(lane_approach *end, const plane_crossing *at, const vfloat vertex[2], vfloat dz)
{
    vfloat residual[2], weighted[2];
    UNROLLED(i, 0, 2)
        residual[i] = vertex[i] - at->slope[i] * dz - at->position[i];
    weigh(at, residual, weighted);
    UNROLLED(j, X, TX) {
        const vfloat force = at->by_state[0][j] * weighted[0] + at->by_state[1][j] * weighted[1];
        UNROLLED(i, 0, N_STATE)
            end->state[i] += end->cov[packed(i, j)] * force;
    }
    return residual[0] * weighted[0] + residual[1] * weighted[1];
}

/* The distance in space between the two tangents. The last term stands in where they are parallel. */
SIMD_INLINE vfloat distance_between(const plane_crossing at[2])
{
    const lane_vec3 a = {at[0].slope[0], at[0].slope[1], splat(1)}, b = {at[1].slope[0], at[1].slope[1], splat(1)};
    const lane_vec3 gap = {at[0].position[0] - at[1].position[0], at[0].position[1] - at[1].position[1], splat(0)};
    const lane_vec3 normal = cross_product(a, b);
    const vfloat across = dot(gap, normal), tiny = splat(1e-8F);
    return vsqrt((across * across + tiny * dot(gap, gap)) / (dot(normal, normal) + tiny));
}

static void fit_vertex(const track_pair *pair, lane_approach ends[2], vfloat z, lane_pair_vertex *out)
{
    const plane_crossing at[2] = {crossing_of(&pair->ways[0].axes, &ends[0], z),
                                  crossing_of(&pair->ways[1].axes, &ends[1], z)};
    vfloat matrix[6] = {[5] = splat(1 / (largest_z_error * largest_z_error))}, shift[3] = {0}, factor[6];
    UNROLLED(i, 0, 2)
        add_crossing(matrix, shift, &at[i], at[0].position);
    const vmask is_sound = cholesky_factor(3, matrix, factor);
    cholesky_solve(3, factor, shift);
    cholesky_invert(3, factor, out->cov);
    set_components(out->position,
                   (lane_vec3){at[0].position[0] + shift[0], at[0].position[1] + shift[1], z + shift[2]});
    out->distance = distance_between(at);

    out->chi2 = pick(is_sound, splat(0), splat(INFINITY));
    UNROLLED(i, 0, 2) {
        out->chi2 += pull_to_vertex(&ends[i], &at[i], out->position, shift[2]);
        const arc track = arc_of(&pair->ways[i].axes, ends[i].state, ends[i].z, ends[i].b);
        const vfloat path = (out->position[2] - track.position.z) / track.direction.z;
        set_components(out->momenta[i], scaled(direction_after(&track, path), momentum_of(ends[i].state[QP])));
    }
}

static int fit_pairs(const fit_model *model, pair_fit *pairs, int count, float upstream_z)
{
    char *outputs[LANES];
    const vertex_fit *tracks[2][LANES];
    EACH_LANE(lane) {
        pair_fit *next = &pairs[lane < count ? lane : 0];
        outputs[lane] = (char *)&next->vertex;
        tracks[0][lane] = next->tracks[0];
        tracks[1][lane] = next->tracks[1];
    }
    track_pair pair;
    UNROLLED(i, 0, 2)
        way_back_start(&pair.ways[i], model, tracks[i]);
    look_around(&pair);
    scan(&pair, upstream_z);

    lane_approach ends[2];
    vmask found;
    const vfloat z = close_in(&pair, ends, &found);
    lane_pair_vertex result;
    fit_vertex(&pair, ends, z, &result);
    result.chi2 = pick(found & (result.chi2 >= 0), result.chi2, splat(INFINITY));
    store_lanes(outputs, 0, (const vfloat *)&result, sizeof(pair_vertex) / sizeof(float));
    return pair.ways[0].lookups + pair.ways[1].lookups;
}

const vertex_kernels SIMD_NAME(vertex_kernels) = {.describe = describe_in_lab, .fit_pairs = fit_pairs};
