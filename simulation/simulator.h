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
#include "data/error.h"
#include "simulation/background/even.h"
#include "simulation/background/faults.h"
#include "simulation/decay.h"
#include "simulation/gun.h"
#include "simulation/response.h"

enum { SIM_MAX_SEED = 1000000000, SIM_MAX_PARTICLES = 10000, SIM_MAX_OTHER_BUNCHES = 50 };

#define BACKGROUND_MAX 100.0

/* The headers in simulation/background/ describe these. */
typedef enum { BACKGROUND_EVEN, BACKGROUND_BEAM, BACKGROUND_BEAM_WORST } background_model;

typedef struct {
    uint32_t seed; /* up to SIM_MAX_SEED */
    int32_t run, first_event;
    particle_gun gun;
    sim_range start_time;
    double raster;         /* the radius of the disc that the beam sweeps; 0 for none */
    bool raster_adc;       /* the event gives the raster as ADC readings, which need the detector's raster table */
    double unsynchronised; /* the share of the events whose timestamp is -1; none of their particles is findable */
    decay_settings decays;
    background_model background_model;
    double background;    /* the level, which multiplies the model's rates; 0 for none */
    double other_bunches; /* the mean number of particles per event that come from other beam bunches */
    fault_settings faults;
    bool material; /* scattering and energy loss */
    chamber_response response;
} sim_settings;

/* Run 11, the default gun, a start time of 114 to 134 ns, the real chambers' response, and no background. */
sim_settings sim_default_settings(void);

/* Fails, saying why, if the detector lacks what the settings need. */
bool sim_settings_check(const sim_settings *settings, const detector *dc, dc_error *error);

/* Everything that this points to is valid until the simulator's next event. */
typedef struct {
    dc_event event; /* as a raw file gives it: with no start time */
    double start_time;
    int n_particles;
    const sim_particle *particles; /* the two daughters of a decay directly follow their parent */
    const hit_truth *hit_truths;   /* one for each of the event's hits */
} sim_event;

typedef struct simulator simulator;

/* `dc` and the field's maps must outlive the simulator; the rest is copied. Returns NULL if memory runs out. */
simulator *simulator_create(const detector *dc, const magnetic_field *field, const sim_settings *settings);
void simulator_destroy(simulator *sim); /* NULL is allowed */

/* The next event of the gun. */
const sim_event *simulator_next(simulator *sim);

/* The next event, from at most SIM_MAX_PARTICLES of the caller's. The event has copies of them, whose vertices are
 * moved by the beam's position and the raster. */
const sim_event *simulator_next_from(simulator *sim, const sim_particle *particles, int count);

const sim_settings *simulator_settings(const simulator *sim);

/* Whether each read-out board has its own jitter, so that the events carry the boards' time stamps. */
bool simulator_has_board_jitter(const simulator *sim);

/* The faults that the settings asked for. */
const fault_list *simulator_faults(const simulator *sim);
