/* Generated events in the LUND text format, as GEMC reads it: a header line of at least 10 numbers, of which the first
 * counts the particles, then a line of 14 numbers for each particle. GeV and cm, lab frame. */
#pragma once

#include <stdint.h>

#include "data/error.h"
#include "data/read_status.h"

enum { LUND_MAX_PARTICLES = 10000 };

/* The type of a particle that enters the detector. The other types are the generator's history. */
enum { LUND_FINAL_STATE = 1 };

typedef struct {
    int32_t type;
    int32_t pid; /* PDG code */
    double px, py, pz, energy, mass, vx, vy, vz;
} lund_particle;

typedef struct {
    int64_t line; /* of its header */
    int n_particles;
    const lund_particle *particles; /* of every type; they last until the next call */
} lund_event;

typedef struct lund_reader lund_reader;

lund_reader *lund_open(const char *path, dc_error *error);
void lund_close(lund_reader *reader); /* NULL is allowed */

/* Fails on a malformed line, on an event that is cut off, and on a file with no event at all. */
read_status lund_next(lund_reader *reader, lund_event *event, dc_error *error);
