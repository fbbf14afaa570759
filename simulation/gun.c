#include "simulation/gun.h"

#include "geometry/vector.h"

static const double BUNCH_SPACING = 4.008; /* ns */
enum { MAX_BUNCHES_AWAY = 40 }; /* beyond 160 ns, few of a particle's hits fall in the time window of region 1 */

particle_gun gun_default(void)
{
    return (particle_gun){
        .electron = {{{11}, 1}, .count = {1, 1}, .momentum = {1.5, 9}, .theta = {9, 33}, .phi = {-180, 180}},
        .others = {{{211, -211}, 2},
                   .count = {1, 4},
                   .momentum = {0.5, 8},
                   .theta = {8, 38},
                   .phi = {-180, 180},
                   .falloff = 1.5},
        .vz = {-5.5, -0.5},
        .beam_size = 0.01,
    };
}

particle_gun gun_single(int32_t pid)
{
    particle_gun gun = gun_default();
    gun.electron.count = (sim_range){0, 0};
    gun.others.species = (species_list){{pid}, 1};
    gun.others.count = (sim_range){1, 1};
    gun.others.momentum = (sim_range){0.5, 9};
    gun.others.falloff = 0;
    return gun;
}

static double draw_momentum(const gun_barrel *barrel, gsl_rng *rng)
{
    if (barrel->falloff == 0)
        return random_in(rng, barrel->momentum);
    const double share_in_range = -expm1((barrel->momentum.min - barrel->momentum.max) / barrel->falloff);
    return barrel->momentum.min - barrel->falloff * log1p(-share_in_range * gsl_rng_uniform(rng));
}

static int fire_barrel(const gun_barrel *barrel, vec3 vertex, gsl_rng *rng, sim_particle *particles)
{
    const int count = random_integer(rng, (int)barrel->count.min, (int)barrel->count.max);
    for (int i = 0; i < count; i++) {
        const int32_t pid = barrel->species.pids[random_integer(rng, 0, barrel->species.count - 1)];
        const double p = draw_momentum(barrel, rng);
        const double theta = random_in(rng, barrel->theta) * DEGREE;
        const double phi = random_in(rng, barrel->phi) * DEGREE;
        particles[i] = (sim_particle){pid, vec3_scale(vec3_from_angles(theta, phi), p), .vertex = vertex};
    }
    return count;
}

static vec3 draw_vertex(const particle_gun *gun, gsl_rng *rng)
{
    vec3 vertex;
    vertex.x = random_gaussian(rng, gun->beam_size);
    vertex.y = random_gaussian(rng, gun->beam_size);
    vertex.z =
        gun->foils.count > 0 ? gun->foils.z[random_integer(rng, 0, gun->foils.count - 1)] : random_in(rng, gun->vz);
    return vertex;
}

int gun_fire(const particle_gun *gun, gsl_rng *rng, sim_particle particles[GUN_MAX_PARTICLES])
{
    const vec3 vertex = draw_vertex(gun, rng);
    const int electrons = fire_barrel(&gun->electron, vertex, rng, particles);
    return electrons + fire_barrel(&gun->others, vertex, rng, particles + electrons);
}

sim_particle gun_fire_other_bunch(const particle_gun *gun, gsl_rng *rng)
{
    gun_barrel hadron = gun_default().others;
    hadron.species = (species_list){{211, -211, 2212}, 3};
    hadron.count = (sim_range){1, 1};
    sim_particle particle = {0};
    fire_barrel(&hadron, draw_vertex(gun, rng), rng, &particle);
    const int bunch = random_integer(rng, -MAX_BUNCHES_AWAY, MAX_BUNCHES_AWAY - 1);
    particle.delay = BUNCH_SPACING * (bunch < 0 ? bunch : bunch + 1);
    particle.other_bunch = true;
    return particle;
}
