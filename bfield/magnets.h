/* The torus and the solenoid as maps at scale +1, and the field that they give together. Lab frame, cm and tesla. */
#pragma once

#include <stdbool.h>

#include "data/error.h"
#include "geometry/frames.h"

typedef struct magnets magnets;

/* Loads the maps; a NULL path takes the built-in model, which costs no time. Read-only afterwards. NULL on failure. */
magnets *magnets_create(const char *torus_map, const char *solenoid_map, dc_error *error);
void magnets_destroy(magnets *maps);

/* Whether the torus map is a symmetric one: the same in all sectors, and mirrored in each about its middle plane. */
bool magnets_are_symmetric(const magnets *maps);

/* Each magnet alone, at scale +1 and unshifted, interpolated in its map. Zero outside the map. */
vec3 magnets_torus_at(const magnets *maps, vec3 point);
vec3 magnets_solenoid_at(const magnets *maps, vec3 point);

/* The magnets as they were set in one run. */
typedef struct {
    const magnets *maps;
    double torus_scale, solenoid_scale;
    double solenoid_z;
} magnetic_field;

vec3 magnetic_field_at(const magnetic_field *field, vec3 point);
