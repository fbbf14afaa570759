/* Computes a field map from the coil models, on any grid. */
#pragma once

#include "bfield/coils.h"
#include "data/event.h"

/* Factors that make the six parts of a full torus map differ. They are all 1 for the nominal torus. */
typedef struct {
    double of_coils[TORUS_COILS]; /* they multiply the currents */
    double of_sectors[N_SECTORS]; /* they multiply the field */
} torus_scales;

/* Asked between the planes of a torus map. Once it says true, the map is left incomplete. */
typedef bool stop_request(void);

/* Allocates and fills the nodes for `map->grid`. The phi step of a full map must divide 30 degrees. Release the map
 * with map_free(), also after a failure. */
bool model_map_compute(field_map *map, const torus_scales *scales, stop_request *should_stop, dc_error *error);
