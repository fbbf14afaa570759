#include "kalman/vertex/approach.h"

#include <stddef.h>

#include "kalman/vertex/way_back.h"

typedef LAB_TRACK_OF(vfloat) lane_lab_track;
typedef LAB_DESCRIPTION_OF(vfloat, lane_lab_track) lane_description;

/* Enough to cross the whole range of z in the shortest steps. */
enum { MAX_STEPS = 40 };

/* The slowest tracks that reach the chambers make two turns in the solenoid. */
enum { MAX_IMAGES = 2 };

/* Keeps a track that runs parallel to the beam from dividing by zero. */
static const float least_transverse = 1e-8F;

/* Seen along the beam, a track in the solenoid is a circle. If it has an angle a still to turn until it is closest to
 * the beam line, then r.u goes as sin a, and u.u + r.turn as cos a. The path follows from a = 3 sin a / (2 + cos a).
 * On the far half of its circle, a track keeps going backwards, even though that may at first lead away from the beam.
 */
static vfloat step_to_beam(const way_back *way, lane_vec3 beam)
{
    const arc track = way_back_arc(way);
    const lane_vec3 from_beam = plus_scaled(track.position, splat(-1), beam);
    const vfloat transverse = transverse_dot(track.direction, track.direction) + least_transverse;
    const vfloat inwards = transverse_dot(from_beam, track.turn);
    const vfloat path = -transverse_dot(from_beam, track.direction) / (transverse + (1.0F / 3) * inwards);
    return pick(transverse + inwards > 0, step_for_path(&way->axes, &track, path), splat(-INFINITY));
}

/* Whether a track moves away from the beam line as it is followed backwards. */
static vmask recedes_from_beam(const way_back *way, lane_vec3 beam)
{
    const arc track = way_back_arc(way);
    return transverse_dot(plus_scaled(track.position, splat(-1), beam), track.direction) <= 0;
}

/* Takes the tracks in the lanes of `moves` close to the next place where they are closest to the beam line, and returns
 * the step that is left. */
static vfloat walk_to_beam(way_back *way, lane_vec3 beam, vmask moves)
{
    for (int steps = 0;; steps++) {
        const vfloat longest = way_back_longest_step(way);
        const vfloat step = way_back_limit(way, step_to_beam(way, beam), longest);
        const vmask arrived = is_last_step(step, longest);
        if (!lanes_where(moves & ~arrived) || steps == MAX_STEPS)
            return only_if(arrived, step);
        way_back_step(way, only_if(moves & ~arrived, step));
    }
}

/* Takes tracks backwards from a closest approach until they turn towards the beam line again. Returns those that do. */
static vmask walk_to_turning_point(way_back *way, lane_vec3 beam, vmask moves)
{
    vmask turned = {0};
    for (int steps = 0; steps < MAX_STEPS && lanes_where(moves); steps++) {
        way_back_step(way, only_if(moves, way_back_limit(way, splat(-INFINITY), way_back_longest_step(way))));
        turned |= moves & ~recedes_from_beam(way, beam);
        moves &= ~turned & (way->moving.z > (float)WAY_BACK_LAST_Z + 1);
    }
    return turned;
}

/* How far the tracks are downstream of the middle of the target, along the beam. */
static vfloat beyond_target(const way_back *way)
{
    const lane_vec3 position = to_lab(&way->axes, way->moving.state[X], way->moving.state[Y], way->moving.z);
    return position.z - way->model->wires->target.z / (float)COS_TILT;
}

/* The solenoid is a lens, and brings a slow track back to the beam line, at an image of its vertex. The hits cannot
 * tell the two apart. Where a track arrives far downstream of the target, it is therefore followed further, and the
 * closest approach that is nearest to the target wins. Returns the last step, as walk_to_beam() does. */
static vfloat pass_images(way_back *way, lane_vec3 beam, vfloat last_step)
{
    const float far = way->model->wires->target.half_length + TARGET_LEEWAY;
    vmask in_doubt = beyond_target(way) > far;
    for (int images = 0; images < MAX_IMAGES && lanes_where(in_doubt); images++) {
        const stepper known = way->moving;
        const vfloat known_distance = beyond_target(way);
        const vmask turned = walk_to_turning_point(way, beam, in_doubt);
        const vfloat step = walk_to_beam(way, beam, turned);
        const vmask is_nearer = turned & (vabs(beyond_target(way)) < known_distance);
        copy_progress(&way->moving, &known, ~is_nearer);
        last_step = pick(is_nearer, step, last_step);
        in_doubt = is_nearer & (beyond_target(way) > far);
    }
    return last_step;
}

int approach_beam(const fit_model *model, vertex_fit *const vertices[LANES])
{
    way_back way;
    way_back_start(&way, model, (const vertex_fit *const *)vertices);
    const lane_vec3 beam = beam_line_of((const vertex_fit *const *)vertices, &way.axes);
    const vfloat last_step = pass_images(&way, beam, walk_to_beam(&way, beam, ~(vmask){0}));
    lane_approach result;
    way_back_finish(&way, last_step, &result);
    store_lanes((char *const *)vertices, offsetof(vertex_fit, approach), (const vfloat *)&result,
                sizeof(beam_approach) / sizeof(float));
    return way.lookups;
}

