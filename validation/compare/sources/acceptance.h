/* Which true particles the drift chambers could see, for files that do not say so themselves. */
#pragma once

#include "validation/compare/track_set.h"

/* This rule is for particles whose magnetic field is not known. */
#define FORWARD_CONE_ACCEPTANCE "charged particles with p above 0.5 GeV and theta from 5 to 40 deg"
bool is_in_forward_cone(const compared_track *particle);

#define CHAMBER_ACCEPTANCE                                                                                             \
    "charged particles above 0.4 GeV that, in the built-in field, cross five superlayers 3 cm inside their edges"

typedef struct chamber_acceptance chamber_acceptance;

chamber_acceptance *chamber_acceptance_create(dc_error *error); /* NULL on failure */
void chamber_acceptance_destroy(chamber_acceptance *chambers);  /* NULL is allowed */

#define HITS_ACCEPTANCE CHAMBER_ACCEPTANCE ", with hits along that path"

/* A bit for each layer of a superlayer in which the wire fired. */
typedef struct {
    uint8_t layers[N_SECTORS][N_SUPERLAYERS][N_WIRES];
} fired_wires;

/* Swims the particle, and sets the sector that it enters, `findable` and `left_hits`. The geometry alone decides
 * `findable`. `left_hits` also asks for hits along the path, so it is false after most decays, interactions and hard
 * radiation. */
void chamber_acceptance_mark(const chamber_acceptance *chambers, double torus, double solenoid,
                             const fired_wires *fired, compared_track *particle);
