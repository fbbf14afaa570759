#include "kalman/approach.h"

#include <stddef.h>

#include "kalman/stepper.h"

typedef APPROACH_OF(vfloat) lane_approach;

/* Where the steps end, in z. They shorten in the solenoid's fringe. The air is lumped at some of them: `air` is the
 * length in z that each stands for. */
static const struct {
    float z, air;
    bool mirror;
} stops[] = {{184, 96, false}, {136, 0, true}, {100, 74, false}, {78, 0, false},
             {60, 0, false},   {44, 0, false}, {28, 65, false},  {12, 0, false}};
enum { N_STOPS = sizeof stops / sizeof *stops, FREE_STEPS = 3 };

typedef struct {
    const fit_model *model;
    stepper moving;
    vfloat proton_share, path;
    vfloat cov[N_PACKED];
} way_back;

/* Brings the covariance up to where the tracks are, and adds a scatterer that they passed `lever` cm before. */
static void scatter(way_back *way, vfloat radiation_lengths, float lever)
{
    stepper *moving = &way->moving;
    gaussian moments;
    memcpy(moments.matrix, way->cov, sizeof way->cov);
    transport_covariance(moments.matrix, &moving->f);
    vfloat directions[2][QP];
    scattering_directions(moving->state, splat(-lever), directions);
    const vfloat variance = radiation_lengths * scattering_power(way->model, moving->state[QP], way->proton_share);
    UNROLLED(i, 0, 2)
        add_outer_product(&moments, directions[i], i, variance);
    memcpy(way->cov, moments.matrix, sizeof way->cov);
    way->path -= moving->path;
    stepper_reset(moving);
}

static void start_back(way_back *way, vertex_fit *const vertices[LANES])
{
    const char *fits[LANES];
    EACH_LANE(lane) {
        const track_fit *fit = vertices[lane]->fit;
        fits[lane] = (const char *)fit;
        way->moving.sector_start[lane] = fit->sector * way->model->grid->sector_stride;
        way->moving.mass[lane] = fit->estimate.mass;
        way->proton_share[lane] = fit->estimate.proton_share;
    }
    vfloat state[N_STATE];
    load_lanes(state, fits, offsetof(track_fit, estimate.states), N_STATE);
    load_lanes(way->cov, fits, offsetof(track_fit, outcome.cov), N_PACKED);
    way->moving.grid = way->model->grid;
    way->path = splat(0);
    stepper_start(&way->moving, state, way->model->legs[0].z);
}

/* The step in z that takes the tangent to its closest approach to the beam, within what one step can cover. */
static vfloat step_to_beam(const stepper *moving, vfloat beam_x, vfloat beam_y)
{
    const vfloat *state = moving->state;
    const vfloat x = (float)COS_TILT * state[X] + (float)SIN_TILT * moving->z - beam_x, y = state[Y] - beam_y;
    const vfloat dx = (float)COS_TILT * state[TX] + (float)SIN_TILT, dy = state[TY];
    return clamp(-(x * dx + y * dy) / (dx * dx + dy * dy), -25, 25);
}

int approach_beam(const fit_model *model, vertex_fit *const vertices[LANES])
{
    way_back way;
    way.model = model;
    start_back(&way, vertices);
    stepper *moving = &way.moving;

    const float gas = model->wires->superlayers[0][0].layer_gap * (SUPERLAYER_LAYERS - 1) / 2;
    scatter(&way, splat(gas * (float)(1 / GAS_RADIATION_LENGTH - 1 / AIR_RADIATION_LENGTH)), 0);
    float z = model->legs[0].z;
    for (int i = 0; i < N_STOPS; z = stops[i++].z) {
        stepper_step(moving, splat(stops[i].z - z), field_box_at((z + stops[i].z) / 2), field_box_at(stops[i].z),
                     (float)AIR_DENSITY);
        if (stops[i].air > 0)
            scatter(&way,
                    path_per_z(moving->state[TX], moving->state[TY]) * (stops[i].air / (float)AIR_RADIATION_LENGTH), 0);
        if (stops[i].mirror) {
            scatter(&way, splat((float)MIRROR_RADIATION_LENGTHS), 0);
            stepper_lose_energy(moving, splat(-(float)MIRROR_GRAMS));
        }
    }

    vfloat beam_x, beam_y;
    EACH_LANE(lane) {
        beam_x[lane] = vertices[lane]->beam_x;
        beam_y[lane] = vertices[lane]->beam_y;
    }
    for (int i = 0; i < FREE_STEPS; i++)
        stepper_step(moving, step_to_beam(moving, beam_x, beam_y), field_box_at(0), field_box_at(0),
                     (float)AIR_DENSITY);
    stepper_lose_energy(moving, splat(-(float)TARGET_GRAMS));
    scatter(&way, splat((float)TARGET_RADIATION_LENGTHS), (float)TARGET_PATH);

    lane_approach result = {.z = moving->z, .path = way.path};
    memcpy(result.state, moving->state, sizeof result.state);
    memcpy(result.cov, way.cov, sizeof result.cov);
    memcpy(result.b, moving->b, sizeof result.b);
    store_lanes((char *const *)vertices, offsetof(vertex_fit, approach), (const vfloat *)&result,
                sizeof(beam_approach) / sizeof(float));
    return 1 + (N_STOPS + FREE_STEPS) * STEP_LOOKUPS;
}
