/* Protects the vertex model from samples whose tracks are all alike, as those of a particle gun can be.
 *
 * If all tracks have the same true angle, their measured angles differ only by their errors. Those errors also move the
 * vertices, so the fit would find that the vertex depends strongly on the angle, and would blame the alignment. */
#pragma once

#include "validation/monitor/sample.h"

/* Takes the vertex away from the tracks of a sector and charge that has hardly any, compared with the others. In such a
 * sample they are strays, and would alone decide the parameters that the other tracks leave open. */
void drop_stray_tracks(track_list *sample);

/* Among the tracks of each sector and charge, replaces a quantity that hardly varies by its median. `values` has room
 * for one number per track. */
void flatten_narrow_quantities(track_list *sample, double *values);
