/* First T0s, for cables whose constants are too far off for their hits to stay on time-based tracks. The spectrum of a
 * cable's times begins sharply, with the tracks that pass next to a wire, and the place of that leading edge gives T0
 * to about 15 ns. Only hits on hit-based tracks count, since those are found without the times. */
#pragma once

#include "calibration/timing/correction.h"
#include "data/tables/results.h"

enum { SPECTRUM_BIN_NS = 8, SPECTRUM_FIRST_NS = -1024, SPECTRUM_BINS = 640 };

/* TDC minus T0, for each cable. A zeroed struct is empty. It takes 4 MB. */
typedef struct {
    uint32_t counts[N_SECTORS][N_SUPERLAYERS][N_CELL_CABLES][SPECTRUM_BINS];
    uint32_t kept[N_SECTORS][N_SUPERLAYERS][N_CELL_CABLES]; /* of those hits, by the time-based fit */
} cable_spectra;

/* Adds the events of `rows`, which were reconstructed with detail and with these constants. */
void cable_spectra_add_events(cable_spectra *spectra, const results *rows, const timing_constants *timing);

/* Corrects the T0 of each cable whose edge is clearly far from where it should be, and returns how many those are.
 * `start_time` is the events' mean, or NAN where it is not known; the median of the cables then stands in for it. */
int correct_by_leading_edges(timing_constants *timing, const cable_spectra *spectra, double start_time);
