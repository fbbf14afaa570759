/* The particle gun: the particles of one event, all from one vertex on the beam line. Units: cm, GeV, degrees. */
#pragma once

#include "simulation/particle.h"
#include "simulation/random.h"

enum {
    GUN_MAX_SPECIES = 16,
    GUN_MAX_FOILS = 16,
    GUN_MAX_COUNT = 100,
    GUN_BARRELS = 2,
    GUN_MAX_PARTICLES = GUN_BARRELS * GUN_MAX_COUNT
};

typedef struct {
    int32_t pids[GUN_MAX_SPECIES];
    int count;
} species_list;

typedef struct {
    double z[GUN_MAX_FOILS];
    int count;
} foil_list;

/* A barrel fires one group of particles, such as the hadrons. All draws are uniform unless `falloff` says otherwise. */
typedef struct {
    species_list species; /* each particle is one of these, at random */
    sim_range count;      /* whole numbers up to GUN_MAX_COUNT; 0..0 turns the barrel off */
    sim_range momentum, theta, phi;
    double falloff; /* if it is not 0, the spectrum is exp(-p / falloff) */
} gun_barrel;

typedef struct {
    gun_barrel electron, others;
    sim_range vz;
    foil_list foils;  /* if there are any, each vertex is in one of them, and `vz` is not used */
    double beam_size; /* the standard deviation of vx and of vy */
} particle_gun;

/* A scattered electron and one to four pions, from a 5 cm target. */
particle_gun gun_default(void);

/* One particle of a species in each event: 0.5 to 9 GeV, 8 to 38 degrees, any phi. */
particle_gun gun_single(int32_t pid);

/* One pion or proton from an interaction in another beam bunch, at a vertex of its own in the gun's target. */
sim_particle gun_fire_other_bunch(const particle_gun *gun, gsl_rng *rng);

/* Draws the particles of one event, and returns their number. Their vertex is relative to the beam position. */
int gun_fire(const particle_gun *gun, gsl_rng *rng, sim_particle particles[GUN_MAX_PARTICLES]);
