#include "kalman/transport/swim.h"

#include <stddef.h>

#include "geometry/material.h"
#include "kalman/transport/stepper.h"

typedef TRAJECTORY_NODE_OF(vfloat) lane_node;

/* The z of the nodes outside the chambers. The steps are short in the solenoid. The field maps end before the last
 * node but one, so the last is reached along a straight line. */
static const float inner_z[INNER_NODES] = {-100, -84, -68, -52, -36, -20, -4, 12, 28, 44, 60, 78, 100, 136, 184};
static const float outer_z[OUTER_NODES] = {560, 600, 645, 700, 2000};
enum { MIRROR_NODE = INNER_NODES - 2 }; /* where the Cherenkov mirror takes its energy */

typedef struct {
    stepper moving;
    float z;
    lane_node node; /* the latest */
    char *outputs[LANES];
} swimmer;

/* Describes the tracks where they are. `step` is the distance in z from the node before. */
static void record_node(swimmer *swim, int index, float step)
{
    const stepper *moving = &swim->moving;
    const vfloat *state = moving->state, *b = moving->b;
    const vfloat tx = state[TX], ty = state[TY], n = path_per_z(tx, ty);
    const vfloat b_squared = b[0] * b[0] + b[1] * b[1] + b[2] * b[2], b_along = b[0] * tx + b[1] * ty + b[2];
    const vfloat integral_rate = vsqrt(vmax(b_squared * n * n - b_along * b_along, splat(0)));
    vfloat turn[2];
    lorentz_turn(tx, ty, b, turn);

    lane_node *node = &swim->node;
    node->z = splat(swim->z);
    node->q_over_p = state[QP];
    node->b_field = vsqrt(b_squared);
    UNROLLED(i, 0, 2) {
        node->values[X + i] = state[X + i];
        node->rates[X + i] = node->values[TX + i] = state[TX + i];
        node->rates[TX + i] = (float)CURVATURE_PER_TESLA * state[QP] * n * turn[i];
    }
    node->values[PATH_LENGTH] = moving->path;
    node->rates[PATH_LENGTH] = n;
    node->values[FIELD_INTEGRAL] += 0.5F * step * (node->rates[FIELD_INTEGRAL] + integral_rate);
    node->rates[FIELD_INTEGRAL] = integral_rate;
    store_lanes(swim->outputs, offsetof(trajectory, nodes) + (size_t)index * sizeof(trajectory_node),
                (const vfloat *)node, sizeof(trajectory_node) / sizeof(float));
}

/* Returns the length of the step. */
static float step_to(swimmer *swim, float z)
{
    const float step = z - swim->z;
    stepper_step(&swim->moving, splat(step), field_box_at(z - step / 2), field_box_at(z), (float)AIR_DENSITY);
    swim->z = z;
    return step;
}

static void coast_to(swimmer *swim, int index, float z)
{
    stepper *moving = &swim->moving;
    const float step = z - swim->z;
    UNROLLED(i, 0, 2)
        moving->state[X + i] += step * moving->state[TX + i];
    moving->path += step * path_per_z(moving->state[TX], moving->state[TY]);
    swim->z = z;
    record_node(swim, index, 0);
}

static void swim_inwards(swimmer swim)
{
    for (int node = INNER_NODES - 1; node >= 0; node--) {
        const float step = step_to(&swim, inner_z[node]);
        if (node == MIRROR_NODE)
            stepper_lose_energy(&swim.moving, splat(-(float)MIRROR_GRAMS));
        record_node(&swim, node, step);
    }
}

static size_t state_offset(int k)
{
    return offsetof(track_fit, estimate.states) + (size_t)k * sizeof(float[N_STATE]);
}

static void swim_through_chambers(swimmer *swim, const fit_model *model, const char *const fits[LANES])
{
    for (int k = 1; k < N_SUPERLAYERS; k++) {
        const float middle = model->wires->superlayers[0][k].z;
        const int last = superlayer_node(k);
        for (int node = superlayer_node(k - 1) + 1; node <= last; node++) {
            const float step =
                step_to(swim, middle - (middle - swim->z) * (float)(last - node) / (float)(last - node + 1));
            if (node == last)
                load_lanes(swim->moving.state, fits, state_offset(k), N_STATE);
            record_node(swim, node, step);
        }
    }
}

static void swim_outwards(swimmer *swim)
{
    const int first = TRAJECTORY_NODES - OUTER_NODES;
    for (int i = 0; i < OUTER_NODES - 1; i++) {
        const float step = step_to(swim, outer_z[i]);
        if (i == OUTER_NODES - 2)
            memset(swim->moving.b, 0, sizeof swim->moving.b);
        record_node(swim, first + i, step);
    }
    coast_to(swim, TRAJECTORY_NODES - 1, outer_z[OUTER_NODES - 1]);
}

int swim_tracks(const fit_model *model, const track_fit *const *fits, trajectory *tracks, int count)
{
    swimmer swim = {.moving.grid = model->grid, .z = model->wires->superlayers[0][0].z};
    const char *inputs[LANES];
    EACH_LANE(lane) {
        const int index = lane < count ? lane : 0;
        inputs[lane] = (const char *)fits[index];
        swim.outputs[lane] = (char *)&tracks[index];
        swim.moving.sector_start[lane] = fits[index]->sector * model->grid->sector_stride;
        swim.moving.mass[lane] = fits[index]->estimate.mass;
    }
    vfloat state[N_STATE];
    load_lanes(state, inputs, state_offset(0), N_STATE);
    stepper_start(&swim.moving, state, swim.z);
    record_node(&swim, superlayer_node(0), 0);

    swim_inwards(swim);
    swim_through_chambers(&swim, model, inputs);
    swim_outwards(&swim);
    return 1 + (TRAJECTORY_NODES - 2) * STEP_LOOKUPS;
}
