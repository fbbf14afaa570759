#include "kalman/vertex/way_back.h"

#include <stddef.h>

#include "kalman/bundle.h"

/* Three steps cross the weak field between region 1 and the solenoid. The second ends near the mirror. */
static const float after_mirror_z = 180, mirror_z = 134;

/* With these limits, the transport errs by about a tenth of a track's resolution. The field may grow by
 * `field_rise` over a step. */
static const float usual_step = 22, largest_turn = 0.8F, field_rise = 1; /* cm, radians and tesla */

/* The field changes quickly near the solenoid's coils. Tracks from an upstream target come close to them, and need
 * shorter steps: the shortest if they pass the end of the bore at `coil_radius` or more. */
static const float end_of_bore = 45, clear_radius = 37, coil_radius = 44, shortest_step = 6;

/* Downstream of this z, the field is weak and tracks are nearly straight. */
static const float end_of_solenoid = 80;

static void step_between(way_back *way, float from, float to)
{
    stepper_step(&way->moving, splat(to - from), field_box_at((from + to) / 2), field_box_at(to), (float)AIR_DENSITY);
    way->lookups += STEP_LOOKUPS;
}

static vfloat step_near_coils(const way_back *way)
{
    const arc track = way_back_arc(way);
    const lane_vec3 at_bore =
        plus_scaled(track.position, (end_of_bore - track.position.z) / track.direction.z, track.direction);
    const vfloat nearness = (vsqrt(transverse_dot(at_bore, at_bore)) - clear_radius) / (coil_radius - clear_radius);
    return usual_step + (shortest_step - usual_step) * clamp(nearness, 0, 1);
}

void way_back_start(way_back *way, const fit_model *model, const vertex_fit *const tracks[LANES])
{
    const char *fits[LANES];
    EACH_LANE(lane) {
        const track_fit *fit = tracks[lane]->fit;
        fits[lane] = (const char *)fit;
        way->moving.sector_start[lane] = fit->sector * model->grid->sector_stride;
        way->moving.mass[lane] = fit->estimate.mass;
        way->squared_mass[lane] = fit->estimate.mean_squared_mass;
    }
    load_lanes(way->first_state, fits, offsetof(track_fit, estimate.states), N_STATE);
    load_lanes(way->first_cov, fits, offsetof(track_fit, outcome.cov), N_PACKED);
    way->model = model;
    way->axes = axes_of(tracks);
    way->moving.grid = model->grid;
    stepper_start(&way->moving, way->first_state, model->legs[0].z);
    way->lookups = 1;

    step_between(way, model->legs[0].z, after_mirror_z);
    way->outer_qp = way->moving.state[QP];
    step_between(way, after_mirror_z, mirror_z);
    stepper_lose_energy(&way->moving, splat(-(float)MIRROR_GRAMS));
    step_between(way, mirror_z, WAY_BACK_FIRST_Z);
    way->step_limit = step_near_coils(way);
}

vfloat way_back_longest_step(const way_back *way)
{
    const vfloat *state = way->moving.state, *b = way->moving.b;
    const vfloat field = vsqrt(b[0] * b[0] + b[1] * b[1] + b[2] * b[2]) + field_rise;
    const vfloat turn_per_z = (float)CURVATURE_PER_TESLA * field * vabs(state[QP]) * path_per_z(state[TX], state[TY]);
    return largest_turn / vmax(turn_per_z, largest_turn / way->step_limit);
}

void way_back_step(way_back *way, vfloat step)
{
    const int box = field_box_at(0);
    stepper_step(&way->moving, step, box, box, (float)AIR_DENSITY);
    way->lookups += STEP_LOOKUPS;
}

SIMD_INLINE void copy_vectors(vfloat *to, const vfloat *from, int count, vmask lanes)
{
    UNROLLED(i, 0, count)
        to[i] = pick(lanes, from[i], to[i]);
}

void copy_progress(stepper *to, const stepper *from, vmask lanes)
{
    copy_vectors(to->state, from->state, N_STATE, lanes);
    copy_vectors(to->b, from->b, 3, lanes);
    UNROLLED(i, 0, QP)
        copy_vectors(to->f.rows[i], from->f.rows[i], N_STATE, lanes);
    to->f.qp = pick(lanes, from->f.qp, to->f.qp);
    to->z = pick(lanes, from->z, to->z);
    to->path = pick(lanes, from->path, to->path);
}

