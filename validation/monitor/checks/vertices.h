/* The checks that rest on the vertices: the alignment, the beam and the position of the solenoid. */
#pragma once

#include "validation/monitor/checks/check.h"
#include "validation/monitor/health.h"

/* The checks of the timing must have been made. */
void check_vertices(check checks[N_CHECKS], const run_health *health);

/* The largest shift that misalignment gives the vz of a sector, and the length of the beam's offset. In cm. */
double largest_vz_shift(const vertex_model *model);
measured_value beam_offset(const vertex_model *model);
