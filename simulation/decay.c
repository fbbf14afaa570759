#include "simulation/decay.h"

#include <strings.h>

#include "geometry/material.h"
#include "geometry/vector.h"

static const decay_mode MODES[] = {
    {.name = "K0S", .pid = 310, .mass = 0.497611, .c_tau = 2.6844, .daughters = {211, -211}},
    {.name = "Lambda", .pid = 3122, .mass = 1.115683, .c_tau = 7.89, .daughters = {2212, -211}},
    {.name = "antilambda", .pid = -3122, .mass = 1.115683, .c_tau = 7.89, .daughters = {211, -2212}},
};
enum { N_MODES = sizeof MODES / sizeof *MODES };

const decay_mode *decay_by_pid(int32_t pid)
{
    for (int i = 0; i < N_MODES; i++)
        if (MODES[i].pid == pid)
            return &MODES[i];
    return NULL;
}

const decay_mode *decay_by_name(const char *name)
{
    for (int i = 0; i < N_MODES; i++)
        if (strcasecmp(MODES[i].name, name) == 0)
            return &MODES[i];
    return NULL;
}

/* The momentum of the first daughter in the lab frame. */
static vec3 draw_daughter_momentum(const decay_mode *mode, vec3 parent, gsl_rng *rng)
{
    const double m = mode->mass;
    const double m1 = species_by_pid(mode->daughters[0])->mass, m2 = species_by_pid(mode->daughters[1])->mass;
    const double energy_at_rest = (m * m + m1 * m1 - m2 * m2) / (2 * m);
    vec3 direction;
    gsl_ran_dir_3d(rng, &direction.x, &direction.y, &direction.z);
    const vec3 at_rest = vec3_scale(direction, sqrt(energy_at_rest * energy_at_rest - m1 * m1));
    const double parent_energy = hypot(vec3_length(parent), m);
    return vec3_add_scaled(at_rest, (vec3_dot(parent, at_rest) / (parent_energy + m) + energy_at_rest) / m, parent);
}

void decay_particle(const decay_mode *mode, const decay_settings *settings, const sim_particle *parent, gsl_rng *rng,
                    sim_particle daughters[2])
{
    const double p = vec3_length(parent->momentum);
    /* Per unit of momentum, so that a parent at rest needs no special case: it decays where it is. */
    const double length_per_p = settings->rule == DECAYS_IN_RANGE && p > 0
                                    ? random_in(rng, settings->length) / p
                                    : gsl_ran_exponential(rng, mode->c_tau / mode->mass);
    const vec3 first = draw_daughter_momentum(mode, parent->momentum, rng);
    for (int i = 0; i < 2; i++)
        daughters[i] = (sim_particle){
            .pid = mode->daughters[i],
            .momentum = i == 0 ? first : vec3_subtract(parent->momentum, first),
            .vertex = vec3_add_scaled(parent->vertex, length_per_p, parent->momentum),
            .delay = parent->delay + length_per_p * hypot(p, mode->mass) / SPEED_OF_LIGHT,
            .path_before = length_per_p * p,
        };
}
