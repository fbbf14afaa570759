/* Explains the tracks' vertices by the beam position, the position of the solenoid and misalignment, in one fit.
 *
 * Each track gives two measurements: its miss of the beam line, which should be 0, and its vz, which should be that of
 * the other tracks of its event. The three causes leave different patterns in them:
 *
 *   - A beam offset makes both vary as the sine of the track's azimuth, through all sectors.
 *   - A shifted solenoid moves vz roughly as 1/p^2, alike in all sectors and for both charges. It hardly changes the
 *     miss, because a field that is symmetric about the beam line conserves the canonical angular momentum.
 *   - Misalignment moves both in each sector separately, as a smooth function of the track's angles and momentum.
 *
 * Misalignment and decays can imitate the other two causes in part, and so they add to their errors. Units are cm. */
#pragma once

#include "validation/monitor/sample.h"
#include "validation/statistics.h"

typedef struct {
    size_t tracks; /* those that have a vertex; all else is NaN if they are too few to fit */

    /* The true position minus the one that reconstruction assumed. */
    measured_value beam_x, beam_y, solenoid_z;

    /* The root mean square by which misalignment moves the vz and the miss of a sector's tracks. The shift of
     * vz is counted from the mean of all tracks. */
    measured_value vz_shifts[N_SECTORS], miss_shifts[N_SECTORS];
    double misalignment_sigmas; /* the evidence for any misalignment at all, as a number of standard deviations */

    /* How much more the tracks scatter about the model than their errors explain: the root of the difference of the
     * variances. Decays, an unknown raster and wrong drift times all add to it. */
    double unexplained_vz, unexplained_miss;

    /* The same for the miss of fast tracks alone, whose scattering is small. */
    measured_value beam_width;
} vertex_model;

/* `assumed` is the field that the tracks were reconstructed in. False if memory runs out. */
bool vertex_model_fit(vertex_model *model, const track_list *sample, const magnetic_field *assumed);
