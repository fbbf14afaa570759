/* The neutral particles that the simulation lets decay, always into their two charged daughters. Lab frame; cm, ns and
 * GeV. */
#pragma once

#include "simulation/particle.h"
#include "simulation/random.h"

typedef struct {
    const char *name; /* as --particle takes it */
    int32_t pid;
    double mass;
    double c_tau;         /* the mean decay length at a momentum equal to the mass */
    int32_t daughters[2]; /* the positive one first */
} decay_mode;

typedef enum {
    DECAYS_OFF,      /* these particles leave no hits */
    DECAYS_NATURAL,  /* the decay length follows from the lifetime and the momentum */
    DECAYS_IN_RANGE, /* the decay length is uniform in `length` */
} decay_rule;

typedef struct {
    decay_rule rule;
    sim_range length;
} decay_settings;

/* NULL for a particle that is not one of these. */
const decay_mode *decay_by_pid(int32_t pid);
const decay_mode *decay_by_name(const char *name);

/* Flies the parent along a straight line, and decays it isotropically in its rest frame. The rule is not DECAYS_OFF. */
void decay_particle(const decay_mode *mode, const decay_settings *settings, const sim_particle *parent, gsl_rng *rng,
                    sim_particle daughters[2]);