static void step_along_parabola(stepper *moving, vfloat step)
{
    vfloat *state = moving->state, turn[2];
    const vfloat path = step * path_per_z(state[TX], state[TY]);
    lorentz_turn(state[TX], state[TY], moving->b, turn);
    UNROLLED(i, 0, 2) {
        const vfloat change = (float)CURVATURE_PER_TESLA * state[QP] * path * turn[i];
        state[X + i] += step * (state[TX + i] + 0.5F * change);
        state[TX + i] += change;
        UNROLLED(j, 0, N_STATE)
            moving->f.rows[X + i][j] += step * moving->f.rows[TX + i][j];
    }
    moving->z += step;
    moving->path += path;
}

/* Material along a straight stretch of track, as the sums of x, x l and x l^2. Here x is a thickness in radiation
 * lengths, and l is the path from that material to the plane on which the state is given. */
typedef struct {
    vfloat moments[3];
} scatterers;

SIMD_INLINE void add_foil(scatterers *all, float radiation_lengths, vfloat lever)
{
    all->moments[0] += radiation_lengths;
    all->moments[1] += radiation_lengths * lever;
    all->moments[2] += radiation_lengths * lever * lever;
}

/* Air all the way from the plane to `lever`. */
SIMD_INLINE scatterers air_as_far_as(vfloat lever)
{
    const vfloat thickness = vabs(lever) * (float)(1 / AIR_RADIATION_LENGTH);
    return (scatterers){{thickness, 0.5F * thickness * lever, (1.0F / 3) * thickness * lever * lever}};
}

/* `power` is the variance of the scattering angle per radiation length. */
SIMD_INLINE void add_scattering(vfloat cov[N_PACKED], const vfloat state[N_STATE], const scatterers *all, vfloat power)
{
    const vfloat tx = state[TX], ty = state[TY], n = path_per_z(tx, ty);
    const vfloat of_slopes[3] = {1 + tx * tx, tx * ty, 1 + ty * ty};
    const vfloat by_positions[3] = {all->moments[0] * n * n, all->moments[1] * n, all->moments[2]};
    UNROLLED(i, 0, QP)
        UNROLLED(j, 0, i + 1)
            cov[packed(i, j)] += power * by_positions[(i < TX) + (j < TX)] * of_slopes[i % 2 + j % 2];
}

/* The material outside the solenoid is added at superlayer 1, and the rest at the vertex. Each is thus reached along a
 * line that is nearly straight, and the covariance needs to be transported only once. */
void way_back_finish(way_back *way, vfloat last_step, lane_approach *result)
{
    const fit_model *model = way->model;
    stepper *moving = &way->moving;
    step_along_parabola(moving, last_step);
    const vfloat path = -moving->path, inner_qp = moving->state[QP];
    const vfloat outer_path =
        vmin(path, (model->legs[0].z - end_of_solenoid) * path_per_z(way->first_state[TX], way->first_state[TY]));
    const float gas = model->wires->superlayers[0][0].layer_gap * (SUPERLAYER_LAYERS - 1) / 2;

    scatterers outer = air_as_far_as(outer_path), inner = air_as_far_as(outer_path - path);
    add_foil(&outer, gas * (float)(1 / GAS_RADIATION_LENGTH - 1 / AIR_RADIATION_LENGTH), splat(0));
    add_foil(&outer, (float)MIRROR_RADIATION_LENGTHS, path - (float)MIRROR_PATH);
    add_foil(&inner, (float)TARGET_RADIATION_LENGTHS, splat(-(float)TARGET_PATH));
    stepper_lose_energy(moving, splat(-(float)TARGET_GRAMS));

    memcpy(result->cov, way->first_cov, sizeof result->cov);
    add_scattering(result->cov, way->first_state, &outer, scattering_power(model, way->outer_qp, way->squared_mass));
    transport_covariance(result->cov, &moving->f);
    add_scattering(result->cov, moving->state, &inner,
                   scattering_power(model, 0.5F * (inner_qp + moving->state[QP]), way->squared_mass));
    memcpy(result->state, moving->state, sizeof result->state);
    memcpy(result->b, moving->b, sizeof result->b);
    result->z = moving->z;
    result->path = path;
}
