/* Loading a bundle, and its reference trajectory. */
#include "kalman/bundle.h"

#include <stddef.h>

#include "kalman/transport/stepper.h"

static void note_crossing(bundle *tracks, int k, const stepper *at)
{
    const vfloat *state = at->state;
    crossing *here = &tracks->crossings[k];
    EACH_LANE(lane)
        here->dx_dy[lane] = tracks->model->wires->drift[tracks->sectors[lane]][k].dx_dy;
    vfloat turn[2];
    lorentz_turn(state[TX], state[TY], at->b, turn);
    here->u = state[X] - here->dx_dy * state[Y];
    here->slope = state[TX] - here->dx_dy * state[TY];
    here->curvature =
        (float)CURVATURE_PER_TESLA * state[QP] * path_per_z(state[TX], state[TY]) * (turn[0] - here->dx_dy * turn[1]);
    here->b_field = vsqrt(at->b[0] * at->b[0] + at->b[1] * at->b[1] + at->b[2] * at->b[2]);
    here->per_beta = vsqrt(1 + at->mass * at->mass * state[QP] * state[QP]);
}

/* Two kinks at the Gauss points give a uniform scatterer's covariance exactly. A short leg needs only one. */
static void place_kinks(leg *way, const leg_plan *plan, const stepper *arrived)
{
    const float levers[2][2] = {{0.5F}, {0.2113F, 0.7887F}};
    for (int i = 0; i < plan->n_kinks; i++)
        scattering_directions(arrived->state, arrived->path * levers[plan->n_kinks - 1][i], way->kinks[i]);
    way->radiation_lengths = arrived->path * (plan->radiation_per_cm / (float)plan->n_kinks);
}

/* Each leg starts from its own state, not from where the last one ended. The reference then follows the track
 * through its scattering, and a poor seed does not grow worse along the way. */
static int transport(bundle *tracks, stepper *moving)
{
    const fit_model *model = tracks->model;
    int lookups = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        stepper_start(moving, tracks->estimate.states[k], model->wires->superlayers[0][k].z);
        note_crossing(tracks, k, moving);
        lookups++;
        if (k == N_LEGS)
            break;
        const leg_plan *plan = &model->legs[k];
        for (int step = 0; step < plan->n_steps; step++) {
            const float z = plan->z + plan->step * (float)step;
            stepper_step(moving, splat(plan->step), field_box_at(z + plan->step / 2), field_box_at(z + plan->step),
                         plan->density);
        }
        lookups += plan->n_steps * STEP_LOOKUPS;

        leg *way = &tracks->legs[k];
        way->f = moving->f;
        UNROLLED(i, 0, N_STATE)
            way->offset[i] = moving->state[i] - tracks->estimate.states[k + 1][i];
        place_kinks(way, plan, moving);
        tracks->crossings[k + 1].path = moving->path;
    }
    return lookups;
}

/* The way to superlayer 1 is taken as straight from the middle of the target. A vertex 10 cm off changes the time by
 * 0.3 ns. */
static void add_up_flight(bundle *tracks)
{
    const vfloat *first = tracks->estimate.states[0];
    const target_place *target = &tracks->model->wires->target;
    const vfloat x = first[X] - target->x;
    const float z = tracks->model->legs[0].z - target->z, per_c = (float)(1 / SPEED_OF_LIGHT);
    crossing *at = tracks->crossings;
    at[0].path = vsqrt(x * x + first[Y] * first[Y] + z * z);
    at[0].flight_time = at[0].path * at[0].per_beta * per_c;
    for (int k = 1; k < N_SUPERLAYERS; k++) {
        at[k].flight_time = at[k - 1].flight_time + at[k].path * at[k].per_beta * per_c;
        at[k].path += at[k - 1].path;
    }
}

/* Ten times the errors of a time-based fit, or more. */
static void set_prior(bundle *tracks, float looseness)
{
    const vfloat qp = vabs(tracks->estimate.states[0][QP]);
    const vfloat sigma[N_STATE] = {splat(0.7F), splat(3), 0.02F + 0.01F * qp, 0.03F + 0.02F * qp,
                                   0.08F * qp + (0.04F * tracks->model->qp_unit + 1e-9F)};
    UNROLLED(i, 0, N_STATE)
        tracks->prior_variance[i] = sigma[i] * sigma[i] * (looseness * looseness);
}

int bundle_load(bundle *tracks, const fit_model *model, track_fit *const fits[LANES], float looseness)
{
    tracks->model = model;
    tracks->sound = ~(vmask){0};
    load_lanes((vfloat *)&tracks->estimate, (const char *const *)fits, offsetof(track_fit, estimate),
               sizeof(track_estimate) / sizeof(float));
    stepper moving;
    moving.grid = model->grid;
    moving.mass = tracks->estimate.mass;
    EACH_LANE(lane) {
        tracks->sectors[lane] = fits[lane]->sector;
        moving.sector_start[lane] = fits[lane]->sector * model->grid->sector_stride;
    }
    const int lookups = transport(tracks, &moving);
    add_up_flight(tracks);
    set_prior(tracks, looseness);
    tracks->to_target =
        pointing_of(model, tracks->estimate.states[0], tracks->estimate.beam_x, tracks->estimate.beam_y);
    tracks->outcome = (lane_outcome){0};
    return lookups;
}

void bundle_store(const bundle *tracks, track_fit *const fits[LANES])
{
    store_lanes((char *const *)fits, offsetof(track_fit, estimate), (const vfloat *)&tracks->estimate,
                sizeof(track_estimate) / sizeof(float));
    store_lanes((char *const *)fits, offsetof(track_fit, outcome), (const vfloat *)&tracks->outcome,
                sizeof(fit_outcome) / sizeof(float));
}
