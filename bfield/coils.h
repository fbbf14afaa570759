/* The coil models of the torus and the solenoid: Biot-Savart's law over the windings, at scale +1, in cm and tesla.
 * A node takes a microsecond or two, so these calls fill maps and are not for tracking. */
#pragma once

#include "bfield/map.h"

enum { TORUS_COILS = 6 };

/* Fills the nodes of a torus map, symmetric or full. Coil k stands at phi = 30 + 60 k degrees, and carries
 * currents[k] times the nominal current; a symmetric map is right only where all six are equal. Within 1 cm of a
 * winding the values are only approximate. */
void torus_model_fill(field_map *map, const double currents[TORUS_COILS]);

/* Fills the nodes of a solenoid map. */
void solenoid_model_fill(field_map *map);
