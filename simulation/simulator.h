/* The event generator, in memory: particles in, hits and their truth out. Units: cm, ns, GeV.
 *
 *     sim_settings settings = sim_default_settings();
 *     settings.background = BACKGROUND_NOMINAL;
 *     simulator *sim = simulator_create(dc, &field, &settings);
 *     const sim_event *next = simulator_next(sim);   // next->event goes to reconstruction
 *
 * The same settings give the same events. The particles, their hits and the background draw from separate streams, so
 * a seed gives the same particles under any constants, and the same signal under any background. */
#pragma once

#include "bfield/magnets.h"
#include "simulation/background.h"
#include "simulation/gun.h"
#include "simulation/response.h"

enum { SIM_MAX_SEED = 1000000000 };

typedef struct {
    uint32_t seed; /* up to SIM_MAX_SEED */
    int32_t run, first_event;
    particle_gun gun;
    sim_range start_time;
    double raster;     /* the radius of the disc that the beam sweeps; 0 for none */
    double background; /* the level of simulation/background.h; 0 for none */
    bool material;     /* scattering and energy loss */
    chamber_response response;
} sim_settings;

/* Run 11, the default gun, a start time of 114 to 134 ns, the real chambers' response, and no background. */
sim_settings sim_default_settings(void);

/* All that it points to lasts until the simulator's next event. */
typedef struct {
    dc_event event; /* as a raw file gives it: with no start time */
    double start_time;
    int n_particles;
    const sim_particle *particles;
    const hit_truth *hit_truths; /* one for each of the event's hits */
} sim_event;

typedef struct simulator simulator;

/* `dc` and the field's maps must outlive the simulator; the rest is copied. NULL where memory runs out. */
simulator *simulator_create(const detector *dc, const magnetic_field *field, const sim_settings *settings);
void simulator_destroy(simulator *sim); /* NULL is allowed */

/* The next event of the gun. */
const sim_event *simulator_next(simulator *sim);

/* The next event, from the caller's particles, which it completes in place. Their vertices are moved by the beam's
 * position and the raster. */
const sim_event *simulator_next_from(simulator *sim, sim_particle *particles, int count);
