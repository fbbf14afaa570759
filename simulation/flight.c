#include "simulation/flight.h"

#include "bfield/swim.h"
#include "geometry/material.h"
#include "geometry/vector.h"
#include "simulation/random.h"
#include "simulation/readout.h"

static const double MAX_STEP = 12;
static const double MAX_STEP_PER_GEV = 15; /* a slow particle turns by 0.2 radians per step in the solenoid */
static const double MIN_MOMENTUM = 0.02, MAX_PATH = 1200;
static const double ARRIVAL_TOLERANCE = 0.02; /* cm; the rest of the way is taken as straight */

typedef struct {
    double radiation_length, density;
} medium;

static const medium AIR = {AIR_RADIATION_LENGTH, AIR_DENSITY}, GAS = {GAS_RADIATION_LENGTH, GAS_DENSITY};

typedef struct {
    double path, radiation_lengths, grams;
} thin_scatterer;

static const thin_scatterer SCATTERERS[] = {
    {TARGET_PATH, TARGET_RADIATION_LENGTHS, TARGET_GRAMS},
    {MIRROR_PATH, MIRROR_RADIATION_LENGTHS, MIRROR_GRAMS},
    {INFINITY, 0, 0},
};

typedef struct {
    const magnetic_field *field;
    const species *kind;
    gsl_rng *rng;
    swim_state state;
    double p, energy, time;
    const thin_scatterer *next_scatterer;
} flight;

static bool is_flying(const flight *self)
{
    return self->p > MIN_MOMENTUM && self->state.path < MAX_PATH;
}

/* The kink is in the middle of the `length` that was just flown, so it also moves the particle sideways. */
static void scatter(flight *self, double radiation_lengths, double length)
{
    const double sigma = SCATTERING_SCALE * sqrt(radiation_lengths) * self->energy / (self->p * self->p);
    const vec3 u = self->state.direction;
    const vec3 first = vec3_unit(vec3_cross(u, fabs(u.x) < 0.9 ? (vec3){1, 0, 0} : (vec3){0, 1, 0}));
    const vec3 second = vec3_cross(u, first);
    vec3 kink = vec3_scale(first, random_gaussian(self->rng, sigma));
    kink = vec3_add_scaled(kink, random_gaussian(self->rng, sigma), second);
    self->state.direction = vec3_unit(vec3_add_scaled(u, 1, kink));
    self->state.position = vec3_add_scaled(self->state.position, length / 2, kink);
}

static void lose_energy(flight *self, double grams)
{
    const double beta = self->p / self->energy, mass = self->kind->mass;
    self->energy = fmax(self->energy - STOPPING_POWER * grams / (beta * beta), mass);
    self->p = sqrt((self->energy - mass) * (self->energy + mass));
    self->state.q_over_p = self->kind->charge / fmax(self->p, MIN_MOMENTUM);
}

static void cross_material(flight *self, double radiation_lengths, double grams, double length)
{
    if (!self->rng || !is_flying(self))
        return;
    scatter(self, radiation_lengths, length);
    lose_energy(self, grams);
}

/* One step of at most `length`, which ends early at a thin scatterer. */
static void advance(flight *self, double length, medium through)
{
    const thin_scatterer *thin = self->next_scatterer;
    const double allowed = fmin(length, fmin(MAX_STEP, MAX_STEP_PER_GEV * self->p));
    const bool meets_scatterer = thin->path - self->state.path <= allowed;
    const double step = meets_scatterer ? fmax(thin->path - self->state.path, 0) : allowed;

    swim_step(self->field, &self->state, step);
    self->time += step * self->energy / (self->p * SPEED_OF_LIGHT);
    cross_material(self, step / through.radiation_length, step * through.density, step);
    if (meets_scatterer) {
        cross_material(self, thin->radiation_lengths, thin->grams, 0);
        self->next_scatterer++;
    }
}

/* The solenoid turns a particle about the beam, so its sector is known only as it nears the chambers. */
static int approach_region_1(flight *self, const detector *dc)
{
    for (;;) {
        const int sector = sector_of_point(self->state.position);
        if (!is_flying(self) || lab_to_tilted(self->state.position, sector).z > dc->layer_z[0] - 1.5 * MAX_STEP)
            return sector;
        advance(self, MAX_STEP, AIR);
    }
}

static bool reach_plane(flight *self, swim_plane plane, medium through)
{
    while (is_flying(self)) {
        const double remaining = swim_path_to_plane(&self->state, plane);
        if (!isfinite(remaining))
            return false;
        if (remaining < ARRIVAL_TOLERANCE)
            return true;
        advance(self, remaining, through);
    }
    return false;
}

/* Whether a point of the tilted frame is between the layer's end plates, and within its first and last cell. */
static bool is_among_wires(const sense_wire wires[N_WIRES], vec3 point)
{
    const sense_wire *first = &wires[0], *last = &wires[N_WIRES - 1];
    const double from = first->x + first->dx_dy * point.y, to = last->x + last->dx_dy * point.y;
    const double nearest = round((N_WIRES - 1) * (point.x - from) / (to - from));
    if (!(nearest >= 0 && nearest < N_WIRES))
        return false;
    return point.y >= wires[(int)nearest].y_low && point.y <= wires[(int)nearest].y_high;
}

void flight_trace(const detector *dc, const magnetic_field *field, const species *kind, const sim_particle *particle,
                  gsl_rng *rng, flight_path *path)
{
    const double p = vec3_length(particle->momentum);
    path->n_layers = 0;
    path->sector = sector_of_point(particle->momentum);
    if (kind->charge == 0 || !(p > MIN_MOMENTUM))
        return;
    flight self = {
        .field = field,
        .kind = kind,
        .rng = rng,
        .state = {particle->vertex, vec3_scale(particle->momentum, 1 / p), kind->charge / p, particle->path_before},
        .p = p,
        .energy = hypot(p, kind->mass),
        .time = particle->delay,
        .next_scatterer = SCATTERERS,
    };
    while (self.next_scatterer->path < particle->path_before)
        self.next_scatterer++;
    const int sector = path->sector = approach_region_1(&self, dc);
    /* A particle that was born among the chambers, or behind them, is not followed. */
    if (lab_to_tilted(self.state.position, sector).z > dc->layer_z[0])
        return;

    for (int layer = 0; layer < N_LAYERS; layer++) {
        if (!reach_plane(&self, swim_plane_tilted(sector, dc->layer_z[layer]), layer % REGION_LAYERS ? GAS : AIR))
            return;
        const vec3 position = lab_to_tilted(self.state.position, sector);
        if (!is_among_wires(dc->wires[sector][layer], position))
            return;
        path->crossings[path->n_layers++] = (layer_crossing){
            .position = position,
            .direction = lab_to_tilted(self.state.direction, sector),
            .time = self.time,
            .beta = self.p / self.energy,
            .b_field = vec3_length(magnetic_field_at(field, self.state.position)),
        };
    }
}