/* The tracks and their beam line. */
typedef struct {
    lane_approach at;
    tilted_axes axes;
    lane_vec3 beam;
    bool has_momentum;
} near_beam;

/* A Kalman update by one measurement: the signed distance between the track and the beam line is 0. Returns its chi2.
 */
static vfloat constrain_to_beam(near_beam *tracks, float beam_size)
{
    lane_approach *at = &tracks->at;
    const arc track = arc_of(&tracks->axes, at->state, at->z, at->b);
    const lane_vec3 u = track.direction;
    const lane_vec3 across =
        scaled((lane_vec3){u.y, -u.x, splat(0)}, 1 / vsqrt(transverse_dot(u, u) + least_transverse));
    const vfloat distance = transverse_dot(plus_scaled(track.position, splat(-1), tracks->beam), across);
    const vfloat h[QP] = {transverse_dot(tracks->axes.x, across), transverse_dot(tracks->axes.y, across)};

    gaussian change = {0};
    memcpy(change.matrix, at->cov, sizeof at->cov);
    const innovation cost = sherman_morrison(&change, h, X, -distance, splat(1 / (beam_size * beam_size)));
    memcpy(at->cov, change.matrix, sizeof at->cov);
    UNROLLED(i, 0, N_STATE)
        at->state[i] += change.vector[i];
    return cost.chi2;
}

SIMD_INLINE void set_column(vfloat derivatives[N_LAB][N_STATE], int column, lane_vec3 position, lane_vec3 momentum)
{
    const vfloat values[N_LAB] = {position.x, position.y, position.z, momentum.x, momentum.y, momentum.z};
    UNROLLED(i, 0, N_LAB)
        derivatives[i][column] = values[i];
}

/* The closest approach is where the transverse position and direction are at right angles. That point slides along the
 * track as the track varies, and the covariance includes the slide. */
static void describe(const near_beam *tracks, lane_lab_track *out)
{
    const float longest_slide = 10; /* beyond this, the numbers mean nothing but must stay finite */
    const lane_approach *at = &tracks->at;
    const arc track = arc_of(&tracks->axes, at->state, at->z, at->b);
    const lane_vec3 u = track.direction, none = {splat(0), splat(0), splat(0)};
    const lane_vec3 from_beam = plus_scaled(track.position, splat(-1), tracks->beam);
    const vfloat transverse = transverse_dot(u, u) + least_transverse;
    const vfloat slide_rate = -1 / vmax(transverse + transverse_dot(from_beam, track.turn), 0.25F * transverse);
    const vfloat rest = clamp(slide_rate * transverse_dot(from_beam, u), -longest_slide, longest_slide);
    const vfloat p = tracks->has_momentum ? momentum_of(at->state[QP]) : splat(1);
    out->charge = tracks->has_momentum ? pick(at->state[QP] < 0, splat(-1), splat(1)) : splat(0);
    out->p_err = vabs(out->charge) * p * p * vsqrt(vmax(at->cov[packed(QP, QP)], splat(0)));
    set_components(out->position, position_after(&track, rest));
    set_components(out->momentum, scaled(direction_after(&track, rest), p));

    vfloat derivatives[N_LAB][N_STATE];
    UNROLLED(i, 0, 2) {
        const lane_vec3 axis = i == X ? tracks->axes.x : tracks->axes.y;
        const lane_vec3 turn = scaled(plus_scaled(axis, -dot(axis, u), u), dot(tracks->axes.z, u));
        const vfloat by_move = slide_rate * transverse_dot(axis, u),
                     by_turn = slide_rate * transverse_dot(from_beam, turn);
        set_column(derivatives, X + i, plus_scaled(axis, by_move, u), scaled(track.turn, p * by_move));
        set_column(derivatives, TX + i, scaled(u, by_turn), scaled(plus_scaled(turn, by_turn, track.turn), p));
    }
    set_column(derivatives, QP, none, scaled(u, -out->charge * p * p));
    UNROLLED(i, 0, N_LAB) {
        vfloat row[N_STATE];
        multiply_packed(at->cov, derivatives[i], row);
        UNROLLED(j, 0, i + 1)
            out->cov[packed(i, j)] = dot_state(row, derivatives[j]);
    }
}

void describe_in_lab(const fit_model *model, vertex_fit *tracks, int count, float beam_size)
{
    vertex_fit *vertices[LANES];
    EACH_LANE(lane)
        vertices[lane] = &tracks[lane < count ? lane : 0];
    near_beam near;
    near.has_momentum = model->qp_unit > 0;
    near.axes = axes_of((const vertex_fit *const *)vertices);
    near.beam = beam_line_of((const vertex_fit *const *)vertices, &near.axes);
    load_lanes((vfloat *)&near.at, (const char *const *)vertices, offsetof(vertex_fit, approach),
               sizeof(beam_approach) / sizeof(float));

    lane_description result;
    describe(&near, &result.free);
    result.constraint_chi2 = constrain_to_beam(&near, beam_size);
    describe(&near, &result.constrained);
    store_lanes((char *const *)vertices, offsetof(vertex_fit, lab), (const vfloat *)&result,
                sizeof(lab_description) / sizeof(float));
}
