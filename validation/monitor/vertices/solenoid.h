/* How a shift of the solenoid along the beam moves the reconstructed vz of a track. */
#pragma once

#include "validation/monitor/sample.h"

/* Sets vz_per_solenoid_shift in every track. `assumed` is the field of the reconstruction, of which only the maps and
 * the solenoid's position are used. All tracks are taken to start at `target_z` (cm): a value that depended on a
 * track's own vz would share its error, and the fit would mistake that for a shift. The response is not quite linear,
 * and is exact for a shift of `trial_shift` (cm), which must not be 0. */
void set_solenoid_responses(track_list *sample, const magnetic_field *assumed, double target_z, double trial_shift);
