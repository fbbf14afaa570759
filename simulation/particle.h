/* A generated particle. Lab frame; cm and GeV. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "geometry/frames.h"
#include "geometry/species.h"

typedef struct {
    int32_t pid;
    vec3 momentum, vertex;
    double delay;       /* ns from the event's start time until it leaves its vertex */
    double path_before; /* how far its parent flew, which decides what material still lies ahead */
    bool other_bunch;   /* it has nothing to do with the event that caused the trigger, and is never findable */
    /* The rest is set by the simulation. */
    int charge;    /* 0 also for an unknown species, which leaves no hits */
    int sector;    /* from 0: where it reaches region 1, or else where it ends */
    bool findable; /* it fired at least 4 layers in each of at least 5 superlayers */
} sim_particle;
