/* The torus and the solenoid as maps at scale +1, and the field that they give together. Lab frame, cm and tesla. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "data/error.h"
#include "geometry/frames.h"

typedef struct magnets magnets;

/* Loads the maps; a NULL path takes the built-in model, which costs no time. Read-only afterwards. NULL on failure. */
magnets *magnets_create(const char *torus_map, const char *solenoid_map, dc_error *error);
void magnets_destroy(magnets *maps);

/* Moves the torus from its nominal place. Call it before the maps are shared. */
void magnets_shift_torus(magnets *maps, vec3 shift);

/* Checksums of a map's grid and field values, which do not depend on the name of its file. */
uint32_t magnets_torus_digest(const magnets *maps);
uint32_t magnets_solenoid_digest(const magnets *maps);

/* Whether the torus's field is the same in all sectors, and mirrored in each about its middle plane. It is if the map
 * is a symmetric one and the torus is centred on the beam line. */
bool magnets_are_symmetric(const magnets *maps);

/* Each magnet alone, at scale +1, interpolated in its map; zero outside the map. The torus is where it has been put,
 * and the solenoid is centred on z = 0. */
vec3 magnets_torus_at(const magnets *maps, vec3 point);
vec3 magnets_solenoid_at(const magnets *maps, vec3 point);

/* The magnets as they were set in one run. */
typedef struct {
    const magnets *maps;
    double torus_scale, solenoid_scale;
    double solenoid_z;
} magnetic_field;

vec3 magnetic_field_at(const magnetic_field *field, vec3 point);
